import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { connect as connectSocket } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND } from '../../../protocol/constants.js';
import { textResult } from '../../support/mariadb.js';
import { scratchFolder } from '../../support/scratch.js';
import { onMysql } from '../../support/upstream.js';
import { makeCertificate } from './certificates.js';
import { eachFront, startFront } from './front.js';
import { command, query, rawClient } from './raw-client.js';
import { runClient } from './run-program.js';

const SPIN = 'SELECT 1 PROCEDURE spin()';
const folder = scratchFolder();
const rows = async (client, sql) => (await textResult(client, sql)).rows;
const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 20 });

eachFront('control', (context) => {
  async function listen(options) {
    const door = await context.front.listen(options);
    onTestFinished(() => door.listener.close());
    return door;
  }

  async function connect(door = context.front, options = {}) {
    const client = await door.connect(options);
    client.on('error', () => {});
    onTestFinished(() => client.destroy());
    return client;
  }

  const processes = async (observer) => String(await rows(observer, 'SHOW FULL PROCESSLIST'));

  /** Starts an endless routine, and returns its coming error. */
  async function spin(client, observer) {
    const failure = client.query(SPIN).catch((error) => error);
    await eventually(() => processes(observer)).toContain(`Running routine spin,${SPIN}`);
    return { failure };
  }

  test('KILL QUERY, as Ctrl-C sends it, stops a routine and keeps the connection', async () => {
    const [victim, killer] = [await connect(), await connect()];
    expect(await rows(victim, 'SELECT CONNECTION_ID()')).toEqual([[String(victim.threadId)]]);
    await killer.query(`SET @victim = ${victim.threadId}`);
    for (const target of [victim.threadId, '@victim']) {
      const { failure } = await spin(victim, killer);
      await killer.query(`KILL QUERY ${target}`);
      expect(await failure).toMatchObject({ errno: 1317 });
      expect(await rows(victim, 'SELECT twice(2)')).toEqual([['4']]);
    }
    await expect(killer.query('KILL 999999')).rejects.toMatchObject({ errno: 1094 });
  });

  test.each(['KILL', 'mariadb-admin', 'hanging up'])('%s ends a connection and its routine', async (how) => {
    const door = await listen({ metricsPort: 0 });
    const [victim, killer] = [await connect(door), await connect(door)];
    const { failure } = await spin(victim, killer);
    if (how === 'KILL') await killer.query(`KILL ${victim.threadId}`);
    else if (how === 'hanging up') victim.connection.stream.destroy();
    else {
      const { code, stdout } = await runClient(
        'mariadb-admin',
        door.port,
        '-uroot',
        'processlist',
        'kill',
        `${victim.threadId}`,
      );
      expect([code, stdout]).toEqual([0, expect.stringContaining('Running routine spin')]);
    }
    expect(await failure).toBeInstanceOf(Error);
    const metrics = async () => (await fetch(`http://127.0.0.1:${door.listener.metricsPort}/metrics`)).text();
    await eventually(metrics).toContain('rowhook_routine_errors_total{routine="spin"} 1');
    await eventually(metrics).toContain('rowhook_connections 1');
  });

  test('Ctrl-C in the mariadb client stops a routine', async () => {
    const observer = await connect();
    const running = runClient('mariadb', context.front.port, '-uroot', '-e', SPIN);
    await eventually(() => processes(observer)).toContain('Running routine spin');
    running.child.kill('SIGINT');
    await running;
    await eventually(() => processes(observer)).not.toContain('spin');
  });

  test('a body in a string literal survives the mariadb client, which splits at ; and strips from #', async () => {
    const create = `CREATE FUNCTION size_of(s TEXT) RETURNS INT LANGUAGE LUA AS 'local n = #s; return n'`;
    const ran = await runClient('mariadb', context.front.port, '-uroot', '-Ne', `${create}; SELECT size_of('abc')`);
    expect(ran).toMatchObject({ code: 0, stdout: '3\n' });
  });

  test('mariadb-admin works', async () => {
    const commands = [
      'ping',
      'status',
      'version',
      'variables',
      'extended-status',
      // MySQL 8.3 has dropped this command.
      ...(onMysql ? [] : ['refresh']),
      'flush-tables',
      'create',
      'made',
    ];
    const { code, stdout, stderr } = await runClient('mariadb-admin', context.front.port, '-uroot', ...commands);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(stdout).toMatch(/is alive.*Uptime: \d+ +Threads: \d+.*Server version.*max_allowed_packet/s);
  });

  test('connections, packets, idle time and login time are limited', async () => {
    const small = await listen({ maxConnections: 1, maxPacket: 1 });
    const only = await connect(small);
    await expect(small.connect()).rejects.toMatchObject({ errno: 1040 });
    const raw = await rawClient((await listen({ maxPacket: 1 })).port);
    raw.stream.write(Buffer.of(1, 0, 16, 0, COMMAND.query));
    expect((await raw.stream.read()).readUInt16LE(1)).toBe(1153);
    expect(await rows(only, `SELECT LENGTH('${'x'.repeat(1e6)}')`)).toEqual([['1000000']]);

    const impatient = await listen({ idleTimeout: 0.7 });
    const idle = await rawClient(impatient.port);
    expect(String((await idle.send(query("SELECT IF(SLEEP(1.2), '', 'busy is not idle')")))[2])).toContain(
      'busy is not idle',
    );
    await idle.stream.ended;
    const mute = connectSocket((await listen({ loginTimeout: 0.3 })).port, '127.0.0.1');
    await once(mute.resume(), 'close');
  });

  test('a client that stops reading holds up nobody, and is dropped', async () => {
    const door = await listen({ writeTimeout: 0.5 });
    const [stalled, other] = [await rawClient(door.port), await connect(door)];
    stalled.stream.output.sequence = 0;
    stalled.stream.send(query('SELECT 1 PROCEDURE flood()'));
    await stalled.stream.read();
    expect(await rows(other, 'SELECT twice(2)')).toEqual([['4']]);
    await eventually(() => processes(other)).not.toContain('flood');
    stalled.stream.destroy();
  });

  test('nothing runs before a login, whatever is sent', async () => {
    const frame = (payload, sequence) => Buffer.concat([Buffer.of(payload.length, 0, 0, sequence), payload]);
    const create = frame(command(COMMAND.query, "CREATE FUNCTION early() RETURNS INT LANGUAGE LUA AS 'return 1'"), 0);
    const loginStart = Buffer.concat([Buffer.of(0x01, 0x82, 0x38, 0), Buffer.alloc(28), Buffer.from('nobody')]);
    const noise = fc.sample(fc.tuple(fc.nat(loginStart.length), fc.uint8Array({ maxLength: 60 })), {
      seed: 9,
      numRuns: 40,
    });
    const logins = noise.map(([kept, bytes]) => frame(Buffer.concat([loginStart.subarray(0, kept), bytes]), 1));
    for (const opening of [Buffer.alloc(0), Buffer.from('GET / HTTP/1.1\r\n\r\n'), ...logins]) {
      const socket = connectSocket(context.front.port, '127.0.0.1');
      await once(socket, 'readable');
      await buffer(socket.end(Buffer.concat([opening, create])));
    }
    expect(String(await rows(await connect(), 'SHOW ROUTINES'))).not.toContain('early');
  });

  test('closing lets a transaction end, and then stops what still runs', async () => {
    const door = await listen({ drainTimeout: 2, metricsPort: 0 });
    const health = async () => (await fetch(`http://127.0.0.1:${door.listener.metricsPort}/health`)).status;
    const [idle, writer, spinner] = [await rawClient(door.port), await connect(door), await connect(door)];
    await writer.query('CREATE TABLE drained (n INT)');
    const { failure } = await spin(spinner, writer);
    await writer.query('BEGIN');
    await writer.query('INSERT INTO drained VALUES (1)');
    expect(await health()).toBe(200);
    const closed = door.listener.close();
    await idle.stream.ended;
    await writer.query('COMMIT');
    expect(await health()).toBe(503);
    await expect(door.connect()).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    expect(await failure).toMatchObject({ errno: 1053 });
    await closed;
    expect(await rows(await connect(), 'SELECT n FROM drained')).toEqual([['1']]);
  });

  test('certificates are reloaded, and unusable ones ignored', async () => {
    const [live, next] = ['live', 'next'].map((name) => makeCertificate(folder, `${context.backend}-${name}`));
    const door = await listen({ tlsCert: live.cert, tlsKey: live.key });
    const ssl = { ca: readFileSync(next.cert) };
    await expect(door.connect({ ssl })).rejects.toThrow(/self.signed/);
    for (const file of ['cert', 'key']) copyFileSync(next[file], live[file]);
    await door.listener.reloadCertificates();
    writeFileSync(live.key, 'half written');
    await expect(door.listener.reloadCertificates()).rejects.toThrow(/Cannot use the certificate/);
    expect(await rows(await connect(door, { ssl }), 'SELECT twice(2)')).toEqual([['4']]);
  });

  test('metrics count per routine, and logs hold no password or statement', async () => {
    const logFile = join(folder, `${context.backend}.log`);
    const door = await listen({ metricsPort: 0, logLevel: 'debug', logFile });
    const client = await connect(door);
    await client.query('SELECT 1 UNION SELECT 2 PROCEDURE same()');
    await expect(client.query("SELECT twice('hunter2')")).rejects.toThrow();
    await expect(door.connect({ password: 'hunter2', allowPublicKeyRetrieval: true })).rejects.toMatchObject({
      errno: 1045,
    });
    const metrics = await (await fetch(`http://127.0.0.1:${door.listener.metricsPort}/metrics`)).text();
    for (const line of [
      'calls_total{routine="same"} 1',
      'rows_total{routine="same"} 2',
      'seconds_count{routine="same"} 1',
    ]) {
      expect(metrics).toContain(`rowhook_routine_${line}`);
    }
    const log = readFileSync(logFile, 'utf8');
    const entries = log
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(entries).toContainEqual(
      expect.objectContaining({ level: 'warn', msg: 'login failed', user: 'root', code: 1045 }),
    );
    expect(log).not.toContain('hunter2');
  });

  test('a taken port is one line that says what to do', async () => {
    await expect(listen({ port: context.front.port })).rejects.toThrow(
      /^Port \d+ of 127.0.0.1 is taken: choose another with --port$/,
    );
  });
});

test('the embedded database checks its password, and shuts down on request', async () => {
  const front = await startFront({ password: 'sesame' });
  onTestFinished(() => front.stop());
  for (const options of [{}, { password: 'sesam' }, { user: 'admin', password: 'sesame' }]) {
    await expect(front.connect(options)).rejects.toMatchObject({ errno: 1045 });
  }
  await expect(front.connect({ password: 'sesame', database: 'nowhere' })).rejects.toMatchObject({ errno: 1049 });
  const client = await front.connect({ password: 'sesame' });
  await expect(client.changeUser({ password: 'wrong' })).rejects.toMatchObject({ errno: 1045 });
  client.destroy();
  for (const plugin of ['mysql_native_password', 'caching_sha2_password', 'sha256_password']) {
    const ran = await runClient(
      'mariadb',
      front.port,
      '-uroot',
      '-psesame',
      `--default-auth=${plugin}`,
      '-Ne',
      'SELECT twice(2)',
    );
    expect(ran).toMatchObject({ code: 0, stdout: '4\n' });
  }
  expect(await runClient('mariadb-admin', front.port, '-uroot', '-psesame', 'shutdown')).toMatchObject({ code: 0 });
  await front.listener.closed;
});

test('the embedded database leaves loopback only with a password', async () => {
  const front = await startFront({});
  onTestFinished(() => front.stop());
  await expect(front.listen({ host: '0.0.0.0' })).rejects.toThrow(/ROWHOOK_PASSWORD/);
});
