/** How a routine reaches SHOW WARNINGS. The host bounds the number and the size of the messages. */
export interface Diagnostics {
  warn(text: string): void;
  /** The same, unless the statement has given this very warning before. */
  warnOnce?(text: string): void;
  /** For `print` and `console.log`. */
  note(text: string): void;
}
