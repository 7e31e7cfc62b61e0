import { createHash, createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { eachEngine, failure, JS_ENGINES } from './engines.js';

const WHEN = 'new Date(1711846800000)';

const EXPRESSIONS = [
  "(({ href, origin, port, hash }) => [href, origin, port, hash])(new URL('../ü b?q=1#x', 'https://u:p@Bücher.example:443/a/b/c'))",
  "((url) => (url.searchParams.append('a b', 'é&'), (url.pathname = '/x y'), [url, [...url.searchParams]]))(new URL('http://example.com/?z=1'))",
  "((query) => (query.sort(), query.set('b', 3), query.delete('c'), [String(query), query.getAll('a'), query.size]))(new URLSearchParams('b=1&a=%C3%A9+x&c&b=2&a='))",
  "[URL.canParse('no'), (() => { try { new URL('no') } catch (error) { return error instanceof TypeError } })()]",
  "[...new TextEncoder().encode('aé€😀\\ud800')]",
  "[new TextDecoder().decode(Uint8Array.of(239, 187, 191, 195, 169, 255)), new TextDecoder('shift_jis').decode(Uint8Array.of(130, 160))]",
  '((decoder) => decoder.decode(Uint8Array.of(226, 130), { stream: true }) + decoder.decode(Uint8Array.of(172)))(new TextDecoder())',
  "[btoa('é\\0a'), atob(' 6QBh '), (() => { try { btoa('€') } catch (error) { return error.name } })()]",
  '((a) => ((a.self = a), (a = structuredClone(a)), [a.self === a, a.map.get(1), a.day.getTime(), [...a.bytes]]))({ map: new Map([[1, [2]]]), day: new Date(5), bytes: Uint8Array.of(1) })',
  `${WHEN}.toLocaleString('de-DE', { timeZone: 'Europe/Berlin' })`,
  `[${WHEN}.toLocaleDateString('ja-JP', { timeZone: 'Pacific/Honolulu' }), ${WHEN}.toLocaleTimeString('en-GB', { timeZone: 'Asia/Kolkata' })]`,
  `new Intl.DateTimeFormat('fr', { timeZone: 'UTC', dateStyle: 'long' }).formatToParts(${WHEN})`,
  "[(1234567.891).toLocaleString('de-DE', { style: 'currency', currency: 'EUR' }), (2n ** 70n).toLocaleString('en-IN')]",
  "[['z', 'ä', 'a'].sort(new Intl.Collator('sv').compare), 'ä'.localeCompare('z', 'de'), 'i'.toLocaleUpperCase('tr')]",
  "[new Intl.PluralRules('pl').select(5), new Intl.RelativeTimeFormat('es').format(-2, 'day'), new Intl.ListFormat('en').format(['a', 'b', 'c'])]",
  "[new Intl.DisplayNames('de', { type: 'region' }).of('US'), [...new Intl.Segmenter('en').segment('é👨‍👩‍👧')].length, new Intl.Locale('zh').maximize().script]",
  `(() => { try { ${WHEN}.toLocaleString('en', { timeZone: 'Mars/Base' }) } catch (error) { return error.name } })()`,
  "[createHash('sha256').update('é').update(Uint8Array.of(255)).digest('hex'), createHash('md5').update('00ff', 'hex').digest().toString('base64')]",
  "createHmac('sha1', 'key').update('text').digest('base64url')",
];

eachEngine(
  'web globals',
  ({ scalar }) => {
    test.each(EXPRESSIONS)('%s is as in Node', async (expression) => {
      const body = `return JSON.stringify(${expression})`;
      const expected = new Function('createHash', 'createHmac', body)(createHash, createHmac);
      expect(await scalar(`import { createHash, createHmac } from 'node:crypto'\n${body}`)).toEqual([expected]);
    });

    test('are in en-US and UTC unless told', async () => {
      const body = 'const { locale, timeZone } = Intl.DateTimeFormat().resolvedOptions(); return locale + timeZone';
      expect(await scalar(body)).toEqual(['en-USUTC']);
    });

    test('leave a toLocale method with no arguments as QuickJS has it', async () => {
      const body = `const day = ${WHEN}
        return [day, day.toLocaleString(), day.toLocaleDateString(), day.toLocaleTimeString(), (1234.5).toLocaleString(),
          ['b', 'ä', 'B', 'ab', 'a'].sort((a, b) => a.localeCompare(b))].join('|')`;
      expect(await scalar(body)).toEqual([
        'Sun Mar 31 2024 01:00:00 GMT+0000|03/31/2024, 01:00:00 AM|03/31/2024|01:00:00 AM|1234.5|B,a,ab,b,ä',
      ]);
    });

    test("give way to a script's own variables", async () => {
      const body = 'const URL = 1, Decimal = 2; let crypto = 3; var Intl = 4; return URL + Decimal + crypto + Intl';
      expect(await scalar(body)).toEqual(['10']);
    });
  },
  JS_ENGINES,
);

eachEngine(
  'a digest',
  ({ scalar }) => {
    test('reads as a Buffer does', async () => {
      const body = `const d = createHash('sha256').update('a').digest()
        return [d.toString('hex', 1, 3), d.toString('hex', -1, 1), d.readUInt32BE(), d.subarray(3).readInt16LE(2),
          d.readBigUInt64BE(8), d.equals(d), d.equals(d.subarray(1))].join()`;
      const inNode = new Function('createHash', body)(createHash);
      expect(await scalar(`import { createHash } from 'node:crypto'; ${body}`)).toEqual([inNode]);
    });
  },
  JS_ENGINES,
);

eachEngine('hashes', ({ scalar }) => {
  const sourceOf = (lua, js) => ({
    lua: `local crypto = require 'crypto' return ${lua}`,
    js: `import * as crypto from 'node:crypto'; return ${js}`,
  });

  test('take any bytes', async () => {
    const bytes = Uint8Array.of(0, 255, 195);
    const source = sourceOf(
      "crypto.hash('sha512', b) .. crypto.hmac('sha256', crypto.hash('md5', b, true), b)",
      "crypto.createHash('sha512').update(b).digest('hex') + crypto.createHmac('sha256', crypto.createHash('md5').update(b).digest()).update(b).digest('hex')",
    );
    const key = createHash('md5').update(bytes).digest();
    expect(await scalar(source, { params: { b: 'BLOB' }, rows: [[bytes]] })).toEqual([
      createHash('sha512').update(bytes).digest('hex') + createHmac('sha256', key).update(bytes).digest('hex'),
    ]);
  });

  test('name an unknown algorithm', async () => {
    const source = sourceOf("crypto.hash('sha7', '')", "crypto.createHash('sha7').digest('hex')");
    expect(await failure(scalar(source))).toContain("There is no hash 'sha7'");
  });

  test('come with random UUIDs', async () => {
    const [a, b] = await scalar(sourceOf('crypto.random_uuid()', 'crypto.randomUUID()'), { rows: [[], []] });
    expect(a).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
    expect(a).not.toBe(b);
  });
});
