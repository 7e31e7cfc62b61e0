// What the command line needs of the layers below, since cli/ may import only from host/.
export * from '../backends/embedded/load/load-options.js';
export * from '../core/batch.js';
export * from '../core/cells.js';
export * from '../core/column.js';
export * from '../core/decimal-text.js';
export * from '../core/errors.js';
export * from '../core/float-text.js';
export * from '../core/result.js';
export * from '../core/sql/lexer.js';
export * from '../core/sql/quote.js';
export * from '../core/sql/script-decoder.js';
export * from '../core/sql/script-splitter.js';
export * from '../core/sql/statement-end.js';
export * from '../core/sql/token-cursor.js';
export * from '../core/sql-type.js';
export * from '../core/type-text.js';
export * from './server/listen-options.js';
