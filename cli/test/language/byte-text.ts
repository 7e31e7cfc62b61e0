// A test and its result may hold any bytes, so the interpreter works on strings with one character for each byte.

export function toByteText(text: string): string {
  return Buffer.from(text).toString('latin1');
}

export function fromByteText(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString();
}

/** `String.trim` would also cut the byte 0xA0, which ends characters such as à. */
export function trimSpace(bytes: string): string {
  let [start, end] = [0, bytes.length];
  while (start < end && isSpace(bytes[start]!)) start++;
  while (end > start && isSpace(bytes[end - 1]!)) end--;
  return bytes.slice(start, end);
}

export function isSpace(character: string): boolean {
  return character === ' ' || (character >= '\t' && character <= '\r');
}
