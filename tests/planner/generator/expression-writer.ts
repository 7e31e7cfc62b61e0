/** Text that differs between rowhook's statement and the oracle's. `sidesOf` takes the two apart. */
export const either = (ours, theirs) => `«${ours}¦${theirs}»`;
export const sidesOf = (sql) => ['$1', '$2'].map((side) => sql.replace(/«([^¦]*)¦([^»]*)»/g, side));

/**
 * Writes expressions of a wanted type. `atoms` has a function for each type, which gives a column or an aggregate. Where
 * it has `outer`, a subquery may name that integer.
 */
export class ExpressionWriter {
  #numbers;
  #at = 0;
  #subqueries = 0;

  /** `flavor` is mariadb, mysql or embedded. */
  constructor(numbers, flavor) {
    this.#numbers = numbers;
    this.flavor = flavor;
    this.isServer = flavor !== 'embedded';

    this.mode = '';
  }

  /** One of the choices that are not false. A function is called only if it is chosen. */
  pick(...all) {
    const choices = all.filter((choice) => choice !== false);
    const choice = choices[this.#numbers[this.#at++ % this.#numbers.length] % choices.length];
    return typeof choice === 'function' ? choice() : choice;
  }

  call(name, argument) {
    // The servers give a C function arguments from the wrong row, or crash, so the oracle has a stored function for it.
    const routine = `${this.pick('lua', 'js', ['inc', 'half'].includes(name) && either('c', 'lua'))}_${name}`;
    const quote = this.mode.includes('ANSI') ? '"' : '`';
    return this.pick(
      ...Array(12).fill(`${routine}(${argument})`),
      `${routine.toUpperCase()} (${argument})`,
      `${quote}${routine}${quote}(${argument})`,
      `/* js_inc(1) */ ${routine}(${argument} /* ) */)`,
      `${routine}( -- it's (\n${argument})`,
    );
  }

  /** The server has no aggregate of a user's with OVER or ROLLUP, so its own stands in. */
  total(argument, over = '') {
    const name = `${this.pick('c', 'lua', 'js')}_total`;
    return `${either(name, 'CAST(COALESCE(SUM')}(${argument})${over}${either('', ', 0) AS SIGNED)')}`;
  }

  listed(argument, order) {
    return `${either('js_listed', 'CAST(GROUP_CONCAT')}(${argument} ORDER BY ${order})${either('', ' AS CHAR(200))')}`;
  }

  rowOf(table) {
    const column = (...names) => `${table}.${this.pick(...names)}`;
    return {
      integer: () => column('id', 'n'),
      decimal: () => column('d'),
      real: () => column('w'),
      text: () => column('g', 'g', 'grade'),
      date: () => column('born'),
      outer: () => column('id', 'n'),
      column,
    };
  }

  /** Each type is made of one integer column, and perhaps a text. */
  atomsOf(integer, text = () => "'north'") {
    return {
      integer,
      text,
      decimal: () => `(${integer()} * 1.25)`,
      real: () => `(${integer()} * 5e-1)`,
      date: () => `(DATE '2024-01-30' + INTERVAL ${integer()} DAY)`,
    };
  }

  /** Gives `write` the FROM clause of a subquery, and its atoms. */
  subquery(atoms, write) {
    const name = `p${this.#subqueries++}`;
    const own = () => `${name}.${this.pick('k', 'place')}`;
    const inner = this.atomsOf(own, () => `${name}.label`);
    const link = () =>
      this.pick(
        () => `${this.call('inc', own())} ${this.pick('=', '>', '<=')} ${atoms.outer()}`,
        () => `${name}.k = ${this.call('inc', atoms.outer())}`,
        () => `${this.call('same_int', `${own()} + ${atoms.outer()}`)} > 4`,
        () => `${name}.k = ${atoms.outer()} AND ${this.condition(inner, 0)}`,
      );
    const where = this.pick('', () => this.condition(inner, 1), ...(atoms.outer ? [link, link, link] : []));
    return `(${write(`FROM part ${name}${where && ` WHERE ${where}`}`, inner)})`;
  }

  integer(atoms, depth) {
    if (depth <= 0) return this.pick(atoms.integer, atoms.integer, atoms.integer, atoms.integer, '(2)');
    const inner = () => this.integer(atoms, depth - 1);
    const call = () => this.call(this.pick('inc', 'inc', 'same_int'), inner());
    const aggregate = (own) =>
      this.pick(
        () => `MAX(${this.call('inc', own.integer())})`,
        () => this.total(own.integer()),
        () => this.call('inc', 'COUNT(*)'),
      );
    return this.pick(
      ...Array(6).fill(call),
      inner,
      () => `(${inner()} ${this.pick('+', '-', '*')} ${inner()})`,
      () => `(${inner()} ${this.pick('MOD', 'DIV')} 3)`,
      () => `COALESCE(${inner()}, ${inner()})`,
      () => `IF(${this.condition(atoms, depth - 1)}, ${inner()}, ${inner()})`,
      () => `CASE ${inner()} WHEN 1 THEN ${inner()} WHEN ${inner()} THEN 7 ELSE ${inner()} END`,
      () => `CASE WHEN ${this.condition(atoms, depth - 1)} THEN ${inner()} END`,
      () => `CHAR_LENGTH(${this.text(atoms, depth - 1)})`,
      () => `DATEDIFF(${this.date(atoms, depth)}, '2024-01-31')`,
      () => this.call('same_int', this.decimal(atoms, depth - 1)),
      () => ((value) => `IF(${value} = 0, -1, ${this.call('nonzero', value)})`)(atoms.integer()),
      () => this.subquery(atoms, (from, own) => `SELECT ${aggregate(own)} ${from}`),
      Boolean(atoms.column) && (() => `JSON_LENGTH(${this.call('same_doc', atoms.column('doc'))}, '$.b')`),
    );
  }

  decimal(atoms, depth) {
    if (depth <= 0) return atoms.decimal();
    const inner = () => this.decimal(atoms, depth - 1);
    const integer = () => this.integer(atoms, depth);
    return this.pick(
      () => this.call('same_sum', inner()),
      () => this.call('same_sum', `${this.integer(atoms, depth - 1)} / ${this.pick(3, 7, 8)}`),
      () => `(${integer()} / ${this.pick(3, 8, atoms.integer)})`,
      () => `(${inner()} ${this.pick('+', '*')} ${integer()})`,
      () => `ROUND(${this.call('same_sum', inner())}, 1)`,
      () => this.subquery(atoms, (from, own) => `SELECT AVG(${this.integer(own, 1)}) ${from}`),
    );
  }

  real(atoms, depth) {
    if (depth <= 0) return atoms.real();
    const inner = () => this.real(atoms, depth - 1);
    return this.pick(
      () => this.call('half', inner()),
      () => this.call('half', this.integer(atoms, depth - 1)),
      () => `(${inner()} + ${this.call('half', inner())})`,
      () => `FLOOR(${this.call('half', inner())})`,
    );
  }

  text(atoms, depth) {
    const backslash = this.mode.includes('NO_BACKSLASH') ? "'a\\'" : "'a\\\\'";
    if (depth <= 0) return this.pick(...Array(5).fill(atoms.text), "'north'", "'js_tag(''é'')'", backslash);
    const inner = () => this.text(atoms, depth - 1);
    const call = () => this.call(this.pick('tag', 'same_text'), inner());
    const { column } = atoms;
    return this.pick(
      call,
      call,
      call,
      () => `CONCAT(${inner()}, '-', ${this.integer(atoms, depth)})`,
      () => `IFNULL(${call()}, 'none')`,
      () => `SUBSTRING(${call()} FROM 2 FOR 4)`,
      () => this.call('tag', this.pick(atoms.integer, atoms.decimal, atoms.date)),
      () => `DATE_FORMAT(${this.date(atoms, depth)}, '%e.%c.%y')`,
      /PIPES|ANSI(?!_)|ORACLE/.test(this.mode) && (() => `(${call()} || ${inner()})`),
      Boolean(column) && (() => this.call('tag', column('word', 'west'))),
      Boolean(column) && (() => this.call('tag', `JSON_EXTRACT(${column('doc')}, '$.a')`)),
    );
  }

  date(atoms, depth) {
    if (depth <= 0) return atoms.date();
    const inner = () => this.date(atoms, depth - 1);
    const { column } = atoms;
    return this.pick(
      () => this.call('same_day', inner()),
      () => `(${inner()} + INTERVAL ${this.integer(atoms, depth)} ${this.pick('DAY', 'MONTH')})`,
      () => `LAST_DAY(${this.call('same_day', inner())})`,
      Boolean(column) && (() => `DATE(${this.call('same_time', column('seen', 'born'))})`),
      Boolean(column) &&
        this.isServer &&
        (() => `COALESCE(${this.call('same_day', column('born'))}, ${this.#parsed(column)})`),
    );
  }

  condition(atoms, depth) {
    const integer = () => this.integer(atoms, depth);
    const inner = () => this.condition(atoms, depth - 1);
    const operator = () => this.pick('=', '>', '<=', '<>', '<=>');
    const column = () => this.subquery(atoms, (from, own) => `SELECT ${this.integer(own, 1)} ${from}`);
    return this.pick(
      () => `${integer()} ${operator()} ${integer()}`,
      () => `${integer()} > 1`,
      () => `${integer()} IS NOT NULL`,
      () => `${integer()} NOT BETWEEN 2 AND ${integer()}`,
      () => `${integer()} IN (1, 2, 6, ${integer()})`,
      () => `${this.real(atoms, depth)} < 2`,
      () => `${this.decimal(atoms, depth)} ${operator()} ${this.pick('7', '1.1', atoms.decimal)}`,
      () => `${this.date(atoms, depth)} ${operator()} ${this.pick("'2024-02-29'", atoms.date)}`,
      () => `${this.text(atoms, depth)} ${this.pick("LIKE '%O%'", "= 'NORTH'", "> 'n'")}`,
      Boolean(atoms.column) && (() => this.#collated(atoms)),
      depth > 0 && (() => `${integer()} ${this.pick('IN', 'NOT IN', '>= ALL', '< ANY')} ${column()}`),
      depth > 0 && (() => `${this.pick('', 'NOT ')}EXISTS ${column()}`),
      depth > 0 && (() => `(${inner()} ${this.pick('AND', 'OR')} ${inner()})`),
      depth > 0 && (() => `NOT (${inner()})`),
    );
  }

  /** One row's text is no date, which is a warning in a query and an error in a strict write. */
  #parsed(column) {
    return `DATE(STR_TO_DATE(${column('raw_day')}, '%Y-%m-%d'))`;
  }

  /** A comparison in which the collation or the ENUM of a column decides. */
  #collated({ column }) {
    const text = () =>
      this.call(
        'same_text',
        this.pick("'ab'", "'NORTH'", "'small'", () => column('code', 'grade')),
      );
    return this.pick(
      () => `${column('code', 'grade')} ${this.pick('=', '<>', 'LIKE')} ${text()}`,
      () => `${text()} IN (${column('code', 'grade')}, 'x')`,
      () => `${column('grade')} ${this.pick('=', '>')} ${this.call('inc', column('id', 'n'))}`,
      () => `${column('west')} = ${this.call('same_text', "'NORTH'")}`,
      () => `${text()} COLLATE utf8mb4_bin = 'ab'`,
      () => `BINARY ${text()} = 'north'`,
    );
  }

  value(atoms, depth) {
    const type = this.pick('integer', 'integer', 'decimal', 'real', 'text', 'text', 'date');
    return this[type](atoms, depth);
  }
}
