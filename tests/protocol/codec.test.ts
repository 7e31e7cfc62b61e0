import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { batchValues } from '../../core/cells.js';
import { UTF8 } from '../../core/charset.js';
import { SqlError } from '../../core/errors.js';
import { batchOf, okResult } from '../../core/result.js';
import { parseType } from '../../core/type-text.js';
import { ByteReader } from '../../protocol/byte-reader.js';
import { beginColumnDefinition, readColumnDefinition } from '../../protocol/column-definition.js';
import { CAPABILITY, COMMAND, KNOWN_CAPABILITIES, MAX_PIECE, STATUS } from '../../protocol/constants.js';
import { readChangeUser, readGreeting, readLogin } from '../../protocol/handshake.js';
import { PacketFramer } from '../../protocol/packet-framer.js';
import { PacketWriter } from '../../protocol/packet-writer.js';
import { readParameter } from '../../protocol/parameters.js';
import { ResponseTracker } from '../../protocol/response-tracker.js';
import { RowDecoder } from '../../protocol/row-decoder.js';
import { writeBinaryRows, writeTextRows } from '../../protocol/row-encoder.js';
import { readCompletion, readError, writeEof, writeOk } from '../../protocol/status-packets.js';

const SEEDED = { seed: 20, numRuns: 300 };
const bytes = (maxLength) => fc.uint8Array({ maxLength, size: 'max' }).map((array) => Buffer.from(array));

function* cut(buffer, sizes) {
  for (let at = 0, index = 0; at < buffer.length; index++) {
    const size = sizes[index % sizes.length];
    yield buffer.subarray(at, at + size);
    at += size;
  }
}

function payloadsOf(chunks, maxPayload = 2 ** 30) {
  const framer = new PacketFramer(maxPayload);
  const payloads = [];
  for (const chunk of chunks) {
    framer.push(chunk);
    while (framer.next()) payloads.push(framer.payload());
  }
  return payloads;
}

function framed(payloads) {
  const out = new PacketWriter();
  for (const payload of payloads) out.packet(payload);
  return out.take();
}

describe('framing', () => {
  test('gives back the payloads, wherever the bytes are cut', () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
    fc.assert(
      fc.property(fc.array(bytes(70)), sizes, (payloads, cuts) => {
        expect(payloadsOf(cut(framed(payloads), cuts))).toEqual(payloads);
      }),
      SEEDED,
    );
  });

  test.each([MAX_PIECE - 1, MAX_PIECE, MAX_PIECE + 1, 2 * MAX_PIECE + 9])('splits and joins %i bytes', (size) => {
    const payload = Buffer.alloc(size, 'abcdefg');
    const [large, small] = payloadsOf(cut(framed([payload, Buffer.of(7)]), [65_537]));
    expect(large.equals(payload)).toBe(true);
    expect(small).toEqual(Buffer.of(7));
  });

  test('refuses a packet over the limit at its header', () => {
    expect(() => payloadsOf([Buffer.of(0, 0, 1, 0)], 1000)).toThrow(/bigger than the limit of 1000/);
  });
});

describe('following responses', () => {
  test.each([0, CAPABILITY.deprecateEof])('finds their ends wherever the bytes are cut (capabilities %i)', (flags) => {
    const capabilities = { flags, mariadb: 0 };
    const out = new PacketWriter();
    writeOk(out, { result: okResult({ affectedRows: 2 ** 40, lastInsertId: 300n }), status: STATUS.moreResults });
    out.packet(Buffer.of(0xff, 0xff, 0xff, 1, 1));
    out.packet(Buffer.of(1));
    out.packet(Buffer.from('\x03def'));
    if (!flags) writeEof(out, capabilities, 0);
    for (const row of [[0], [0xfb], [1, 0xfe]]) out.packet(Buffer.from(row));
    writeEof(out, capabilities, STATUS.inTransaction);
    const response = out.take();
    for (let size = 1; size <= response.length; size++) {
      const tracker = new ResponseTracker(capabilities, 0);
      tracker.expect(COMMAND.query);
      for (const chunk of cut(response, [size])) {
        expect(tracker.isIdle).toBe(false);
        tracker.scan(chunk);
      }
      expect([tracker.isIdle, tracker.status]).toEqual([true, STATUS.inTransaction]);
    }
  });

  test('takes neither piece of a row of 16 MB for an EOF', () => {
    const tracker = new ResponseTracker({ flags: CAPABILITY.deprecateEof, mariadb: 0 }, 0);
    tracker.expect(COMMAND.query);
    tracker.scan(framed([Buffer.of(1), Buffer.from('\x03def'), Buffer.alloc(MAX_PIECE + 7, 0xfe)]));
    expect(tracker.isIdle).toBe(false);
    tracker.scan(framed([Buffer.of(0xfe, 0, 0, 2, 0, 0, 0)]));
    expect(tracker.isIdle).toBe(true);
  });
});

describe('rows', () => {
  const two = (max, min = 0) => fc.integer({ min, max }).map((n) => String(n).padStart(2, '0'));
  const fraction = fc.constantFrom('000000', '000001', '999999', '120000');
  const date = fc.tuple(fc.constantFrom('0000', '0999', '2024'), two(12), two(28)).map((parts) => parts.join('-'));
  const clock = (hours) =>
    fc.tuple(two(hours), two(59), two(59), fraction).map(([h, m, s, f]) => `${h}:${m}:${s}.${f}`);
  const VALUES = {
    TINYINT: fc.integer({ min: -128, max: 127 }),
    'SMALLINT UNSIGNED': fc.nat(65535),
    MEDIUMINT: fc.integer({ min: -(2 ** 23), max: 2 ** 23 - 1 }),
    'INT UNSIGNED': fc.integer({ min: 0, max: 2 ** 32 - 1 }),
    BIGINT: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    'BIGINT UNSIGNED': fc.bigInt(0n, 2n ** 64n - 1n),
    DOUBLE: fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
    'DECIMAL(12,2)': fc.integer().map((cents) => cents / 100),
    DATE: date,
    'DATETIME(6)': fc.tuple(date, clock(23)).map((parts) => parts.join(' ')),
    'TIME(6)': fc
      .tuple(fc.constantFrom('', '-'), clock(838))
      .map((parts) => parts.join(''))
      .filter((time) => /[1-9]/.test(time)),
    TEXT: fc.string({ unit: 'grapheme' }),
    BLOB: bytes(600),
  };
  const columns = Object.keys(VALUES).map((name) => ({ name, type: parseType(name), nullable: true }));
  const format = { capabilities: KNOWN_CAPABILITIES, charset: UTF8, hasJsonType: true };

  test.each([false, true])('come back as they were written (binary: %s)', (isBinary) => {
    const row = fc.tuple(...Object.values(VALUES).map((value) => fc.option(value)));
    fc.assert(
      fc.property(fc.array(row, { minLength: 1 }), (rows) => {
        const out = new PacketWriter();
        for (const column of columns) beginColumnDefinition(out, column, format).end();
        const definitions = payloadsOf([out.take()]).map((payload) =>
          readColumnDefinition(payload, KNOWN_CAPABILITIES),
        );
        const decoder = new RowDecoder(definitions, isBinary);
        const batch = batchOf(columns, rows);
        (isBinary ? writeBinaryRows : writeTextRows)(out, batch, columns, UTF8);
        for (const payload of payloadsOf([out.take()])) decoder.add(payload, 0, payload.length);
        expect(decoder.columns).toEqual(columns);
        expect(batchValues(decoder.finish(), columns)).toEqual(batchValues(batch, columns));
      }),
      { ...SEEDED, numRuns: 40 },
    );
  });
});

test('arbitrary bytes are read, or refused with an SQL error', () => {
  const readers = [
    readGreeting,
    readError,
    (payload) => readLogin(payload, KNOWN_CAPABILITIES),
    (payload) => readChangeUser(payload, KNOWN_CAPABILITIES),
    (payload) => readCompletion(payload, KNOWN_CAPABILITIES),
    (payload) => readColumnDefinition(payload, KNOWN_CAPABILITIES),
    (payload) => readParameter(new ByteReader(payload, Math.min(1, payload.length)), (payload[0] ?? 0) % 18),
  ];
  fc.assert(
    fc.property(bytes(80), (payload) => {
      for (const read of readers) {
        try {
          read(payload);
        } catch (error) {
          expect(error).toBeInstanceOf(SqlError);
        }
      }
    }),
    { ...SEEDED, numRuns: 3000 },
  );
});
