/** How the values of a FLOAT or DOUBLE column look when the server prints them. */
export interface FloatShape {
  readonly minLength: number;
  readonly maxLength: number;
  /** The display width for an integer type. Undefined if a value has a fraction. */
  readonly integerWidth: number | undefined;
  add(value: number): void;
  /** The FLOAT or DOUBLE type that holds the values. */
  floatType(): string;
}
