// Spaces, tabs and no-break spaces (C2 A0) around a value.

export function trimmedStart(data: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end) {
    const byte = data[at];
    if (byte === 0x20 || byte === 0x09) at++;
    else if (byte === 0xc2 && data[at + 1] === 0xa0) at += 2;
    else break;
  }
  return at;
}

export function trimmedEnd(data: Buffer, start: number, end: number): number {
  let at = end;
  while (at > start) {
    const byte = data[at - 1];
    if (byte === 0x20 || byte === 0x09) at--;
    else if (byte === 0xa0 && data[at - 2] === 0xc2) at -= 2;
    else break;
  }
  return at;
}
