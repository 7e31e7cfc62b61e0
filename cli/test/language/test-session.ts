import type { SqlError } from '../../../core/errors.js';
import { shortened } from '../../../core/wording.js';
import type { Account, TextAnswer, TextResult } from '../text-client.js';
import { Connections } from './connections.js';
import { type ExpectedErrors, errorName } from './expected-errors.js';
import { Modifiers } from './modifiers.js';
import { ResultLog } from './result-log.js';
import { Variables } from './variables.js';

const QUOTED_SQL_BYTES = 200;

/** The state of a running test, and how its statements come into the result. */
export class TestSession {
  readonly account: Account;
  readonly signal: AbortSignal;
  readonly connections: Connections;
  readonly log = new ResultLog();
  readonly variables = new Variables();
  /** Each has the commands `enable_NAME` and `disable_NAME`. */
  readonly switches = {
    query_log: true,
    result_log: true,
    connect_log: true,
    warnings: true,
    info: false,
    abort_on_error: true,
  };
  delimiter = ';';
  isVertical = false;
  /** The next statement is only sent. */
  sendsNext = false;
  modifiers = new Modifiers();
  /** Set for the command right after `error`. */
  expectedErrors: ExpectedErrors | undefined;

  constructor(port: number, account: Account, signal: AbortSignal) {
    this.account = account;
    this.signal = signal;
    this.connections = new Connections(port);
    this.variables.set('MASTER_MYPORT', String(port));
    this.variables.set('mysql_errno', '-1');
    this.variables.set('mysql_errname', '<No error>');
  }

  async run(sql: string, isVertical = this.isVertical): Promise<void> {
    const onlySends = this.sendsNext;
    this.sendsNext = false;
    const connection = this.connections.idle;
    if (this.switches.query_log) this.log.line(this.modifiers.text(sql) + this.delimiter);
    connection.sent = { sql, answer: connection.client.query(sql) };
    if (onlySends) this.modifiers = new Modifiers();
    else await this.reap(isVertical);
  }

  async reap(isVertical = this.isVertical): Promise<void> {
    const connection = this.connections.current;
    if (!connection.sent) throw new Error('There is nothing to reap on this connection');
    const { sql, answer } = connection.sent;
    const { results, error } = await answer;
    connection.sent = undefined;
    if (this.switches.result_log) {
      for (const result of results) this.#logResult(result, isVertical);
      if (!error && this.switches.warnings && results.at(-1)!.warningCount > 0) await this.#logWarnings(isVertical);
    }
    this.conclude(sql, error);
    this.modifiers = new Modifiers();
  }

  /** Runs a query for its value. Undefined if it failed as expected. */
  async ask(sql: string): Promise<TextResult | undefined> {
    const { results, error }: TextAnswer = await this.connections.idle.client.query(sql);
    this.#check(sql, error);
    if (!error && results[0]!.names.length === 0)
      throw new Error(`${quoted(sql)} returns no rows to take a value from`);
    return results[0];
  }

  /** Holds the outcome of a statement or a login against what was expected. */
  conclude(subject: string, error: SqlError | undefined): void {
    this.variables.set('mysql_errno', String(error?.code ?? 0));
    this.variables.set('mysql_errname', error ? errorName(error.code) : '');
    this.#check(subject, error);
  }

  #check(subject: string, error: SqlError | undefined): void {
    this.signal.throwIfAborted();
    const expected = this.expectedErrors;
    if (!error) {
      if (expected?.allowsSuccess === false) throw new Error(`${quoted(subject)} succeeded, but ${wish(expected)}`);
      return;
    }
    if (expected ? !expected.allows(error) : this.switches.abort_on_error) {
      const failure = `${quoted(subject)} failed with ${error.code} ${errorName(error.code)}`;
      throw new Error(`${failure}${expected ? `, but ${wish(expected)}` : ''}: ${error.message}${hintFor(subject)}`);
    }
    if (!this.switches.result_log) return;
    if (expected?.detail === 'mention') this.log.line('Got one of the listed errors');
    else if (expected?.detail !== 'nothing') {
      this.log.line(`ERROR ${this.modifiers.text(error.sqlState)}: ${this.modifiers.text(error.message)}`);
    }
  }

  #logResult(result: TextResult, isVertical: boolean): void {
    if (result.names.length > 0 && !isVertical) this.log.header(result, this.modifiers);
    this.log.rows(result, this.modifiers, isVertical);
    if (!this.switches.info) return;
    this.log.line(`affected rows: ${result.affectedRows}`);
    if (result.info) this.log.line(`info: ${result.info}`);
  }

  async #logWarnings(isVertical: boolean): Promise<void> {
    const { results, error } = await this.connections.current.client.query('SHOW WARNINGS');
    if (error) throw new Error(`SHOW WARNINGS failed: ${error.message}`);
    if (results[0]!.rows.length === 0) return;
    this.log.line('Warnings:');
    this.log.rows(results[0]!, this.modifiers, isVertical);
  }
}

function quoted(sql: string): string {
  return `'${shortened(sql, QUOTED_SQL_BYTES)}'`;
}

function wish(expected: ExpectedErrors): string {
  return `it should have failed with ${expected.text}`;
}

function hintFor(sql: string): string {
  const cutsBody = sql.split('$$').length === 2;
  return cutsBody ? "\nA test does not know $$: before a body that holds a semicolon, write 'delimiter |;'" : '';
}
