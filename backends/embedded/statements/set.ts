import { sqlError } from '../../../core/errors.js';
import { okResult, type Result } from '../../../core/result.js';
import { BIGINT, DOUBLE, familyOf, isNumeric } from '../../../core/sql-type.js';
import { emptyScope } from '../compile/empty-scope.js';
import { compileExpression } from '../compile/expression.js';
import { widened } from '../compile/number-type.js';
import type { SessionState } from '../session-state.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import { type Expression, literal } from '../syntax/tree.js';
import { unsupported } from '../unsupported.js';
import { SECOND } from '../values/calendar.js';
import { bytesConstant, type Constant, NULL, stringType, textConstant, UNSIGNED_BIGINT } from '../values/constant.js';

type Setter = (value: Constant | undefined) => () => void;

/** A variable holds an integer, a DECIMAL, a DOUBLE or a string, whatever it is given. */
export function setUserVariable(session: SessionState, name: string, { type, data }: Constant): void {
  const family = type.name === 'BIT' ? 'integer' : familyOf(type);
  let value: Constant = { ...NULL, type: stringType(0) };
  if (family === 'integer') value = { type: type.unsigned || type.name === 'BIT' ? UNSIGNED_BIGINT : BIGINT, data };
  else if (family === 'float') value = { type: DOUBLE, data };
  else if (family === 'decimal') value = { type: { ...type, zerofill: false }, data };
  else if (data !== null) value = typeof data === 'string' ? textConstant(data) : bytesConstant(data);
  session.userVariables.set(name, value);
}

export async function runDo(parser: Parser, statement: Statement): Promise<Result> {
  parser.expect('DO');
  const expressions = parser.expressions();
  parser.expectEnd();
  if (parser.locksRows) await statement.session.transaction.lockRows();
  await statement.evaluate(expressions.map((expression) => compileExpression(expression, emptyScope(statement))));
  return okResult();
}

/** All values are computed and checked before any is set. */
export async function runSet(parser: Parser, statement: Statement): Promise<Result> {
  parser.expect('SET');
  if (parser.is('PASSWORD', 'ROLE', 'STATEMENT')) throw unsupported(`SET ${parser.peek().keyword}`);
  const { session } = statement;
  const items = parser.list(() => readItem(parser, session));
  parser.expectEnd();
  if (parser.locksRows) await session.transaction.lockRows();
  const given = items.flatMap(([expression]) =>
    expression ? [compileExpression(expression, emptyScope(statement))] : [],
  );
  const values = await statement.evaluate(given.map(widened));
  const changes = items.map(([expression, setter]) => setter(expression && values.shift()));
  const hadAutocommit = session.variables.get('autocommit');
  for (const change of changes) change();
  if (!hadAutocommit && session.variables.get('autocommit')) await session.transaction.commit();
  return okResult();
}

function readItem(parser: Parser, session: SessionState): [Expression | undefined, Setter] {
  const { variables } = session;
  if (parser.acceptAny('NAMES', 'CHARSET') || parser.accept('CHARACTER', 'SET')) {
    const charset = parser.accept('DEFAULT') ? 'utf8mb4' : parser.nameOrString();
    const collation = parser.accept('COLLATE') && !parser.accept('DEFAULT') ? parser.nameOrString() : undefined;
    return [undefined, () => () => variables.setNames(charset, collation)];
  }
  const { kind, value } = parser.peek();
  if (kind === 'variable' && !value.startsWith('@@')) {
    const name = parser.userVariable();
    parser.expectAny('=', ':=');
    const expression = parser.expression();
    const id = expression.kind === 'call' && expression.name === 'LAST_INSERT_ID' ? expression.args[0] : undefined;
    const setter: Setter = (constant) => () => {
      setUserVariable(session, name, constant ?? NULL);
      if (id) session.lastInsertId = BigInt(String(constant?.data ?? 0));
    };
    return [id ? { kind: 'cast', operand: id, type: UNSIGNED_BIGINT, isSized: false } : expression, setter];
  }
  const scope = parser.acceptAny('GLOBAL', 'SESSION', 'LOCAL');
  const isCharacteristic = parser.accept('TRANSACTION') || parser.is('ISOLATION', 'READ');
  if (isCharacteristic && scope !== 'GLOBAL') {
    const [name, text] = readCharacteristic(parser);
    const setNext = (): void => {
      session.transaction.nextSettings.set(name, name === 'tx_isolation' ? text : text === 'ON');
    };
    return [undefined, () => (parser.tokens[1]?.keyword === 'TRANSACTION' ? setNext : variables.prepare(name, text))];
  }
  const { name, isGlobal } =
    kind === 'variable' ? parser.systemVariable() : { name: parser.name().toLowerCase(), isGlobal: scope === 'GLOBAL' };
  if (isGlobal) throw unsupported('SET GLOBAL', 'set the variable in each session');
  parser.expectAny('=', ':=');
  if (name === 'timestamp') return [readSetting(parser), (constant) => pinningTime(session, constant)];
  return [
    readSetting(parser),
    (constant) => variables.prepare(name, constant && (constant.data === null ? null : String(constant.data))),
  ];
}

/** 0 and DEFAULT let the clock run again. */
function pinningTime(session: SessionState, seconds: Constant | undefined): () => void {
  if (seconds && (!isNumeric(seconds.type) || seconds.data === null)) {
    throw sqlError('wrongVariableType', "Incorrect argument type to variable 'timestamp'");
  }
  const micros = Math.round(Number(seconds?.data ?? 0) * SECOND);
  if (micros < 0 || micros >= 2 ** 31 * SECOND) {
    throw sqlError('wrongVariableValue', `Variable 'timestamp' can't be set to the value of '${seconds?.data}'`);
  }
  return () => {
    session.pinnedTime = micros || undefined;
  };
}

function readCharacteristic(parser: Parser): [name: string, value: string] {
  if (parser.accept('READ')) return ['tx_read_only', parser.expectAny('ONLY', 'WRITE') === 'ONLY' ? 'ON' : 'OFF'];
  parser.expect('ISOLATION', 'LEVEL');
  const first = parser.expectAny('READ', 'REPEATABLE', 'SERIALIZABLE');
  if (first === 'SERIALIZABLE') return ['tx_isolation', first];
  return [
    'tx_isolation',
    `${first}-${first === 'READ' ? parser.expectAny('COMMITTED', 'UNCOMMITTED') : parser.expectAny('READ')}`,
  ];
}

/** A bare word stands for itself. Undefined for DEFAULT. */
function readSetting(parser: Parser): Expression | undefined {
  if (parser.accept('DEFAULT')) return undefined;
  if (parser.is('ON', 'BINARY', 'ALL')) return literal(textConstant(parser.next().value));
  const expression = parser.expression();
  return expression.kind === 'column' ? literal(textConstant(expression.path.join('.'))) : expression;
}
