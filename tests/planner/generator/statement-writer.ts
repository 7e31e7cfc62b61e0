import { ExpressionWriter } from './expression-writer.js';

/** Writes whole statements. Each query has a total order, and no write depends on the order of its rows. */
export class StatementWriter extends ExpressionWriter {
  #row = this.rowOf('t');

  /** A select item. It keeps the server's own name, if its text is the same on both sides. */
  #item(sql, alias) {
    return this.pick(`${sql} AS ${alias}`, !sql.includes('«') && sql);
  }

  #where(atoms = this.#row) {
    return this.pick('', ...Array(2).fill(() => ` WHERE ${this.condition(atoms, 1)}`));
  }

  #from() {
    const row = this.#row;
    // The embedded database has no subquery in the condition of an outer join.
    const link = () =>
      this.pick(
        () => `u.k = ${this.call('inc', 't.id')}`,
        () => `${this.call('same_int', 'u.k')} = t.id`,
        () => `u.k = t.id AND ${this.condition(row, this.isServer ? 1 : 0)}`,
        () => `${this.call('inc', 'u.k - t.id')} = u.place`,
        () => `${this.call('same_text', 'u.label')} = t.g`,
      );
    const derived = () => `id, ${this.integer(row, 1)} AS n, ${this.real(row, 1)} AS w`;
    const others = 'g, d, born, seen, grade, doc, code, word, west, raw_day';
    const tables = this.pick(
      'item t',
      'item t',
      'early t',
      () => `item t ${this.pick('', 'LEFT ', 'LEFT ', 'RIGHT ')}JOIN part u ON ${link()}`,
      () => `item t LEFT JOIN (part u JOIN keyless v ON v.x = ${this.call('same_int', 'u.k')}) ON ${link()}`,
      () => `(SELECT ${derived()}, ${others} FROM item t) AS t`,
    );
    return `FROM ${tables}${this.#where()}`;
  }

  #sorted(query) {
    return `${query} ORDER BY ${this.pick('a', '1 DESC')}, 2, 3${this.pick('', '', ' LIMIT 3', ' LIMIT 1, 4')}`;
  }

  #items(atoms, depth = 2) {
    const value = (alias) => this.#item(this.value(atoms, this.pick(1, depth)), alias);
    return `${this.integer(atoms, depth)} AS a, ${value('b')}, ${value('c')}`;
  }

  #groups() {
    const row = this.#row;
    const keys = [
      't.g',
      't.n',
      't.born',
      () => this.call('same_int', 't.n'),
      () => `${this.call('inc', 't.id')} MOD 3`,
    ];
    const key = this.pick(...keys, '');
    const integer = () => this.integer(row, this.pick(0, 0, 1));
    const atoms = {
      integer: () =>
        this.pick(
          () => this.total(integer()),
          () => this.total(integer()),
          () => this.total(`DISTINCT ${integer()}`),
          'COUNT(*)',
          () => `MAX(${this.integer(row, 1)})`,
          () => `COUNT(DISTINCT ${this.value(row, 1)})`,
        ),
      decimal: () => this.pick(`AVG(${integer()})`, () => `SUM(${this.decimal(row, 1)})`),
      real: () => `SUM(${this.real(row, this.pick(0, 1))})`,
      text: () => this.pick(`MIN(${this.text(row, 1)})`, () => this.listed('t.n', 't.id DESC')),
      date: () => `MAX(${this.date(row, 1)})`,
    };
    const items = `${key || 'COUNT(t.n)'} AS a, ${this.#item(this.value(atoms, this.pick(0, 1)), 'b')}, ${atoms.integer()} AS c`;
    const having = this.pick('', '', ' HAVING c > 1', () => ` HAVING ${this.call('inc', 'COUNT(*)')} > 2`);
    const groupBy = key && ` GROUP BY ${this.pick(key.startsWith('t.') && key, 'a', '1')}`;
    return `SELECT ${items} ${this.#from()}${groupBy}${having}`;
  }

  #rollup() {
    const row = this.#row;
    const key = this.pick('t.g', 't.n', 't.g, t.n', 't.n, t.born');
    const total = () => this.total(this.integer(row, this.pick(0, 1)));
    const other = this.pick(
      total,
      () => this.call('inc', 'COUNT(*)'),
      () => this.listed('t.n', 't.id'),
    );
    return `SELECT * FROM (SELECT ${key.split(',')[0]} AS a, ${total()} AS b, ${other} AS c ${this.#from()}
        GROUP BY ${key} WITH ROLLUP) AS r`;
  }

  #window() {
    const row = this.#row;
    const partition = this.pick('', 'PARTITION BY t.g ', () => `PARTITION BY ${this.call('inc', 't.id')} MOD 2 `);
    const order = this.pick(
      '',
      'ORDER BY t.n',
      'ORDER BY t.id DESC',
      'ORDER BY t.id ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING',
      'ORDER BY t.id ROWS BETWEEN 3 PRECEDING AND 2 PRECEDING',
      'ORDER BY t.n RANGE BETWEEN CURRENT ROW AND 3 FOLLOWING',
    );
    const named = this.pick('', ` WINDOW win AS (${partition}${order})`);
    const over = named ? ' OVER win' : ` OVER (${partition}${order})`;
    const windowed = () =>
      this.pick(
        () => this.total(this.integer(row, this.pick(0, 1)), over),
        () => `${this.total(row.integer(), over)} - t.id`,
        () => `AVG(${this.integer(row, 1)})${over}`,
        () => this.call('inc', `COUNT(t.n)${over}`),
      );
    return `SELECT t.id AS a, ${windowed()} AS b, ${windowed()} AS c FROM item t${this.#where()}${named}`;
  }

  #numbers() {
    const row = this.#row;
    return `SELECT ${this.integer(row, 1)} AS a, ${this.decimal(row, 1)} AS b, ${this.real(row, 1)} AS c ${this.#from()}`;
  }

  #constant(type = 'integer') {
    return this[type](
      this.atomsOf(() => this.pick('1', '3', '-4')),
      1,
    );
  }

  #assignments() {
    const row = this.#row;
    // No value names a column that the statement sets, since UPDATE of several tables has no order for them.
    const atoms = { ...this.atomsOf(() => 't.id'), real: row.real, outer: () => 't.id' };
    return this.pick(
      () => `t.n = ${this.integer(row, 2)}`,
      () => `t.g = LEFT(${this.text(row, 2)}, 20)`,
      () => `t.born = ${this.date(row, 1)}`,
      () => `t.grade = ${this.call('same_text', "IF(t.id > 3, 'large', 'small')")}`,
      () => `t.n = ${this.integer(atoms, 1)}, t.d = ${this.decimal(atoms, 1)}`,
    );
  }

  #values(id) {
    return `(${id}, ${['integer', 'decimal', 'text', 'date'].map((type) => this.#constant(type)).join(', ')})`;
  }

  #selected(id) {
    const row = this.#row;
    const values = ['integer', 'decimal', 'text', 'date'].map((type) => this[type](row, 1));
    return `SELECT ${id}, ${values.join(', ')} FROM item t WHERE ${this.condition(row, 1)}`;
  }

  #onDuplicate() {
    const atoms = this.atomsOf(() => this.pick('target.whole', 'VALUES(whole)'));
    return `ON DUPLICATE KEY UPDATE whole = ${this.call('inc', atoms.integer())}, note = ${this.call('tag', 'target.note')}`;
  }

  /** By name, the shapes of query that the flavor has. */
  queries() {
    const row = this.#row;
    const isMysql = this.flavor === 'mysql';
    const withAtoms = (...columns) =>
      this.#items(
        this.atomsOf(() => this.pick(...columns)),
        1,
      );
    const sorted = {
      plain: () => `SELECT ${this.pick('', '', 'DISTINCT ')}${this.#items(row)} ${this.#from()}`,
      groups: () => this.#groups(),
      rollup: () => this.#rollup(),
      window: () => this.#window(),
      union: () => `${this.#numbers()} ${this.pick('UNION', 'UNION ALL', 'EXCEPT')} ${this.#numbers()}`,
      with: () =>
        `WITH v (x, y, z) AS (${this.#numbers()}) SELECT ${withAtoms('v.x', 'v2.x')} FROM v JOIN v v2 ON v.y = v2.y`,
      recursive: () =>
        `WITH RECURSIVE r (x, y) AS (SELECT CAST(id AS SIGNED), CAST(n AS SIGNED) FROM item WHERE id < 3 UNION ALL
           SELECT ${this.call('inc', `x + ${this.pick(0, 1)}`)}, ${this.call('same_int', 'x + y')} FROM r
           WHERE ${this.call('same_int', 'x')} < ${this.pick(4, 20)}) SELECT ${withAtoms('x', 'y')} FROM r`,
      values: () => {
        const rows = [1, 2, 3].map(() => `${isMysql ? 'ROW' : ''}(${this.#constant()}, ${this.call('inc', '6')})`);
        return `WITH v (x, y) AS (VALUES ${rows.join(', ')}) SELECT ${withAtoms('x', 'y')} FROM v`;
      },
      jsonTable:
        this.isServer &&
        (() =>
          `SELECT ${withAtoms('j.x', 't.id')} FROM item t,
             JSON_TABLE(${this.call('same_doc', 't.doc')}, '$.b[*]' COLUMNS (x INT PATH '$')) AS j${this.#where()}`),
      lateral:
        isMysql &&
        (() =>
          `SELECT ${withAtoms('l.x', 't.id')} FROM item t,
             LATERAL ${this.subquery(row, (from, own) => `SELECT ${this.integer(own, 1)} AS x ${from}`)} AS l`),
    };
    const shapes = Object.entries(sorted).map(([name, write]) => [name, write && (() => this.#sorted(write()))]);
    return {
      ...Object.fromEntries(shapes),
      plainRollup: () =>
        `SELECT t.g, ${this.total(row.integer())} AS b, ${this.call('tag', 'COUNT(*)')} ${this.#from()}
           GROUP BY t.g WITH ROLLUP${isMysql ? ' ORDER BY 1, 2, 3' : ''}`,
      columns: () =>
        `SELECT t.*, ${this.call('same_doc', 't.doc')}, ${this.call('same_time', 't.seen')} FROM item t${this.#where()}
           ORDER BY ${this.call('inc', this.pick('t.n', '-t.n'))}, t.id`,
      foundRows: () => this.#sorted(`SELECT SQL_CALC_FOUND_ROWS ${this.#items(row, 1)} ${this.#from()}`),
      call: this.isServer && (() => `CALL show_both(${this.#constant()}, ${this.#constant('text')})`),
      routineError: () => `SELECT t.id FROM item t WHERE ${this.call('nonzero', this.pick('t.n', 't.id - 8'))} > 1`,
    };
  }

  /** By name, the shapes of write that the flavor has. */
  writes() {
    const row = this.#row;
    const onKey = () => `u.k = ${this.call('inc', 't.id')} AND u.place = 1`;
    const keyless = this.atomsOf(
      () => 'x',
      () => 'y',
    );
    const returning = () => `RETURNING id, ${this.call('inc', 'id')} AS a, ${this.call('tag', 'note')}`;
    return {
      insertValues: () =>
        `${this.pick('REPLACE', 'INSERT IGNORE')} INTO target VALUES ${this.#values(1)}, ${this.#values(2)}`,
      insertSelect: () => `INSERT INTO target ${this.#selected(this.call('inc', 't.id + 9'))}`,
      onDuplicate: () => {
        const rows = this.pick(`VALUES ${this.#values(2)}, ${this.#values(4)}, ${this.#values(2)}`, () =>
          this.#selected('t.id'),
        );
        return `INSERT INTO target ${rows} ${this.#onDuplicate()}`;
      },
      returning:
        this.flavor === 'mariadb' &&
        (() =>
          this.pick(
            () => `INSERT INTO target VALUES ${this.#values(7)}, ${this.#values(8)} ${returning()}`,
            () => `DELETE FROM target WHERE id < ${this.call('inc', 'whole')} OR id = 3 ${returning()}`,
          )),
      update: () =>
        `UPDATE ${this.pick('item', 'item', this.isServer && 'early')} t SET ${this.#assignments()}${this.#where()}${this.pick('', ' ORDER BY t.id DESC LIMIT 2')}`,
      updateJoin: () =>
        `UPDATE item t ${this.pick('', 'LEFT ')}JOIN part u ON ${onKey()} SET t.n = ${this.call('inc', 'u.cost + t.id')}${this.isServer ? `, u.label = ${this.call('tag', 't.g')}` : ''}
           WHERE ${this.condition({ ...row, outer: undefined }, 0)}`,
      updateKeyless: () => `UPDATE keyless SET x = ${this.integer(keyless, 2)}${this.#where(keyless)}`,
      delete: () =>
        `DELETE FROM item WHERE ${this.condition(this.rowOf('item'), 1)}${this.pick('', ' ORDER BY id LIMIT 2')}`,
      deleteJoin: () =>
        `DELETE ${this.pick('t', this.isServer && 't, u')} FROM item t JOIN part u ON ${onKey()} WHERE ${this.condition(row, 0)}`,
      deleteKeyless: () => `DELETE FROM keyless WHERE ${this.condition(keyless, 1)}`,
    };
  }
}
