/** A character set in which a client speaks. All of them agree on ASCII. */
export interface Charset {
  readonly name: string;
  /** Of its default collation. */
  readonly collationId: number;
  readonly maxBytes: number;
  /** A byte that is part of no character becomes the lone surrogate U+DC00 + byte, so that nothing is lost. */
  decode(bytes: Buffer): string;
  /** The inverse of `decode`. A character that the set lacks is an error. */
  encode(text: string): Buffer;
  /** Converts UTF-8 as the server converts results: a character that the set lacks becomes `?`. */
  fromUtf8(bytes: Buffer): Buffer;
}
