import { setImmediate as breathe, setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { messageOf } from '../../../hal/errors.ts';
import { indexRecords, isIndexed } from '../../database/passages.ts';
import type { Database } from '../../database/sql.ts';

export interface IndexerParts {
  readonly database: Database;
  readonly log: Logger;
  /** Whether messages are waiting to be stored. They go first. */
  readonly isIngestBusy: () => boolean;
}

/** About 20 ms of work, which is as long as an ack can be kept waiting. */
const RECORDS_A_STEP = 2_000;
const REST_MS = 500;
const REST_AFTER_FAULT_MS = 5_000;

/** Keeps the index of passages up with the records. It works behind the ingest, so that no ack waits for it. */
export class Indexer {
  readonly #stopping = new AbortController();
  #isFailing = false;
  #running: Promise<void> = Promise.resolve();

  constructor(private readonly parts: IndexerParts) {}

  start(): void {
    this.#running = this.#run();
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#running;
  }

  async #run(): Promise<void> {
    const { signal } = this.#stopping;
    while (!signal.aborted) {
      const restMs = await this.#step();
      await (restMs === 0 ? breathe() : sleep(restMs, undefined, { signal }).catch(() => undefined));
    }
  }

  /** Gives whether more may follow. */
  #indexSome(): Promise<boolean> {
    const { database } = this.parts;
    return database.write(async (transaction) => {
      const hasMore = await indexRecords(transaction, RECORDS_A_STEP);
      // A long catching up would fill the writer's cache with pages that are never read again.
      if (hasMore && database.engine === 'sqlite') await transaction.run('PRAGMA shrink_memory');
      return hasMore;
    });
  }

  /** Gives how long to rest after it. */
  async #step(): Promise<number> {
    const { database, log, isIngestBusy } = this.parts;
    try {
      const isBehind = database.damage === null && !(await isIndexed(database));
      const hasMore = isBehind && (await this.#indexSome());
      this.#isFailing = false;
      return hasMore && !isIngestBusy() ? 0 : REST_MS;
    } catch (error) {
      if (!this.#isFailing)
        log.error({ fault: messageOf(error) }, "Cannot index the records, so the page's days and cantons lag");
      this.#isFailing = true;
      return REST_AFTER_FAULT_MS;
    }
  }
}
