import { type SqlError, sqlError } from './errors.js';

export type Resource = 'memory' | 'disk';
export type Bytes = Readonly<Record<Resource, number>>;

const FLAGS = { memory: '--max-memory', disk: '--max-temp-disk' } as const;
const MIB = 2 ** 20;

/** What one statement or cursor holds of the host's memory and temporary disk. */
export interface Account {
  /** The host's limits, for work that can be cut to fit. */
  readonly limits: Bytes;
  /**
   * Call it before allocating. If the host would pass its limit, the account that holds most is stopped. When that is
   * this one, now or earlier, it throws error 1041.
   */
  charge(bytes: number, resource?: Resource): void;
  /** For data that could go to disk instead. It stops nobody, and leaves half of the memory to `charge`. */
  tryCharge(bytes: number): boolean;
  refund(bytes: number, resource?: Resource): void;
  /** Refunds everything. Later charges count for nothing. */
  close(): void;
}

interface Holder {
  readonly held: Record<Resource, number>;
  readonly stop: (reason: SqlError) => void;
  failure?: SqlError;
}

/** The limits that all statements of a host share. */
export class Budget {
  readonly limits: Bytes;
  readonly #used = { memory: 0, disk: 0 };
  readonly #stopped = { memory: 0, disk: 0 };
  readonly #holders = new Set<Holder>();

  constructor(limits: Bytes) {
    this.limits = limits;
  }

  get used(): Bytes {
    return this.#used;
  }

  /** How many accounts were stopped for lack of each resource. */
  get stopped(): Readonly<Record<Resource, number>> {
    return this.#stopped;
  }

  /** `stop` is called when another account needs this one's share. It must make the owner let go soon. */
  open(stop: Holder['stop'] = () => {}): Account {
    const holder: Holder = { held: { memory: 0, disk: 0 }, stop };
    this.#holders.add(holder);
    return {
      limits: this.limits,
      charge: (bytes, resource = 'memory') => this.#charge(holder, bytes, resource),
      tryCharge: (bytes) => {
        if (holder.failure || this.#used.memory + bytes > this.limits.memory / 2) return false;
        this.#add(holder, bytes, 'memory');
        return true;
      },
      refund: (bytes, resource = 'memory') => this.#add(holder, -Math.min(bytes, holder.held[resource]), resource),
      close: () => this.#close(holder),
    };
  }

  #charge(asker: Holder, bytes: number, resource: Resource): void {
    if (asker.failure) throw asker.failure;
    if (!this.#holders.has(asker)) return;
    while (this.#used[resource] + bytes > this.limits[resource]) {
      const wanted = (holder: Holder): number => holder.held[resource] + (holder === asker ? bytes : 0);
      const largest = [...this.#holders].reduce((most, next) => (wanted(next) > wanted(most) ? next : most), asker);
      const failure = this.#exhausted(resource, wanted(largest));
      largest.failure = failure;
      this.#stopped[resource]++;
      this.#close(largest);
      if (largest === asker) throw failure;
      largest.stop(failure);
    }
    this.#add(asker, bytes, resource);
  }

  #add(holder: Holder, bytes: number, resource: Resource): void {
    if (!this.#holders.has(holder)) return;
    holder.held[resource] += bytes;
    this.#used[resource] += bytes;
  }

  #close(holder: Holder): void {
    for (const resource of ['memory', 'disk'] as const) this.#add(holder, -holder.held[resource], resource);
    this.#holders.delete(holder);
  }

  #exhausted(resource: Resource, wanted: number): SqlError {
    const what = resource === 'disk' ? 'temporary disk space' : 'memory';
    const limit = `${FLAGS[resource]} is ${Math.round(this.limits[resource] / MIB)} MiB`;
    return sqlError(
      'outOfResources',
      `rowhook is out of ${what} (${limit}), and this statement needed the most: ${Math.ceil(wanted / MIB)} MiB so far`,
    );
  }
}

/** For work that belongs to no host. */
export const UNLIMITED: Account = {
  limits: { memory: Number.POSITIVE_INFINITY, disk: Number.POSITIVE_INFINITY },
  charge() {},
  tryCharge: () => true,
  refund() {},
  close() {},
};
