import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { bundleScript } from '../../../host/runner/bundle-script.js';
import { eachEngine, JS_ENGINES } from './engines.js';

const ROOT = resolve('.');
const FIREFOX = 'Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0';
const IPHONE =
  'Mozilla/5.0 (iPhone; CPU iPhone OS 17_4 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.4 Mobile/15E148 Safari/604.1';

/** What is imported, from where, an expression of `s`, and values for `s`. */
const CASES = [
  [
    '{ z }',
    'zod',
    '(({ data, error }) => data ?? error.issues)(z.object({ mail: z.email(), site: z.url().optional(), n: z.int().min(1).default(3) }).safeParse(JSON.parse(s)))',
    ['{"mail":"a@example.com","site":"https://example.com/a"}', '{"mail":"a","site":"b","n":0.5}', '[]'],
  ],
  [
    '_',
    'lodash',
    "[_.kebabCase(s), _.chunk(_.words(s), 2), _.template('<%- s %>')({ s })]",
    ['Déjà vu <b> fooBar', ''],
  ],
  ['camelCase', 'lodash/camelCase.js', 'camelCase(s)', ['two words']],
  ['semver', 'semver', "[semver.satisfies(s, '^1.2 || >=3'), semver.inc(s, 'minor')]", ['1.4.0', '2.0.0-rc.1', 'x']],
  [
    '{ parsePhoneNumberFromString as parse }',
    'libphonenumber-js',
    "[parse(s, 'DE')?.formatInternational(), parse(s, 'DE')?.country]",
    ['030 901820', '+1 213 373 4253', 'none'],
  ],
  [
    '{ addBusinessDays, format, intlFormat, parseISO }',
    'date-fns',
    "[format(addBusinessDays(parseISO(s), 7), 'EEEE, do MMMM yyyy'), intlFormat(new Date(s), { timeZone: 'Asia/Tokyo', dateStyle: 'full' }, { locale: 'de' })]",
    ['2024-02-23', '1999-12-31'],
  ],
  [
    'validator',
    'validator',
    '[validator.isEmail(s), validator.isIBAN(s), validator.isURL(s), validator.normalizeEmail(s)]',
    ['A.b+c@GMail.com', 'DE89370400440532013000', 'example.com/ü'],
  ],
  ['UAParser', 'ua-parser-js', 'UAParser(s)', [FIREFOX, IPHONE, 'curl/8']],
];

async function inNode(clause, name, expression, inputs) {
  const exports = await import(name);
  const pattern = clause.startsWith('{') ? clause.replace(' as ', ': ') : `{ default: ${clause} }`;
  const compute = new Function(pattern, 's', `return JSON.stringify(${expression})`);
  return inputs.map((input) => compute(exports, input));
}

eachEngine(
  'a package from npm',
  ({ scalar }) => {
    test.each(CASES)('%s from %s gives what it gives in Node', async (clause, name, expression, inputs) => {
      const body = `import ${clause} from '${name}'\nreturn JSON.stringify(${expression})`;
      const options = { params: { s: 'TEXT' }, rows: inputs.map((input) => [input]) };
      const expected = await inNode(clause, name, expression, inputs);
      expect(await scalar(body, { ...options, pluginDir: ROOT })).toEqual(expected);

      const code = { name: 'demo', kind: 'function', language: 'JAVASCRIPT', body };
      const bundle = await bundleScript(code, { path: resolve('demo.sql'), root: ROOT });
      expect(await scalar(body, { ...options, more: { bundle } })).toEqual(expected);
    });
  },
  JS_ENGINES,
);
