import { LONGBLOB, LONGTEXT, type SqlType, sqlType } from '../../../core/sql-type.js';
import { parseType } from '../../../core/type-text.js';
import { hostFunction } from '../../embedded/duckdb/host-functions.js';
import { textType } from '../text-type.js';

/** How a column of a Parquet file is read. All SQL here is DuckDB's. */
export interface ParquetColumn {
  /** Has the `storageType` of the column's type. */
  readonly sql: string;
  /** An aggregate over the file, whose value `type` gets. */
  readonly measure?: string;
  type(measured: number): SqlType;
  /** A condition for values that the type cannot hold. They are refused, unless `sql` has made them what `becomes` says. */
  readonly misfit?: { readonly sql: string; readonly what: string; readonly becomes?: string };
}

const PLAIN_TYPES: Readonly<Record<string, string>> = {
  ...{ TINYINT: 'TINYINT', SMALLINT: 'SMALLINT', INTEGER: 'INT', BIGINT: 'BIGINT' },
  ...{ UTINYINT: 'TINYINT UNSIGNED', USMALLINT: 'SMALLINT UNSIGNED' },
  ...{ UINTEGER: 'INT UNSIGNED', UBIGINT: 'BIGINT UNSIGNED' },
};

export function parquetColumn(value: string, engineType: string): ParquetColumn {
  const fixed = (sql: string, type: string): ParquetColumn => ({ sql, type: () => parseType(type) });
  const plain = /^DECIMAL\(\d+,\d+\)$/.test(engineType) ? engineType : PLAIN_TYPES[engineType];
  if (plain) return fixed(value, plain);
  if (engineType === 'JSON' || /^(?:STRUCT|MAP|UNION|VARIANT)|\]$/.test(engineType)) return jsonColumn(value);
  if (engineType.startsWith('TIMESTAMP')) return timestampColumn(value, engineType);
  switch (engineType) {
    case 'BOOLEAN':
      return fixed(`CAST(${value} AS TINYINT)`, 'BOOLEAN');
    case 'FLOAT':
    case 'DOUBLE':
      return {
        ...fixed(`CASE WHEN isfinite(${value}) THEN ${value} END`, engineType),
        misfit: { sql: `NOT isfinite(${value})`, what: 'NaN or infinite', becomes: 'NULL' },
      };
    case 'DATE':
      return { ...fixed(value, 'DATE'), misfit: outsideCalendar(value) };
    case 'TIME':
      return withFraction('TIME', `epoch_us(${value})`, `epoch_us(${value})`);
    case 'BLOB':
      return {
        sql: value,
        measure: `max(octet_length(${value}))`,
        type: (longest) => (longest <= 0xffff ? sqlType('BLOB') : LONGBLOB),
      };
    case 'VARCHAR':
      return { sql: value, measure: `max(strlen(${value}))`, type: textType };
    default:
      return { sql: `CAST(${value} AS VARCHAR)`, type: () => (engineType === 'UUID' ? textType(0) : LONGTEXT) };
  }
}

/** JSON has no NaN and no Infinity, but DuckDB writes them. */
const withoutNaN = hostFunction((json: string) => {
  let isInString = false;
  return json.replace(/\\.|"|NaN|-?Infinity/g, (token) => {
    if (token === '"') isInString = !isInString;
    return isInString || token === '"' ? token : 'null';
  });
});

function jsonColumn(value: string): ParquetColumn {
  const json = `CAST(CAST(${value} AS JSON) AS VARCHAR)`;
  const sql = `CASE WHEN regexp_matches(${json}, 'NaN|Infinity') THEN ${withoutNaN(json)} ELSE ${json} END`;
  const misfit = { sql: `${sql} <> ${json}`, what: 'with a NaN or an infinity inside', becomes: "JSON's null" };
  return { sql, type: () => sqlType('JSON'), misfit };
}

function timestampColumn(value: string, engineType: string): ParquetColumn {
  const micros = `CASE WHEN isfinite(${value}) THEN epoch_us(${value}) END`;
  const column = withFraction('DATETIME', `make_timestamp(${micros})`, micros);
  if (engineType !== 'TIMESTAMP_NS') return { ...column, misfit: outsideCalendar(value, column.sql) };
  return { ...column, misfit: { sql: `epoch_ns(${value}) % 1000 <> 0`, what: 'finer than a microsecond' } };
}

function withFraction(name: string, sql: string, micros: string): ParquetColumn {
  const measure = `max(CASE WHEN ${micros} % 1000 <> 0 THEN 6 WHEN ${micros} % 1000000 <> 0 THEN 3 END)`;
  return { sql, measure, type: (scale) => parseType(`${name}(${scale})`) };
}

function outsideCalendar(value: string, date = value): NonNullable<ParquetColumn['misfit']> {
  return { sql: `NOT isfinite(${value}) OR year(${date}) NOT BETWEEN 1 AND 9999`, what: 'outside the years 1 to 9999' };
}
