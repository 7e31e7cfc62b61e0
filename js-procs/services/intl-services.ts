/** The machine's own locale and time zone would make hosts disagree, and would tell a script of its environment. */
const DEFAULT_LOCALE = 'en-US';
const DEFAULT_ZONE = 'UTC';
const KEPT_FORMATTERS = 64;

const KINDS = [
  'Collator',
  'DateTimeFormat',
  'DisplayNames',
  'ListFormat',
  'NumberFormat',
  'PluralRules',
  'RelativeTimeFormat',
  'Segmenter',
] as const;
const METHODS = /^(?:compare|format(?:Range)?(?:ToParts)?|of|select(?:Range)?|resolvedOptions)$/;
const LOCALE_PARTS = [
  'baseName',
  'calendar',
  'caseFirst',
  'collation',
  'hourCycle',
  'language',
  'numberingSystem',
  'numeric',
  'region',
  'script',
] as const;
const DATE_FIELDS = ['weekday', 'year', 'month', 'day', 'dateStyle'];
const TIME_FIELDS = ['dayPeriod', 'hour', 'minute', 'second', 'fractionalSecondDigits', 'timeStyle'];

type Options = Record<string, unknown>;
type Setup = readonly [kind: string, locales: readonly string[], options: Options];
type TypedValue = readonly [type: string, value: string];
type Formatter = Record<string, (...values: unknown[]) => unknown>;

interface FormatterClass {
  new (locales: readonly string[], options: Options): object;
  supportedLocalesOf(locales: readonly string[]): string[];
}

/** Making one takes far longer than using it. */
const formatters = new Map<string, Formatter>();

function classOf(kind: string): FormatterClass {
  return Intl[KINDS.find((known) => known === kind)!] as FormatterClass;
}

function formatterOf(setup: Setup): Formatter {
  const key = JSON.stringify(setup);
  const known = formatters.get(key);
  if (known) return known;
  const [kind, locales, options] = setup;
  const made = new (classOf(kind))([...locales, DEFAULT_LOCALE], { timeZone: DEFAULT_ZONE, ...options }) as Formatter;
  if (formatters.size >= KEPT_FORMATTERS) formatters.delete(formatters.keys().next().value!);
  formatters.set(key, made);
  return made;
}

function untyped([type, value]: TypedValue): unknown {
  if (type === 'bigint') return BigInt(value);
  return type === 'number' ? Number(value) : value;
}

/** The fields that `toLocaleString`, `toLocaleDateString` and `toLocaleTimeString` show unless they are given some. */
function withDefaultFields(part: string, options: Options): Options {
  const refused = part === 'Date' ? 'timeStyle' : part === 'Time' && 'dateStyle';
  if (refused && options[refused] !== undefined) throw new TypeError(`Invalid option : ${refused}`);
  const own = [...(part === 'Time' ? [] : DATE_FIELDS), ...(part === 'Date' ? [] : TIME_FIELDS)];
  if (own.some((field) => options[field] !== undefined)) return options;
  return {
    ...options,
    ...(part !== 'Time' && { year: 'numeric', month: 'numeric', day: 'numeric' }),
    ...(part !== 'Date' && { hour: 'numeric', minute: 'numeric', second: 'numeric' }),
  };
}

export const INTL_SERVICES = {
  intl(setup: Setup, method: string, values: readonly TypedValue[]): unknown {
    const formatter = formatterOf(setup);
    if (method === 'segment' && formatter instanceof Intl.Segmenter) {
      return Array.from(formatter.segment(values[0]![1]), ({ input: _, ...segment }) => segment);
    }
    return METHODS.test(method) ? formatter[method]!(...values.map(untyped)) : null;
  },
  localeDate: (part: string, locales: readonly string[], options: Options, time: number): unknown =>
    formatterOf(['DateTimeFormat', locales, withDefaultFields(part, options)]).format!(time),
  localeCase(method: string, locales: readonly string[], text: string): string {
    const locale = locales[0] ?? DEFAULT_LOCALE;
    return method === 'toLocaleUpperCase' ? text.toLocaleUpperCase(locale) : text.toLocaleLowerCase(locale);
  },
  locale(name: string, options: Options, change: string | null): Options {
    const given = new Intl.Locale(name, options);
    const locale = change === null ? given : change === 'maximize' ? given.maximize() : given.minimize();
    return { text: locale.toString(), ...Object.fromEntries(LOCALE_PARTS.map((part) => [part, locale[part]])) };
  },
  supportedLocales: (kind: string, locales: readonly string[]): string[] => classOf(kind).supportedLocalesOf(locales),
  canonicalLocales: (locales: string[]): string[] => Intl.getCanonicalLocales(locales),
  supportedValues: (key: Parameters<typeof Intl.supportedValuesOf>[0]): string[] => Intl.supportedValuesOf(key),
};
