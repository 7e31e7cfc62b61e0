import fc from 'fast-check';
import { expect, test } from 'vitest';
import { eachEngine } from '../procedures/scripts/engines.js';

eachEngine(
  "Lua's json and os",
  ({ scalar }) => {
    const value = async (expression) => (await scalar(`return ${expression}`))[0];
    const over = (source, texts) => scalar(source, { params: { x: 'TEXT' }, rows: texts.map((text) => [text]) });

    test('JSON survives decode and encode', async () => {
      const documents = fc
        .sample(fc.jsonValue({ stringUnit: 'binary', maxDepth: 3 }), { seed: 1, numRuns: 300 })
        .map((document) => JSON.stringify(document, null, 1))
        .filter((text) => !/\d{16}/.test(text.replace(/\.\d+/g, '')));
      const results = await over('return json.encode(json.decode(x, json.null))', documents);
      expect(results.map((text) => JSON.parse(text))).toEqual(documents.map((text) => JSON.parse(text)));
    });

    test.each([
      ['json.encode({})', '[]'],
      ['json.encode(json.object())', '{}'],
      ['json.encode({ 1, nil, 3, json.null })', '[1,null,3,null]'],
      ['json.encode({ b = 0.1, a = 1 / 3, [1000] = 2.0 })', '{"1000":2,"a":0.3333333333333333,"b":0.1}'],
      [`json.decode('"\\\\ud83d\\\\ude00\\\\u00e9\\\\/"')`, '😀é/'],
      [`json.decode('{"a": null}').a`, null],
      ['json.decode(nil)', null],
      ["json.decode('3000000000') - 1", '2999999999'],
      ["json.decode('123456789012345678901')", '123456789012345678901'],
    ])('%s is %s', async (expression, expected) => {
      expect(await value(expression)).toBe(expected);
    });

    test('what is not JSON is refused', async () => {
      const texts = [
        '',
        '{',
        '[1,]',
        '{"a"}',
        '{a:1}',
        '01',
        '1.',
        '-',
        '"a',
        '"\n"',
        '"\\x"',
        '"\\ud800"',
        'nul',
        'truer',
        '1 2',
        '[1 2]',
      ];
      for (const problem of await over('return select(2, pcall(json.decode, x))', texts)) {
        expect(problem).toMatch(/^invalid JSON at byte \d+$/);
      }
      await expect(value("json.decode(('['):rep(100000))")).rejects.toThrow('nested over 200 deep');
    });

    test('os.date and os.time agree with the calendar in UTC', async () => {
      const range = { min: new Date('0001-01-01Z'), max: new Date('9999-12-31Z'), noInvalidDate: true };
      const dates = fc
        .sample(fc.date(range), { seed: 1, numRuns: 300 })
        .map((date) => new Date(date.setUTCMilliseconds(0)));
      const source =
        "local t = tonumber(x .. '.0') assert(os.time(os.date('*t', t)) == t) return os.date('!%a, %d %b %Y %T GMT', t)";
      expect(
        await over(
          source,
          dates.map((date) => String(date / 1000)),
        ),
      ).toEqual(dates.map((date) => date.toUTCString()));
      expect(await value("os.date('%F %H %j', os.time{ year = 2023, month = 14, day = 30 })")).toBe(
        '2024-03-01 12 061',
      );
      expect(Math.abs((await value('os.time()')) - Date.now() / 1000)).toBeLessThan(60);
    });

    test('math.random keeps to its range, and repeats after a seed', async () => {
      const source =
        'math.randomseed(7) local seen = {} for i = 1, 200 do seen[math.random(2, 4) - 1] = true end return json.encode{ seen, math.random() }';
      const [first, second] = await scalar(source, { rows: [[], []] });
      expect(first).toMatch(/^\[\[true,true,true\],0\.\d+\]$/);
      expect(second).toBe(first);
    });
  },
  ['wasmoon', 'fengari'],
);
