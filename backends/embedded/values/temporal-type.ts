import { type SqlType, sqlType } from '../../../core/sql-type.js';

export type TemporalName = 'DATE' | 'TIME' | 'DATETIME' | 'TIMESTAMP';

export function temporalType(name: TemporalName, digits = 0): SqlType {
  const scale = name === 'DATE' ? 0 : Math.min(digits, 6);
  return sqlType(name, { scale, length: sqlType(name).length + (scale > 0 ? scale + 1 : 0) });
}
