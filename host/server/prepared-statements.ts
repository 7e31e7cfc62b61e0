import type { Column } from '../../core/column.js';
import { notSupported, sqlError } from '../../core/errors.js';
import { okResult, type Result, type RowsResult } from '../../core/result.js';
import { readTokens } from '../../core/sql/read-tokens.js';
import { sqlType } from '../../core/sql-type.js';
import { ByteReader } from '../../protocol/byte-reader.js';
import { COMMAND, HEADER, LAST_STATEMENT } from '../../protocol/constants.js';
import type { Parameter } from '../../protocol/parameters.js';
import type { Conversation } from './conversation.js';
import { Cursors } from './cursors.js';
import { nameParameterItems } from './name-parameter-items.js';
import { type Placeholder, parameterLiteral, placeholdersOf, substitute } from './parameter-literal.js';
import { PreparedStatement } from './prepared-statement.js';
import { writeDefinitions } from './result-sender.js';

const MAX_STATEMENTS = 16382;
const MAX_PARAMETERS = 0xffff;
const READ_ONLY_CURSOR = 1;
/** Where COM_STMT_EXECUTE has its flags: after the command and the id. */
const EXECUTE_FLAGS = 5;
const PARAMETER_COLUMN: Column = { name: '?', type: sqlType('VARBINARY', { length: 0 }), nullable: true };

export const STATEMENT_COMMANDS: ReadonlySet<number> = new Set([
  ...[COMMAND.execute, COMMAND.bulkExecute, COMMAND.sendLongData],
  ...[COMMAND.fetch, COMMAND.resetStatement, COMMAND.closeStatement],
]);

type Run = (sql: string, signal: AbortSignal) => Promise<Result>;

/** The prepared statements that rowhook answers itself, by running their text with literals for the parameters. */
export class PreparedStatements {
  readonly #conversation: Conversation;
  readonly #run: Run;
  readonly #statements = new Map<number, PreparedStatement>();
  readonly #cursors: Cursors;
  #nextId: number;
  #lastId = LAST_STATEMENT;
  #heldBytes = 0;

  constructor(conversation: Conversation, firstId: number, run: Run) {
    this.#conversation = conversation;
    this.#cursors = new Cursors(conversation);
    this.#nextId = firstId;
    this.#run = run;
  }

  /** Of the statements' text and their long data. */
  get heldBytes(): number {
    return this.#heldBytes;
  }

  /** Must be called at each COM_STMT_PREPARE, so that after one that fails there is no last statement. */
  forgetLast(): void {
    this.#lastId = LAST_STATEMENT;
  }

  clear(): void {
    this.#statements.clear();
    this.#cursors.closeAll();
    this.#heldBytes = 0;
  }

  async prepare(text: string, describe: (sql: string) => Promise<readonly Column[]>): Promise<void> {
    const conversation = this.#conversation;
    const { sql, placeholders } = await this.#read(text);
    if (placeholders.length > MAX_PARAMETERS) {
      throw sqlError('tooManyStatements', `A prepared statement may have at most ${MAX_PARAMETERS} parameters`);
    }
    if (this.#statements.size >= MAX_STATEMENTS || sql.length > this.#room) {
      const limit = `${MAX_STATEMENTS} prepared statements, of twice --max-packet together`;
      throw sqlError('tooManyStatements', `A connection may hold ${limit}: close those that are done with`);
    }
    const columns = await describe(sql);
    const database = await conversation.currentDatabase();
    const { format, status } = conversation;
    const id = this.#nextId++;
    this.#statements.set(
      id,
      new PreparedStatement({ sql, placeholders, database, mode: conversation.session.sqlMode }),
    );
    this.#heldBytes += sql.length;
    this.#lastId = id;
    const { output } = conversation.client.stream;
    output.begin().uint(HEADER.ok, 1).uint(id, 4).uint(columns.length, 2).uint(placeholders.length, 2).zeros(3).end();
    for (const list of [placeholders.map(() => PARAMETER_COLUMN), columns]) {
      if (list.length > 0) writeDefinitions(output, list, format, status);
    }
  }

  async #read(text: string): Promise<{ sql: string; placeholders: Placeholder[] }> {
    const { session, client } = this.#conversation;
    const account = client.context.routines.budget.open();
    try {
      const given = await readTokens(text, session.sqlMode, account);
      const sql = nameParameterItems(text, given);
      const { tokens } = sql === text ? given : await readTokens(sql, session.sqlMode, account);
      return { sql, placeholders: placeholdersOf(tokens) };
    } finally {
      account.close();
    }
  }

  /** Takes one of `STATEMENT_COMMANDS`. An error that it throws is the answer. */
  async handle(payload: Buffer): Promise<void> {
    const reader = new ByteReader(payload);
    const command = reader.uint(1);
    const givenId = reader.remaining >= 4 ? reader.uint(4) : 0;
    const id = givenId === LAST_STATEMENT ? this.#lastId : givenId;
    const statement = this.#statements.get(id);
    if (!statement) {
      if (command === COMMAND.closeStatement || command === COMMAND.sendLongData) return;
      throw sqlError('unknownStatement', `Unknown prepared statement handler (${givenId})`);
    }
    if (command === COMMAND.fetch) return this.#cursors.fetch(id, reader.uint(4));
    if (command !== COMMAND.sendLongData) this.#cursors.close(id);
    const room = this.#room;
    this.#heldBytes -= statement.longDataBytes;
    if (command === COMMAND.sendLongData) {
      statement.addLongData(reader, room);
      this.#heldBytes += statement.longDataBytes;
    } else if (command === COMMAND.execute) {
      const parameters = statement.readExecution(reader);
      await this.#execute(statement, parameters, payload[EXECUTE_FLAGS]! & READ_ONLY_CURSOR ? id : undefined);
    } else {
      statement.reset();
      if (command === COMMAND.closeStatement) {
        this.#statements.delete(id);
        this.#heldBytes -= statement.facts.sql.length;
      } else if (command === COMMAND.resetStatement) this.#conversation.succeed();
      else await this.#executeBulk(statement, statement.readBulkExecution(reader));
    }
  }

  get #room(): number {
    return 2 * this.#conversation.client.stream.input.maxPayload - this.#heldBytes;
  }

  async #execute(statement: PreparedStatement, parameters: readonly Parameter[], cursorId?: number): Promise<void> {
    const run = (signal: AbortSignal): Promise<Result> => this.#runBound(statement, parameters, signal);
    const keepRows =
      cursorId === undefined
        ? undefined
        : (result: RowsResult, signal: AbortSignal) => this.#cursors.open(cursorId, result, signal);
    await this.#conversation.answer(statement.facts.sql, run, { isBinary: true, keepRows });
  }

  async #executeBulk(statement: PreparedStatement, rows: readonly Parameter[][]): Promise<void> {
    const runAll = async (signal: AbortSignal): Promise<Result> => {
      let total = okResult();
      for (const parameters of rows) {
        signal.throwIfAborted();
        const result = await this.#runBound(statement, parameters, signal);
        if (result.kind === 'rows') {
          await result.close();
          throw sqlError('cannotPrepare', 'A statement that returns rows cannot be executed in bulk');
        }
        total = okResult({
          affectedRows: total.affectedRows + result.affectedRows,
          warningCount: total.warningCount + result.warningCount,
          lastInsertId: total.lastInsertId || result.lastInsertId,
        });
      }
      return total;
    };
    const conversation = this.#conversation;
    await conversation.answer(statement.facts.sql, (signal) => conversation.session.atomically(() => runAll(signal)));
  }

  async #runBound(
    { facts }: PreparedStatement,
    parameters: readonly Parameter[],
    signal: AbortSignal,
  ): Promise<Result> {
    const conversation = this.#conversation;
    // A server would go on using the tables of the database in which the statement was prepared.
    if ((await conversation.currentDatabase()) !== facts.database && facts.database !== undefined) {
      throw notSupported('USE between preparing a statement and executing it', 'prepare it again');
    }
    const { clientCharset, session } = conversation;
    const { sql, placeholders } = facts;
    if (
      session.sqlMode.noBackslashEscapes !== facts.mode.noBackslashEscapes ||
      session.sqlMode.ansiQuotes !== facts.mode.ansiQuotes
    ) {
      if (/["\\]/.test(sql))
        throw notSupported('a change of quoting in sql_mode after preparing a statement', 'prepare it again');
    }
    const literals = parameters.map((parameter, index) =>
      parameterLiteral(parameter, placeholders[index]!, clientCharset, session.sqlMode),
    );
    return this.#run(substitute(sql, placeholders, literals), signal);
  }
}
