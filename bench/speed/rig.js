import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import mysql from 'mysql2/promise';
import { freePort } from '../../tests/support/free-port.js';
import { startMariadb } from '../../tests/support/mariadb-server.js';
import { startMysql } from '../../tests/support/mysql-server.js';
import { runProgram, startListener } from './processes.js';
import { HOST_ROUTINES, ON_SERVER, STORED_AGGREGATE, salesTable, TABLE_COLUMNS } from './schema.js';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
export const ROWHOOK = pathOf('../../bin/rowhook.js');

export function connectTo({ port }) {
  return mysql.createConnection({ host: '127.0.0.1', port, user: 'root', database: 'test', rowsAsArray: true });
}

export async function runStatements(listener, statements) {
  const connection = await connectTo(listener);
  try {
    let rows;
    for (const sql of statements) [rows] = await connection.query(sql);
    return rows;
  } finally {
    await connection.end();
  }
}

/** A private server with the table `sales`, and whatever the cases put in front of it. */
export class Rig {
  #settings;
  #folder;
  #started = new Map();

  static async start(settings) {
    const rig = new Rig();
    rig.#settings = settings;
    rig.#folder = mkdtempSync(join(tmpdir(), 'rowhook-bench-'));
    await runProgram('gcc', ['-O2', '-shared', '-fPIC', '-o', join(rig.#folder, 'scalar.so'), pathOf('scalar.c')]);
    const flags = [`--plugin-dir=${rig.#folder}`, '--innodb-buffer-pool-size=1500M'];
    rig.isMysql = settings.server === 'mysql';
    rig.server = await (rig.isMysql
      ? startMysql([
          ...flags,
          '--innodb-redo-log-capacity=512M',
          '--skip-log-bin',
          `--cte-max-recursion-depth=${2 ** 31}`,
        ])
      : startMariadb([...flags, '--innodb-log-file-size=512M']));
    const own = rig.isMysql ? [] : [STORED_AGGREGATE];
    await runStatements(rig.server, [salesTable('sales', settings.rows, rig.isMysql), ...ON_SERVER, ...own]);
    const host = await rig.startHost();
    await runStatements(host, HOST_ROUTINES).finally(host.stop);
    return rig;
  }

  async serverVersion() {
    const [[version]] = await runStatements(this.server, ['SELECT VERSION()']);
    return `${this.isMysql ? 'MySQL' : 'MariaDB'} ${version.split('-')[0]}`;
  }

  /** The caller stops it. */
  async startHost(flags = ['--upstream', this.server.url]) {
    const { profile } = this.#settings;
    const port = await freePort();
    const node = profile ? ['--cpu-prof', `--cpu-prof-dir=${profile}`] : [];
    const serve = ['serve', '--port', String(port), '--plugin-dir', this.#folder, '--routine-timeout', '600'];
    return startListener([...node, ROWHOOK, ...serve, ...flags], port);
  }

  /** `server`, `host`, `fengari`, `v8`, `serial`, `embedded` or `pipe`, started at the first call. */
  async listener(name) {
    if (name === 'server') return this.server;
    if (!this.#started.has(name)) this.#started.set(name, await this.#startNamed(name));
    return this.#started.get(name);
  }

  async #startNamed(name) {
    if (name === 'host') return this.startHost();
    if (name === 'fengari') return this.startHost(['--upstream', this.server.url, '--lua-engine', 'fengari']);
    if (name === 'v8') return this.startHost(['--upstream', this.server.url, '--js-engine', 'v8']);
    if (name === 'serial') return this.startHost(['--upstream', this.server.url, '--parallel-runners', '1']);
    if (name === 'pipe') {
      const port = await freePort();
      return startListener([pathOf('pipe-relay.js'), String(port), String(this.server.port)], port);
    }
    const file = join(this.#folder, 'exported.tsv');
    await runStatements(this.server, [`SELECT * FROM sales INTO OUTFILE ${mysql.escape(file)}`]);
    const host = await this.startHost(['--load', file, '--header-line', '0']);
    const copy = [
      `CREATE TABLE sales ${TABLE_COLUMNS}`,
      'INSERT INTO sales SELECT * FROM exported',
      'DROP TABLE exported',
    ];
    await runStatements(host, copy);
    return host;
  }

  async stop() {
    for (const listener of this.#started.values()) await listener.stop();
    await this.server.stop();
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
