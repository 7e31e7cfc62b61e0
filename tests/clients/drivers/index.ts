import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import mysql from 'mysql2/promise';
import { isInstalled } from '../../support/programs.js';
import { startDriver } from './driver-process.js';

const HERE = fileURLToPath(new URL('.', import.meta.url));
const CONNECTOR_J = '/usr/share/java/mariadb-java-client.jar';
const CHARSETS = ['utf8mb4', 'latin1', 'gbk'];

/**
 * The installed drivers. `connect(port, charset)` gives `run(sql, values?)`, which returns a list of results with the
 * cells as text, and `close()`. In the binary modes, a statement with values is prepared on the server, once. They log in
 * as root, or with `DRIVER_USER` and `DRIVER_PASSWORD`.
 */
export function installedDrivers(scratch) {
  const inBothModes = (name, charsets, connect) =>
    ['text', 'binary'].map((mode) => ({
      name: `${name}, ${mode} protocol`,
      charsets,
      connect: (port, charset = 'utf8mb4') => connect(String(port), charset, mode),
    }));
  const drivers = inBothModes('mysql2', CHARSETS, connectMysql2);
  if (isInstalled('/usr/lib/python3/dist-packages/pymysql', 'python3-pymysql')) {
    const connect = (...args) => startDriver('/usr/bin/python3', [join(HERE, 'pymysql_driver.py'), ...args]);
    drivers.push(inBothModes('PyMySQL', CHARSETS, connect)[0]);
  }
  if (isInstalled('php', 'php-cli and php-mysql')) {
    const connect = (...args) => startDriver('php', ['-d', 'memory_limit=1G', join(HERE, 'pdo_driver.php'), ...args]);
    drivers.push(...inBothModes('PDO', CHARSETS, connect));
  }
  if (isInstalled('javac', 'default-jdk-headless') && isInstalled(CONNECTOR_J, 'libmariadb-java')) {
    drivers.push(...inBothModes('JDBC', ['utf8mb4'], (...args) => connectJdbc(scratch, args)));
  }
  return drivers;
}

function connectJdbc(scratch, args) {
  const quickStart = '-XX:TieredStopAtLevel=1';
  if (!existsSync(join(scratch, 'JdbcDriver.class'))) {
    execFileSync('javac', [`-J${quickStart}`, '-d', scratch, join(HERE, 'JdbcDriver.java')]);
  }
  return startDriver('java', [quickStart, '-cp', CONNECTOR_J + delimiter + scratch, 'JdbcDriver', ...args]);
}

async function connectMysql2(port, charset, mode) {
  const connection = await mysql.createConnection({
    ...{ host: '127.0.0.1', port: Number(port), database: 'test', charset },
    ...{ user: process.env.DRIVER_USER ?? 'root', password: process.env.DRIVER_PASSWORD },
    ...{ multipleStatements: true, rowsAsArray: true, dateStrings: true, supportBigNumbers: true, jsonStrings: true },
  });
  const resultOf = (rows, fields) =>
    fields
      ? { names: fields.map(({ name }) => name), rows: rows.map((row) => row.map((cell) => cell?.toString() ?? null)) }
      : { affectedRows: rows.affectedRows };
  return {
    async run(sql, values = []) {
      const isPrepared = mode === 'binary' && values.length > 0;
      const [rows, fields] = await (isPrepared ? connection.execute(sql, values) : connection.query(sql, values));
      const isSeveral = fields ? !fields[0] || Array.isArray(fields[0]) : Array.isArray(rows);
      return isSeveral ? rows.map((part, index) => resultOf(part, fields?.[index])) : [resultOf(rows, fields)];
    },
    close: () => connection.end(),
  };
}
