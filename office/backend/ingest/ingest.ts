import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Ack } from '../../../agent/messages/delivery.ts';
import { backoffMs } from '../../../hal/clock.ts';
import { messageOf } from '../../../hal/errors.ts';
import { mayBlameValues, type Database } from '../../database/sql.ts';
import { commit, type Committed } from './commit.ts';
import { readMessage, refuse, type Intake, type Message } from './intake.ts';

/** Past this much waiting, the backend stops reading from the broker. */
export const MAX_QUEUED_BYTES = 8 << 20;
/** What a message weighs in memory beside its payload. */
const MESSAGE_BYTES = 1024;
const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 5_000;
/** After this many failures on a database that works, the fault is in the messages. */
const STRIKES = 3;
const LOGGED_PER_COMMIT = 10;

export interface IngestParts {
  readonly database: Database;
  readonly log: Logger;
  readonly now: () => number;
  /** Whether units are asked to send their statuses inside their batches. */
  readonly takesCarriedStatuses?: boolean;
  readonly acknowledge: (unit: string, ack: Ack) => void;
  readonly onCommit: (group: readonly Intake[], committed: Committed, durationMs: number) => void;
}

/** Commits whatever has come during the previous commit in one transaction, and only then acknowledges it. */
export class Ingest {
  /** Why the last commit failed, until one succeeds. */
  fault: string | null = null;
  #queue: Intake[] = [];
  #queuedBytes = 0;
  #held: (() => void)[] = [];
  #draining: Promise<void> | null = null;
  readonly #stopping = new AbortController();

  constructor(private readonly parts: IngestParts) {}

  get queued(): number {
    return this.#queue.length;
  }

  /** Calls `ready` once there is room for another message. */
  accept(message: Message, ready: () => void): void {
    if (this.#stopping.signal.aborted) return;
    const intake = { ...readMessage(message), ...(!this.parts.takesCarriedStatuses && { carried: null }) };
    this.#queue.push(intake);
    this.#queuedBytes += intake.bytes + MESSAGE_BYTES;
    this.#draining ??= this.#drain();
    if (this.#queuedBytes < MAX_QUEUED_BYTES) ready();
    else this.#held.push(ready);
  }

  /** Resolves when nothing is left to commit. */
  async idle(): Promise<void> {
    await this.#draining;
  }

  /** What is not committed by then is not acknowledged, so its unit will send it again. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.idle();
  }

  async #drain(): Promise<void> {
    while (this.#queue.length > 0) {
      // Lets the messages that the socket already holds join this group.
      await nextTurn();
      const group = this.#queue;
      this.#queue = [];
      this.#queuedBytes = 0;
      for (const ready of this.#held.splice(0)) ready();
      await this.#store(group);
    }
    this.#draining = null;
  }

  /** Waits out a database that is down, and halves a group that a working one refuses until the culprit is alone. */
  async #store(group: readonly Intake[]): Promise<void> {
    const refusal = await this.#persist(group);
    const [first] = group;
    if (refusal === null || !first) return;
    if (group.length > 1) {
      await this.#store(group.slice(0, group.length >> 1));
      await this.#store(group.slice(group.length >> 1));
    } else if ((await this.#persist([refuse(first.message, `the database refused it: ${refusal}`)])) !== null) {
      this.parts.log.error(
        { topic: first.message.topic },
        'A message can be neither stored nor set aside. It is not acknowledged',
      );
    }
  }

  /** Null once the group is committed or the backend stops; else why a working database refuses it. */
  async #persist(group: readonly Intake[]): Promise<string | null> {
    const { signal } = this.#stopping;
    for (let strikes = 0, failures = 0; ; failures++) {
      const error = await this.#tryCommit(group);
      if (error === null || signal.aborted) return null;
      if (mayBlameValues(error) && (await this.#takesWrites()) && ++strikes === STRIKES) return error.message;
      await sleep(backoffMs(failures, FIRST_RETRY_MS, LAST_RETRY_MS), undefined, { signal }).catch(() => undefined);
    }
  }

  async #tryCommit(group: readonly Intake[]): Promise<Error | null> {
    const { database, log, now, acknowledge, onCommit } = this.parts;
    const startMs = performance.now();
    let committed: Committed;
    try {
      committed = await commit(database, group, now());
    } catch (error) {
      const fault = messageOf(error) || String(error);
      if (fault !== this.fault) log.error({ fault }, 'Cannot write to the database. The units keep their records');
      this.fault = fault;
      return error as Error;
    }
    if (this.fault !== null) log.info('The database takes writes again');
    this.fault = null;
    for (const { unit, acks } of committed.owed) for (const ack of acks) acknowledge(unit, ack);
    for (const { content, ...item } of committed.setAside.slice(0, LOGGED_PER_COMMIT)) log.warn(item, 'Set aside');
    for (const [unit, records] of committed.erasedOnArrival)
      log.warn({ unit, records }, 'Erased on arrival, as ordered');
    onCommit(group, committed, performance.now() - startMs);
    return null;
  }

  #takesWrites(): Promise<boolean> {
    return this.parts.database
      .write((transaction) => transaction.run('UPDATE cantonnier_schema SET version = version'))
      .then(
        () => true,
        () => false,
      );
  }
}
