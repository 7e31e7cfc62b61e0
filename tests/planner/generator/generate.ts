import fc from 'fast-check';
import { sidesOf } from './expression-writer.js';
import { StatementWriter } from './statement-writer.js';

const STRICT = 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO';
const EVERYWHERE = [
  STRICT,
  STRICT,
  `${STRICT},ANSI_QUOTES`,
  `${STRICT},NO_BACKSLASH_ESCAPES`,
  `${STRICT},PIPES_AS_CONCAT`,
];
const ON_SERVERS = [...EVERYWHERE, '', 'TRADITIONAL', 'HIGH_NOT_PRECEDENCE,IGNORE_SPACE', 'NO_UNSIGNED_SUBTRACTION'];
const MODES = {
  embedded: EVERYWHERE,
  mysql: [...ON_SERVERS, 'ANSI'],
  mariadb: [...ON_SERVERS, 'ANSI', 'ORACLE', 'EMPTY_STRING_IS_NULL'],
};

/**
 * Seeded statements with calls over the tables of tables.ts, without end. They take the flavor's shapes in turn, and
 * each comes with its `sql_mode` and with its text for the oracle.
 */
export function* generate(seed, flavor) {
  const choices = fc.noBias(fc.array(fc.nat(99_999), { minLength: 700, maxLength: 700 }));
  for (let index = 0; ; index++) {
    const writer = new StatementWriter(fc.sample(choices, { seed: seed * 1e5 + index, numRuns: 1 })[0], flavor);
    const writes = writer.writes();
    const shapes = Object.entries({ ...writer.queries(), ...writes }).filter(([, write]) => write);
    const [shape, write] = shapes[index % shapes.length];
    writer.mode = writer.pick(...MODES[flavor]);
    const [sql, oracleSql] = sidesOf(write());
    if (/\b(?:c|lua|js)_\w+["`]? ?\(/i.test(sql))
      yield { shape, mode: writer.mode, sql, oracleSql, isWrite: shape in writes };
  }
}
