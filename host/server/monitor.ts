import { createServer, type Server } from 'node:http';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Backend } from '../../core/backend.js';
import { messageOf } from '../../core/errors.js';
import { addHostMetrics } from './host-metrics.js';
import type { ServerContext } from './server-context.js';

/** However often it is asked, the health check logs in to the backend at most once in this time. */
const HEALTH_MS = 1000;
const REQUEST_MS = 10_000;
const MAX_CONNECTIONS = 100;
/** Script files have names without end, and each name costs memory here and in Prometheus. */
const MAX_ROUTINE_LABELS = 1000;

/** An HTTP server for `/health` and `/metrics`, not yet listening. */
export function createMonitor(context: ServerContext, backend: Backend, isDraining: () => boolean): Server {
  const registry = createRegistry(context);
  let health = { checkedAt: Number.NEGATIVE_INFINITY, problem: Promise.resolve<string | undefined>(undefined) };

  async function checkBackend(): Promise<string | undefined> {
    try {
      await (await backend.connect()).close();
      return undefined;
    } catch (error) {
      context.log.warn({ reason: messageOf(error) }, 'health check failed');
      return 'backend unavailable';
    }
  }

  async function respond(path: string | undefined): Promise<[status: number, type: string, body: string]> {
    if (path === '/metrics') return [200, registry.contentType, await registry.metrics()];
    if (path !== '/health') return [404, 'text/plain', 'Try /health or /metrics\n'];
    if (performance.now() - health.checkedAt > HEALTH_MS)
      health = { checkedAt: performance.now(), problem: checkBackend() };
    const catalogProblem = context.routines.isCatalogReadable() ? undefined : 'catalog unreadable';
    const problem = isDraining() ? 'draining' : ((await health.problem) ?? catalogProblem);
    return [problem ? 503 : 200, 'application/json', `${JSON.stringify({ status: problem ?? 'ok' })}\n`];
  }

  const server = createServer({ requestTimeout: REQUEST_MS, headersTimeout: REQUEST_MS }, (request, response) => {
    respond(request.url?.split('?')[0]).then(
      ([status, type, body]) => response.writeHead(status, { 'content-type': type }).end(body),
      () => response.writeHead(500).end(),
    );
  });
  server.maxConnections = MAX_CONNECTIONS;
  return server;
}

function createRegistry(context: ServerContext): Registry {
  const { counts, routines } = context;
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  new Gauge({
    name: 'rowhook_connections',
    help: 'Open client connections',
    registers,
    collect() {
      this.set(context.openConnections);
    },
  });
  new Gauge({
    name: 'rowhook_catalog_readable',
    help: '0 while rowhook.routines is missing, locked or refused',
    registers,
    collect() {
      this.set(Number(routines.isCatalogReadable()));
    },
  });
  for (const [name, help, key] of [
    ['rowhook_connections_total', 'Client connections accepted', 'connections'],
    ['rowhook_failed_logins_total', 'Logins that were refused or broken off', 'failedLogins'],
    ['rowhook_commands_total', 'Commands received', 'commands'],
  ] as const) {
    new Counter({
      name,
      help,
      registers,
      collect() {
        this.reset();
        this.inc(counts[key]);
      },
    });
  }

  addHostMetrics(registry, routines);

  const perRoutine = { labelNames: ['routine'], registers };
  const calls = new Counter({ name: 'rowhook_routine_calls_total', help: 'Uses in a statement', ...perRoutine });
  const rows = new Counter({ name: 'rowhook_routine_rows_total', help: 'Rows given to the routine', ...perRoutine });
  const errors = new Counter({ name: 'rowhook_routine_errors_total', help: 'Uses that failed', ...perRoutine });
  const buckets = [0.001, 0.01, 0.1, 1, 10, 100];
  const seconds = new Histogram({ name: 'rowhook_routine_seconds', help: 'Time of one use', buckets, ...perRoutine });
  const names = new Set<string>();
  routines.onRoutineUse((use) => {
    if (names.size < MAX_ROUTINE_LABELS) names.add(use.name);
    const routine = names.has(use.name) ? use.name : '(other)';
    calls.inc({ routine });
    rows.inc({ routine }, use.rows);
    errors.inc({ routine }, Number(use.failed));
    seconds.observe({ routine }, use.seconds);
  });
  return registry;
}
