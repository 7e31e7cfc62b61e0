// Intl and the toLocale… methods. The host formats, by default in en-US and UTC.
import { Decimal } from '../decimal.js';
import { ask, define, tag } from './service.js';

const METHODS = {
  Collator: ['compare'],
  DateTimeFormat: ['format', 'formatToParts', 'formatRange', 'formatRangeToParts'],
  DisplayNames: ['of'],
  ListFormat: ['format', 'formatToParts'],
  NumberFormat: ['format', 'formatToParts', 'formatRange', 'formatRangeToParts'],
  PluralRules: ['select', 'selectRange'],
  RelativeTimeFormat: ['format', 'formatToParts'],
  Segmenter: ['segment'],
};
/** As in `list.sort(collator.compare)`: these work apart from their object. */
const BOUND = { Collator: 'compare', DateTimeFormat: 'format', NumberFormat: 'format' };
const setups = new WeakMap();

function localeList(locales = []) {
  return typeof locales === 'string' || locales instanceof Locale ? [`${locales}`] : Array.from(locales, String);
}

/** A value with its type, since JSON has no bigint, NaN or −0. */
function typed(kind, value) {
  if (kind === 'DateTimeFormat') return typed('', value === undefined ? Date.now() : Number(value));
  if (kind === 'ListFormat') return ['list', [...(value ?? [])]];
  if (typeof value === 'bigint') return ['bigint', `${value}`];
  const isNumber =
    typeof value === 'number' || (kind === 'NumberFormat' && typeof value !== 'string' && !(value instanceof Decimal));
  if (isNumber) return ['number', Object.is(Number(value), -0) ? '-0' : `${Number(value)}`];
  return ['string', `${value}`];
}

function setupOf(kind, locales, options) {
  return [kind, localeList(locales), options ?? {}];
}

function run(setup, method, ...values) {
  return ask(
    'intl',
    setup,
    method,
    values.map((value) => typed(setup[0], value)),
  );
}

function segmentsOf(setup, text) {
  const input = `${text}`;
  const segments = run(setup, 'segment', input).map((segment) => ({ ...segment, input }));
  return {
    [Symbol.iterator]: () => segments.values(),
    containing: (at = 0) => segments.find(({ index, segment }) => at >= index && at < index + segment.length),
  };
}

function methodOf(name) {
  const count = /^compare|Range/.test(name) ? 2 : 1;
  return function (...values) {
    const setup = setups.get(this);
    if (name === 'segment') return segmentsOf(setup, values[0]);
    const length = setup[0] === 'RelativeTimeFormat' ? 2 : count;
    return run(setup, name, ...Array.from({ length }, (_, index) => values[index]));
  };
}

function formatterClass(kind) {
  // A function, because `Intl.DateTimeFormat()` may be called without `new`.
  function Formatter(locales, options) {
    const self = new.target ? this : Object.create(Formatter.prototype);
    const setup = setupOf(kind, locales, { ...options });
    run(setup, 'check');
    setups.set(self, setup);
    if (BOUND[kind]) define(self, { [BOUND[kind]]: self[BOUND[kind]].bind(self) });
    return self;
  }
  for (const name of METHODS[kind]) define(Formatter.prototype, { [name]: methodOf(name) });
  define(Formatter.prototype, {
    resolvedOptions() {
      return run(setups.get(this), 'resolvedOptions');
    },
  });
  tag(Formatter, `Intl.${kind}`);
  return define(Formatter, {
    name: kind,
    supportedLocalesOf: (locales) => ask('supportedLocales', kind, localeList(locales)),
  });
}

class Locale {
  #tag;

  constructor(name, options = {}) {
    const { text, ...parts } = ask('locale', `${name}`, options, null);
    this.#tag = text;
    Object.assign(this, parts);
  }

  maximize() {
    return new Locale(ask('locale', this.#tag, {}, 'maximize').text);
  }

  minimize() {
    return new Locale(ask('locale', this.#tag, {}, 'minimize').text);
  }

  toString() {
    return this.#tag;
  }
}

export const intl = define(
  {},
  {
    ...Object.fromEntries(Object.keys(METHODS).map((kind) => [kind, formatterClass(kind)])),
    Locale,
    getCanonicalLocales: (locales) => ask('canonicalLocales', localeList(locales)),
    supportedValuesOf: (key) => ask('supportedValues', `${key}`),
  },
);

/** With no locale and no options, a method keeps the engine's own answer, which stored routines rely on. */
function localize(Class, name, compute, skipped = 0) {
  const plain = Class.prototype[name] ?? Class.prototype.toString;
  define(Class.prototype, {
    [name](...args) {
      const isPlain = args[skipped] === undefined && args[skipped + 1] === undefined;
      return isPlain ? plain.apply(this, args) : compute(this, ...args);
    },
  });
}

export function localizeBuiltIns() {
  const formatNumber = (number, locales, options) =>
    run(setupOf('NumberFormat', locales, options), 'format', number.valueOf());
  localize(Number, 'toLocaleString', formatNumber);
  localize(BigInt, 'toLocaleString', formatNumber);
  for (const part of ['', 'Date', 'Time']) {
    localize(Date, `toLocale${part}String`, (date, locales, options) =>
      Number.isNaN(date.getTime())
        ? 'Invalid Date'
        : ask('localeDate', part, localeList(locales), options ?? {}, date.getTime()),
    );
  }
  for (const name of ['toLocaleLowerCase', 'toLocaleUpperCase']) {
    localize(String, name, (text, locales) => ask('localeCase', name, localeList(locales), `${text}`));
  }
  localize(
    String,
    'localeCompare',
    (a, b, locales, options) => run(setupOf('Collator', locales, options), 'compare', `${a}`, `${b}`),
    1,
  );
  localize(Array, 'toLocaleString', (list, ...args) =>
    Array.from(list, (item) => item?.toLocaleString(...args) ?? '').join(),
  );
  define(Decimal.prototype, {
    toLocaleString(locales, options) {
      return run(setupOf('NumberFormat', locales, options), 'format', this);
    },
  });
}
