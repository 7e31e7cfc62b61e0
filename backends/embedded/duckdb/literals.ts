/** DuckDB's SQL for a text. Its parser stops at a NUL, so such a text goes as bytes. */
export function textSql(text: string): string {
  return text.includes('\0') ? `decode(${bytesSql(Buffer.from(text))})` : `'${text.replaceAll("'", "''")}'`;
}

export function bytesSql(bytes: Buffer): string {
  return `unhex('${bytes.toString('hex')}')`;
}

export function castSql(sql: string, type: string): string {
  return `CAST(${sql} AS ${type})`;
}
