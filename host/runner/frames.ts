import { readSync, writevSync } from 'node:fs';
import { DefaultDeserializer, DefaultSerializer } from 'node:v8';

// A frame is the size of its body and of the serialized message (32 bits each, little-endian), and then the body: that
// message, and its typed arrays. They lie outside it, each at a multiple of 8, so that neither side copies them.
const HEADER_BYTES = 8;
const READ_AHEAD_BYTES = 8 << 10;
const PADDING = Buffer.alloc(8);
const ARRAY_KINDS: readonly ArrayKind[] = [Uint8Array, Int32Array, Uint32Array, Float64Array];
const BUFFER_KIND = ARRAY_KINDS.length;

interface ArrayKind {
  new (memory: ArrayBufferLike, offset: number, length: number): NodeJS.TypedArray;
  readonly BYTES_PER_ELEMENT: number;
}

const paddingAfter = (size: number): number => -size & 7;

class FrameSerializer extends DefaultSerializer {
  readonly arrays: Uint8Array[] = [];

  _writeHostObject(array: NodeJS.TypedArray): void {
    const kind = Buffer.isBuffer(array) ? BUFFER_KIND : ARRAY_KINDS.findIndex((each) => array instanceof each);
    if (kind < 0) throw new TypeError(`A ${array.constructor.name} cannot go to or from a runner`);
    this.writeUint32(kind);
    this.writeUint32(array.length);
    this.arrays.push(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
  }
}

class FrameDeserializer extends DefaultDeserializer {
  readonly #body: Buffer;
  #at: number;

  constructor(body: Buffer, messageBytes: number) {
    super(body.subarray(0, messageBytes));
    this.#body = body;
    this.#at = messageBytes;
  }

  _readHostObject(): NodeJS.TypedArray {
    const kind = this.readUint32();
    const length = this.readUint32();
    const start = this.#at + paddingAfter(this.#at);
    const Kind = ARRAY_KINDS[kind % BUFFER_KIND]!;
    this.#at = start + length * Kind.BYTES_PER_ELEMENT;
    if (this.#at > this.#body.length) throw new RangeError('An array reaches past its frame');
    if (kind === BUFFER_KIND) return this.#body.subarray(start, this.#at);
    return new Kind(this.#body.buffer, this.#body.byteOffset + start, length);
  }
}

/** The parts share the memory of the message's arrays. */
export function encodeFrame(message: unknown): Uint8Array[] {
  const serializer = new FrameSerializer();
  serializer.writeHeader();
  serializer.writeValue(message);
  const serialized = serializer.releaseBuffer();
  const header = Buffer.allocUnsafe(HEADER_BYTES);
  const parts: Uint8Array[] = [header];
  let size = 0;
  for (const part of [serialized, ...serializer.arrays]) {
    if (part.length > 0) parts.push(part);
    if (paddingAfter(part.length) > 0) parts.push(PADDING.subarray(0, paddingAfter(part.length)));
    size += part.length + paddingAfter(part.length);
  }
  header.writeUInt32LE(size);
  header.writeUInt32LE(serialized.length, 4);
  return parts;
}

function decodeFrame<Message>(header: Buffer, body: Buffer): Message {
  const deserializer = new FrameDeserializer(
    body.byteOffset % 8 === 0 ? body : Buffer.from(body),
    header.readUInt32LE(4),
  );
  deserializer.readHeader();
  return deserializer.readValue();
}

/** Turns the chunks of a stream back into messages. */
export class FrameDecoder<Message> {
  #chunks: Buffer[] = [];
  #held = 0;
  #needed = HEADER_BYTES;

  push(chunk: Buffer): Message[] {
    this.#chunks.push(chunk);
    this.#held += chunk.length;
    if (this.#held < this.#needed) return [];
    let bytes = this.#chunks.length === 1 ? chunk : Buffer.concat(this.#chunks);
    const messages: Message[] = [];
    for (;;) {
      this.#needed = HEADER_BYTES + (bytes.length < HEADER_BYTES ? 0 : bytes.readUInt32LE());
      if (bytes.length < this.#needed) break;
      messages.push(decodeFrame(bytes, bytes.subarray(HEADER_BYTES, this.#needed)));
      bytes = bytes.subarray(this.#needed);
    }
    this.#chunks = bytes.length > 0 ? [bytes] : [];
    this.#held = bytes.length;
    return messages;
  }
}

/** Reads frames with blocking calls: small ones with one call, and a large one straight into its own memory. */
export class FrameReader<Message> {
  readonly #fd: number;
  readonly #ahead = Buffer.allocUnsafe(READ_AHEAD_BYTES);
  #start = 0;
  #end = 0;

  constructor(fd: number) {
    this.#fd = fd;
  }

  /** Undefined when the other side has gone. */
  read(): Message | undefined {
    const header = this.#readExactly(HEADER_BYTES);
    const body = header && this.#readExactly(header.readUInt32LE());
    return body && decodeFrame(header, body);
  }

  #readExactly(size: number): Buffer | undefined {
    const bytes = Buffer.allocUnsafe(size);
    for (let at = 0; at < size; ) {
      const count = this.#readSome(bytes, at);
      if (count === 0) return undefined;
      at += count;
    }
    return bytes;
  }

  #readSome(target: Buffer, at: number): number {
    if (this.#start === this.#end) {
      if (target.length - at >= READ_AHEAD_BYTES) return readSync(this.#fd, target, at, target.length - at, null);
      this.#start = 0;
      this.#end = readSync(this.#fd, this.#ahead, 0, READ_AHEAD_BYTES, null);
    }
    const count = this.#ahead.copy(target, at, this.#start, this.#end);
    this.#start += count;
    return count;
  }
}

/** Blocks while the other side is not reading, which is how back-pressure reaches a routine. */
export function writeFrameSync(fd: number, message: unknown): void {
  let parts = encodeFrame(message);
  while (parts.length > 0) {
    let written = writevSync(fd, parts);
    parts = parts.flatMap((part) => {
      const rest = part.subarray(Math.min(written, part.length));
      written -= part.length - rest.length;
      return rest.length > 0 ? [rest] : [];
    });
  }
}
