import { defineConfig } from 'vitest/config';

// Tests of scripts run the v8 engine in their own process.
const execArgv = ['--experimental-vm-modules', '--disable-warning=ExperimentalWarning'];
const SHARED = { pool: 'forks', execArgv, testTimeout: 60_000, hookTimeout: 90_000 };
const ONLY_ON_MYSQL = 'tests/mysql/*.test.ts';

const testFiles = (names) => names.map((name) => `tests/${name}.test.ts`);
const ON_MYSQL = { ...SHARED, env: { TEST_UPSTREAM: 'mysql' } };

/** The suites that depend on the upstream's kind. They run in front of MariaDB with all others, and again of MySQL. */
const ALSO_ON_MYSQL = testFiles([
  'analyse/advise/{advise,widening}',
  'analyse/statements',
  'clients/*',
  'host/{catalog,upstream-accounts}',
  'host/rules/{dumps,guard,meaning,spellings}',
  'planner/{concurrency,generated,meaning,queries,replication,selection,state,writes}',
  'promises/release',
  'host/server/{handshakes,reading,relay}',
]);

/** CI has no time for these, nor for `MORE`. */
const MORE_ON_MYSQL = testFiles([
  'analyse/advise/{changes,ddl,gentle,online-tools,round-trip,schema}',
  'analyse/collation',
  'host/{definitions,library-queries,procedure-clause}',
  'host/rules/{clients,proof}',
  'cli/deploy',
  'host/server/{commands,control,cursors}',
  'backends/files/dumps',
  'backends/upstream/*',
]);

/** Slow comparisons of parts that seldom change. */
const MORE = testFiles([
  'analyse/advise/{gentle,round-trip}',
  'analyse/{collation,differential}',
  'backends/embedded/expressions',
  'host/at-size',
  'native/oracle',
  'package/install',
]);

export default defineConfig({
  test: {
    globalSetup: ['tests/support/global-setup.ts'],
    maxWorkers: 3,
    projects: [
      { test: { ...SHARED, name: 'main', include: ['tests/**/*.test.ts'], exclude: [ONLY_ON_MYSQL, ...MORE] } },
      { test: { ...SHARED, name: 'main-more', include: MORE } },
      { test: { ...ON_MYSQL, name: 'mysql', include: [ONLY_ON_MYSQL, ...ALSO_ON_MYSQL] } },
      { test: { ...ON_MYSQL, name: 'mysql-more', include: MORE_ON_MYSQL } },
    ],
  },
});
