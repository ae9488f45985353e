import type { Clock } from '../hal/clock.ts';
import { messageOf } from '../hal/errors.ts';
import { EMPTY_MEMORY, type Memory } from './memory.ts';
import type { EventFields, EventName } from './messages/events.ts';
import { storedJson } from './store/stamp.ts';
import type { Store } from './store/store.ts';

export type Amend = (memory: Memory) => Partial<Memory>;

interface Entry {
  /** A record's fields after its identity. */
  readonly body: object | null;
  readonly amend: Amend;
  /** Whether it waits for the store to work again, rather than fail. */
  readonly waits: boolean;
  readonly settle: (stored: boolean) => void;
}

// Measuring stops while the store fails, so only events can pile up.
const MAX_WAITING_EVENTS = 200;

const unwritable = (cause: string | null): string | null =>
  cause === null ? null : `the store cannot be written (${cause})`;

/** The one writer of records and of the agent's memory: it numbers the stream, and holds on to what the store refuses. */
export class Journal {
  memory = EMPTY_MEMORY;
  isOpen = false;
  /** Why the store cannot be written, if it cannot. */
  fault: string | null = 'the store is opening';
  onRecord: () => void = () => undefined;

  private readonly queue: Entry[] = [];
  private draining: Promise<void> | null = null;
  private seq = 0;
  private droppedEvents = 0;
  /** A write that failed may have reached the card all the same, so the next one sets its documents right. */
  private readonly doubtful = new Set<keyof Memory>();

  constructor(
    readonly stream: string,
    private readonly store: Store,
    private readonly clock: Clock,
    private readonly trustedUtcMs: () => number | null,
  ) {}

  async open(): Promise<void> {
    await this.store.open();
    for (const name of Object.keys(EMPTY_MEMORY)) {
      const document = await this.store.document(name);
      if (document !== null) this.memory = { ...this.memory, [name]: document };
    }
    this.isOpen = true;
    this.fault = unwritable(this.store.fault);
  }

  /** True once it is on the disk. If false, nothing has changed. */
  remember(amend: Amend): Promise<boolean> {
    return this.add({ body: null, amend, waits: false });
  }

  /** Stores a record, and the change of memory with it. If false, it is still held and will be tried again. */
  record(body: object | null, amend: Amend): Promise<boolean> {
    return this.add({ body, amend, waits: true });
  }

  event<Name extends EventName>(event: Name, fields: EventFields<Name>, amend: Amend = () => ({})): Promise<boolean> {
    if (this.queue.length >= MAX_WAITING_EVENTS) {
      this.droppedEvents++;
      return Promise.resolve(false);
    }
    const dropped = this.droppedEvents > 0 ? { eventsDroppedBefore: this.droppedEvents } : {};
    this.droppedEvents = 0;
    return this.record(this.eventBody(event, { ...fields, ...dropped }), amend);
  }

  /** An event that is only true if its change is stored. If false, nothing has changed and nothing is held. */
  eventOrNothing<Name extends EventName>(event: Name, fields: EventFields<Name>, amend: Amend): Promise<boolean> {
    return this.add({ body: this.eventBody(event, fields), amend, waits: false });
  }

  /** Tries all that is held. Resolves when nothing is left or the store has failed again. */
  flush(): Promise<void> {
    this.draining ??= Promise.resolve().then(() => this.drain());
    return this.draining;
  }

  private eventBody(event: string, fields: object): object {
    const utcMs = this.trustedUtcMs();
    const time = new Date(utcMs ?? this.clock.systemMs()).toISOString();
    return { kind: 'event', time, timeSource: utcMs === null ? 'system' : 'gps', event, ...fields };
  }

  private async commit({ body, amend }: Entry): Promise<void> {
    const changes = amend(this.memory);
    const memory = { ...this.memory, ...changes };
    for (const name of Object.keys(changes)) this.doubtful.add(name as keyof Memory);
    const documents = Object.fromEntries([...this.doubtful].map((name) => [name, memory[name]]));
    await this.store.commit(body && storedJson(this.stream, this.seq + 1, body), documents);
    this.doubtful.clear();
    this.memory = memory;
  }

  private add(entry: Omit<Entry, 'settle'>): Promise<boolean> {
    return new Promise((settle) => {
      this.queue.push({ ...entry, settle });
      void this.flush();
    });
  }

  private async drain(): Promise<void> {
    try {
      for (let entry = this.queue[0]; entry && this.isOpen; entry = this.queue[0]) {
        await this.commit(entry);
        this.queue.shift();
        if (entry.body) {
          this.seq++;
          this.onRecord();
        }
        entry.settle(true);
      }
      if (this.isOpen) this.fault = unwritable(this.store.fault);
    } catch (error) {
      this.fault = unwritable(messageOf(error));
    }
    this.draining = null;
    for (const entry of this.queue.splice(0)) {
      entry.settle(false);
      if (entry.waits) this.queue.push(entry);
    }
  }
}
