import { Cursor } from './cursor.js';
import { readArithmetic, readExpression } from './read-expression.js';
import { readQuery } from './read-query.js';
import type { Expression, Query } from './tree.js';

/** Ties the rules of the grammar together, so that none has to import one that imports it. */
export class Parser extends Cursor {
  query(): Query {
    return readQuery(this);
  }

  expression(): Expression {
    return readExpression(this);
  }

  arithmetic(): Expression {
    return readArithmetic(this);
  }
}
