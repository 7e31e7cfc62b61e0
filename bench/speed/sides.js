// A side is one way to do a case's work. `answer` does it once, untimed, and returns what the other side must match;
// `time` returns seconds; `at` names the listener that it uses.
import { text } from 'node:stream/consumers';
import { mysqlProgram } from '../../tests/support/mysql-server.js';
import { runClient, runProgram } from './processes.js';
import { median } from './report.js';
import { connectTo, runStatements } from './rig.js';

const SYSBENCH_SECONDS = 2;
const SYSBENCH_ROWS = 10_000;

/** `comparable` keeps the part of the output that both sides share. */
export function statement(at, sql, comparable = (output) => output) {
  const run = async (rig, consume) => runClient((await rig.listener(at)).port, sql, consume);
  return {
    at,
    answer: async (rig) => comparable((await run(rig, text)).output),
    time: async (rig) => (await run(rig)).seconds,
  };
}

/**
 * The median time of `count` statements, one after the other on one connection. `sqlOf` gets each one's number, from 1.
 * A write is followed by `check`, which gives its answer, and is rolled back.
 */
export function repeated(at, count, sqlOf, { check, isPrepared } = {}) {
  async function run(rig) {
    const connection = await connectTo(await rig.listener(at));
    const times = [];
    const answers = [];
    try {
      for (let number = 1; number <= count; number++) {
        const sql = sqlOf(number);
        if (check) await connection.query('BEGIN');
        const start = performance.now();
        const [rows] = await (isPrepared ? connection.execute(sql, [number]) : connection.query(sql));
        times.push((performance.now() - start) / 1000);
        answers.push(check ? (await connection.query(check))[0] : rows);
        if (check) await connection.query('ROLLBACK');
      }
    } finally {
      await connection.end();
    }
    return { seconds: median(times), answer: answers.join('\n') };
  }
  return { at, answer: async (rig) => (await run(rig)).answer, time: async (rig) => (await run(rig)).seconds };
}

/** The server's own dump program. `comparable` gets its output. */
export function dump(at, user, table, comparable) {
  async function run(rig, consume) {
    const { port } = await rig.listener(at);
    const login = ['--no-defaults', '--host=127.0.0.1', `--port=${port}`, `--user=${user}`];
    const program = rig.isMysql ? [mysqlProgram('mysqldump'), '--set-gtid-purged=OFF'] : ['mariadb-dump'];
    const options = ['--single-transaction', '--no-tablespaces', '--compact', '--no-create-info', ...program.slice(1)];
    return runProgram(program[0], [...login, ...options, 'test', table], consume);
  }
  return {
    at,
    answer: async (rig) => comparable((await run(rig, text)).output),
    time: async (rig) => (await run(rig)).seconds,
  };
}

/** The seconds per statement of `sysbench oltp_point_select` with 8 threads. */
export function pointSelects(at) {
  async function sysbench({ port }, ...args) {
    const login = ['--mysql-host=127.0.0.1', `--mysql-port=${port}`, '--mysql-user=root', '--mysql-db=test'];
    const all = ['oltp_point_select', ...login, `--table-size=${SYSBENCH_ROWS}`, ...args];
    return (await runProgram('sysbench', all, text)).output;
  }
  async function time(rig) {
    const report = await sysbench(await rig.listener(at), '--threads=8', `--time=${SYSBENCH_SECONDS}`, 'run');
    if (!/ignored errors:\s+0 /.test(report)) throw new Error('sysbench met errors');
    return 1 / Number(/queries:\s+\d+\s+\(([\d.]+) per sec/.exec(report)[1]);
  }
  async function answer(rig) {
    const tables = await runStatements(rig.server, ["SHOW TABLES LIKE 'sbtest1'"]);
    if (tables.length === 0) await sysbench(rig.server, 'prepare');
    await time(rig);
    return (await runStatements(await rig.listener(at), ['SELECT c FROM sbtest1 ORDER BY id'])).join('\n');
  }
  return { at, answer, time };
}

/** Node from start to exit. */
export function command(args, comparable) {
  return {
    answer: async () => comparable((await runProgram(process.execPath, args, text)).output),
    time: async () => (await runProgram(process.execPath, args)).seconds,
  };
}
