import { Advisor } from '../analyse/advise/advisor.js';
import { consult, type Facts } from '../analyse/advise/facts.js';
import { defineProcedure } from '../procedures/define-procedure.js';
import type { Connection, QueryOptions } from './connection.js';
import type { Host } from './host.js';

export { ADVICE_COLUMNS, type AdviceRow, type CommonValue, cellsOf } from '../analyse/advise/advice-row.js';
export type { Advisor, Finding } from '../analyse/advise/advisor.js';
export type { Histogram } from '../analyse/advise/profile/histogram.js';
export type { Change } from '../analyse/advise/rules/change.js';
export type { Hint } from '../analyse/advise/rules/hint.js';

const PROCEDURE = 'rowhook_advisor';

export interface OpenAdvisor {
  /** It has seen the query's rows, and takes more. */
  readonly advisor: Advisor;
  /** The database's warnings about the query. */
  readonly warnings: readonly string[];
}

/** Runs ADVISE's rules in this process, where they outlive one statement, so that a table can be read in parts. */
export class AdviceSource {
  #opened: Advisor | undefined;

  constructor(host: Host) {
    const procedure = defineProcedure({
      consult,
      create: ({ call }) => {
        const facts = call.facts as Facts;
        // The caller knows whether a LIMIT makes a sample.
        const advisor = new Advisor(call.columns, { ...facts, isLimited: facts.isLimited && call.args.length === 0 });
        this.#opened = advisor;
        return { rows: (_, batch) => advisor.add(batch) };
      },
    });
    host.register(PROCEDURE, procedure);
  }

  /** An advisor that has seen the rows of a query. */
  read(connection: Connection, select: string, options: QueryOptions): Promise<OpenAdvisor> {
    return this.#open(connection, `${select} PROCEDURE ${PROCEDURE}()`, options);
  }

  /** An advisor for the columns of a query with no LIMIT, which has seen no row yet. */
  prepare(connection: Connection, select: string, options: QueryOptions): Promise<OpenAdvisor> {
    return this.#open(connection, `${select} LIMIT 0 PROCEDURE ${PROCEDURE}('in parts')`, options);
  }

  async #open(connection: Connection, sql: string, options: QueryOptions): Promise<OpenAdvisor> {
    try {
      const { warnings } = await connection.query(sql, options);
      return { advisor: this.#opened!, warnings: warnings.map(({ message }) => message) };
    } finally {
      this.#opened = undefined;
    }
  }
}
