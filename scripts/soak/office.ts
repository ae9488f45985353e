import { gunzipSync } from 'node:zlib';
import { ACKED_ID, goneEventSchema, MAX_SPANS, type Span } from '../../agent/messages/comparison.ts';
import type { Status } from '../../agent/messages/status.ts';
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

export interface Backup {
  readonly records: Office['records'];
  readonly gone: Office['gone'];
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
  /** False for a backend that knows nothing of comparing, as the first release's. */
  compares = true;
  /** A broker's verdict on a message: an error for the unit, or `drop` to take it and pass nothing on. */
  screens: (message: Message) => Error | 'drop' | 'hang-up' | null = () => null;
  onMessage: (message: Message) => void = () => undefined;
  presence: string | null = null;
  /** By `<stream>/<seq>`. */
  readonly records = new Map<string, UnitRecord>();
  /** The day of each record that the unit has said it no longer has, by `<stream>/<seq>`. */
  readonly gone = new Map<string, string | null>();
  /** Identities that came again with other content. */
  readonly conflicts: string[] = [];

  private listener: ConnectionListener | null = null;

  constructor(private readonly clock: Clock) {}

  cutLink(): void {
    this.link = 'down';
    this.drop()?.closed('the connection was reset');
  }

  backUp(): Backup {
    return { records: new Map(this.records), gone: new Map(this.gone) };
  }

  /** With no backup, it starts again from nothing. */
  restore(backup?: Backup): void {
    this.records.clear();
    this.gone.clear();
    for (const [identity, record] of backup?.records ?? []) this.records.set(identity, record);
    for (const [identity, day] of backup?.gone ?? []) this.gone.set(identity, day);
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
        retains: true,
        publish: async (channel, payload) => {
          await sleep(life, LATENCY_MS);
          if (this.listener !== listener) throw new Error('the connection is closed');
          // A link that has been half-open never recovers: the far end has forgotten it.
          if ((isDead ||= this.link === 'half-open')) return new Promise(() => undefined);
          const message = { channel, payload: Buffer.from(payload), atMs: this.clock.monotonicMs() };
          const verdict = this.screens(message);
          if (verdict instanceof Error) throw verdict;
          if (verdict === 'hang-up') {
            this.drop()?.closed('it closed the connection');
            throw new Error('it closed the connection');
          }
          if (verdict === null) this.receive(message);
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
    if (this.backend === 'deaf') return;
    if (message.channel === 'records') this.store(recordsOf(message.payload));
    if (message.channel === 'status' && this.compares && this.backend === 'up')
      this.compare(JSON.parse(message.payload.toString()) as Status);
  }

  /** As docs/mqtt.md tells a backend to, one record at a time. */
  private compare({ stream: present, acked, compare }: Status): void {
    const lacking = (spans: readonly Span[]): Span[] => {
      const missing: Span[] = [];
      for (const [stream, from, to] of spans) {
        for (let seq = from; seq <= to; seq++) {
          if (this.records.has(`${stream}/${seq}`) || this.gone.has(`${stream}/${seq}`)) continue;
          const last = missing.at(-1);
          if (last?.[0] === stream && last[2] === seq - 1) last[2] = seq;
          else missing.push([stream, seq, seq]);
        }
      }
      return missing.slice(0, MAX_SPANS);
    };
    const answer = (id: string, missing: Span[]): void => this.send('ack', { stream: id, from: 1, to: 1, missing });
    if (compare) return answer(compare.id, lacking(compare.spans));
    const missing = lacking([[present, 1, acked ?? 0]]);
    if (missing.length > 0) answer(ACKED_ID, missing);
  }

  private store(records: readonly UnitRecord[]): void {
    const [first] = records;
    if (!first || this.refuses(records)) return;
    for (const [at, record] of records.entries()) {
      const identity = `${record.stream}/${record.seq}`;
      const known = this.records.get(identity);
      const isInOrder = record.stream === first.stream && record.seq === first.seq + at;
      if (!isInOrder || (known && JSON.stringify(known) !== JSON.stringify({ ...record, unit: known.unit })))
        this.conflicts.push(identity);
      this.records.set(identity, record);
      if (record.kind !== 'event' || record.event !== 'gone') continue;
      for (const { span, day } of goneEventSchema.parse(record).spans) {
        for (let seq = span[1]; seq <= span[2]; seq++) this.gone.set(`${span[0]}/${seq}`, day);
      }
    }
    if (this.backend === 'up')
      this.send('ack', { stream: first.stream, from: first.seq, to: first.seq + records.length - 1 });
  }
}
