import { gunzipSync } from 'node:zlib';
import type { Channel } from '../../agent/messages/topics.ts';
import { recordSchema, type UnitRecord } from '../../agent/protocol/record.ts';
import type { ConnectionListener, Transport } from '../../agent/uplink/transport.ts';
import { sleep, type Clock } from '../../hal/clock.ts';
import type { Life } from './life.ts';

export interface Message {
  readonly channel: Channel;
  readonly payload: Buffer;
  readonly atMs: number;
}

const LATENCY_MS = 60;

export function recordsOf(payload: Buffer): UnitRecord[] {
  const text = (payload[0] === 0x1f ? gunzipSync(payload) : payload).toString();
  return text.split('\n').flatMap((line) => (line ? recordSchema.parse(JSON.parse(line)) : []));
}

/** A broker and a backend in memory, with the ways in which they let a unit down. */
export class Office {
  /** `half-open` swallows everything and closes nothing. */
  link: 'up' | 'down' | 'half-open' = 'up';
  /** `deaf` is a broker that acknowledges and then drops. */
  backend: 'up' | 'deaf' | 'loses-acks' = 'up';
  refuses: (records: readonly UnitRecord[]) => boolean = () => false;
  onMessage: (message: Message) => void = () => undefined;
  presence: string | null = null;
  /** By `<stream>/<seq>`. */
  readonly records = new Map<string, UnitRecord>();
  /** Identities that came again with other content. */
  readonly conflicts: string[] = [];

  private listener: ConnectionListener | null = null;

  constructor(private readonly clock: Clock) {}

  cutLink(): void {
    this.link = 'down';
    this.drop()?.closed('the connection was reset');
  }

  send(channel: Channel, message: unknown): void {
    const { listener } = this;
    const payload = Buffer.from(typeof message === 'string' ? message : JSON.stringify(message));
    this.clock.after(LATENCY_MS, () => {
      if (this.link === 'up' && listener === this.listener) listener?.message(channel, payload);
    });
  }

  transport(life: Life): Transport {
    life.onCut(() => this.drop());
    return async (listener) => {
      await sleep(life, this.link === 'half-open' ? 30_000 : LATENCY_MS);
      if (this.link !== 'up') throw new Error('the broker cannot be reached');
      this.listener = listener;
      let isDead = false;
      return {
        refusedSubscriptions: [],
        publish: async (channel, payload) => {
          await sleep(life, LATENCY_MS);
          if (this.listener !== listener) throw new Error('the connection is closed');
          // A link that has been half-open never recovers: the far end has forgotten it.
          if ((isDead ||= this.link === 'half-open')) return new Promise(() => undefined);
          this.receive({ channel, payload: Buffer.from(payload), atMs: this.clock.monotonicMs() });
          await sleep(life, LATENCY_MS);
        },
        close: (graceful) => {
          if (this.listener === listener && graceful) this.listener = null;
          else if (this.listener === listener) this.drop();
          return Promise.resolve();
        },
      };
    };
  }

  private drop(): ConnectionListener | null {
    const { listener } = this;
    if (listener) this.presence = 'lost';
    this.listener = null;
    return listener;
  }

  private receive(message: Message): void {
    this.onMessage(message);
    if (message.channel === 'presence') this.presence = message.payload.toString();
    if (message.channel !== 'records' || this.backend === 'deaf') return;
    const records = recordsOf(message.payload);
    const [first] = records;
    if (!first || this.refuses(records)) return;
    for (const [at, record] of records.entries()) {
      const identity = `${record.stream}/${record.seq}`;
      const known = this.records.get(identity);
      const isInOrder = record.stream === first.stream && record.seq === first.seq + at;
      if (!isInOrder || (known && JSON.stringify(known) !== JSON.stringify({ ...record, unit: known.unit })))
        this.conflicts.push(identity);
      this.records.set(identity, record);
    }
    if (this.backend === 'up')
      this.send('ack', { stream: first.stream, from: first.seq, to: first.seq + records.length - 1 });
  }
}
