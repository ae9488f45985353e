import type { Logger } from 'pino';
import { backoffMs } from '../../../hal/clock.ts';
import { messageOf } from '../../../hal/errors.ts';
import type { Database } from '../../database/sql.ts';
import { Rounds } from '../rounds.ts';
import { oldestUnsent, putOff, removeUnsent, type Unsent } from '../store/notifications.ts';
import { MINUTE_MS } from '../time.ts';
import type { Message } from './message.ts';
import { SENDING_MS, type Receiver } from './receivers.ts';

const FIRST_RETRY_MS = 5_000;
const LAST_RETRY_MS = 10 * MINUTE_MS;
/** How long a message belongs to the backend that is sending it. If that one dies, another then takes it up. */
const CLAIM_MS = 4 * SENDING_MS;

export interface CourierParts {
  readonly database: Database;
  readonly log: Logger;
  readonly now: () => number;
}

/** Takes the stored messages to one receiver. It holds no transaction while it waits, so it delays nothing else. */
export class Courier {
  /** Why the oldest message has not gone. */
  fault: string | null = null;
  readonly rounds: Rounds;
  /** Taken by the receiver, and not struck off yet because the database failed just then. */
  #takenId: number | null = null;

  constructor(
    readonly receiver: Receiver,
    private readonly parts: CourierParts,
  ) {
    this.rounds = new Rounds(() => this.#sendNext(), parts.log, 'Cannot follow the notifications. Trying again');
  }

  async #sendNext(): Promise<void> {
    await this.#strikeOff();
    const unsent = await this.#claim();
    if (!unsent) return;
    const { database, log, now } = this.parts;
    const message = JSON.parse(unsent.message) as Message;
    const fields = { receiver: this.receiver.name, event: message.event, id: message.id };
    let refused: string[];
    try {
      refused = await this.receiver.send(message);
    } catch (error) {
      const fault = (this.fault = messageOf(error));
      if (fault !== unsent.fault) log.error({ ...fields, fault }, 'Cannot send a notification. Trying again');
      const nextMs = now() + backoffMs(unsent.failures, FIRST_RETRY_MS, LAST_RETRY_MS);
      return database.write((transaction) =>
        putOff(transaction, { ...unsent, nextMs, failures: unsent.failures + 1, fault }),
      );
    }
    this.fault = null;
    this.#takenId = unsent.id;
    await this.#strikeOff();
    log.info(fields, 'Notification sent');
    if (refused.length > 0) log.error({ ...fields, refused }, 'The mail server refused some addresses. Check them');
  }

  async #claim(): Promise<Unsent | undefined> {
    const { database, now } = this.parts;
    const seen = await oldestUnsent(database, this.receiver.key);
    this.fault = seen?.fault ?? null;
    if (!seen || seen.nextMs > now()) return undefined;
    return database.write(async (transaction) => {
      const unsent = await oldestUnsent(transaction, this.receiver.key);
      if (!unsent || unsent.nextMs > now()) return undefined;
      await putOff(transaction, { ...unsent, nextMs: now() + CLAIM_MS });
      return unsent;
    });
  }

  async #strikeOff(): Promise<void> {
    const id = this.#takenId;
    if (id !== null) await this.parts.database.write((transaction) => removeUnsent(transaction, id));
    this.#takenId = null;
  }
}
