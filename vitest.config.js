import { defineConfig } from 'vitest/config';

// Tests of scripts run the v8 engine in their own process.
const execArgv = ['--experimental-vm-modules', '--disable-warning=ExperimentalWarning'];
const SHARED = { pool: 'forks', execArgv, testTimeout: 60_000, hookTimeout: 90_000 };
const ONLY_ON_MYSQL = 'tests/mysql/*.test.ts';

/** The suites that depend on the upstream's kind. They run in front of MariaDB with all others, and again of MySQL. */
const ALSO_ON_MYSQL = [
  'analyse/advise/{advise,changes,ddl,gentle,online-tools,round-trip,schema,widening}',
  'analyse/{collation,statements}',
  'clients/*',
  'host/{catalog,definitions,library-queries,procedure-clause,upstream-accounts}',
  'host/rules/*',
  'cli/deploy',
  'planner/*',
  'promises/release',
  'host/server/{commands,control,cursors,handshakes,reading,relay}',
  'backends/files/dumps',
  'backends/upstream/*',
].map((files) => `tests/${files}.test.ts`);

export default defineConfig({
  test: {
    globalSetup: ['tests/support/global-setup.ts'],
    maxWorkers: 3,
    projects: [
      { test: { ...SHARED, name: 'main', include: ['tests/**/*.test.ts'], exclude: [ONLY_ON_MYSQL] } },
      {
        test: { ...SHARED, name: 'mysql', include: [ONLY_ON_MYSQL, ...ALSO_ON_MYSQL], env: { TEST_UPSTREAM: 'mysql' } },
      },
    ],
  },
});
