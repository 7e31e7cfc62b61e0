import type { Statement } from '../statement.js';
import { compileExpression } from './expression.js';
import { compileQuery } from './query.js';
import { type Compiler, detachedScope, type Scope } from './scope.js';

const COMPILER: Compiler = { expression: compileExpression, query: compileQuery };

/** The scope in which the compiling of a statement starts. */
export function emptyScope(statement: Statement): Scope {
  return detachedScope({ compile: COMPILER, statement });
}
