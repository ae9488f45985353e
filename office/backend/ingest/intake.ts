import * as z from 'zod';
import { carriedBy } from '../../../agent/messages/carried-status.ts';
import { replySchema } from '../../../agent/messages/command.ts';
import { ACKED_ID, goneEventSchema, type GoneSpan, type Question } from '../../../agent/messages/comparison.ts';
import { presenceSchema, type Ack } from '../../../agent/messages/delivery.ts';
import { statusSchema, type Status } from '../../../agent/messages/status.ts';
import { unitIdSchema } from '../../../agent/protocol/record.ts';
import { messageOf } from '../../../hal/errors.ts';
import type { UnitReply } from '../store/commands.ts';
import type { ReceivedRecord } from '../../database/records.ts';
import type { SetAside } from '../store/set-aside.ts';
import type { UnitNews } from '../store/units.ts';
import { clockErrorMs } from '../signs.ts';
import { later } from '../time.ts';
import { MAX_PAYLOAD_BYTES, otherUnit, readBatch } from './batch.ts';
import { describeIssues, Refusal } from './faults.ts';

export interface Message {
  readonly topic: string;
  readonly payload: Buffer;
  /** The broker had kept it, so it may be of any age. */
  readonly retained: boolean;
  readonly receivedMs: number;
}

/** All that one message asks to have stored, and the acks that are due once it is. */
export interface Intake {
  readonly message: Message;
  readonly unit: string;
  readonly channel: string;
  readonly bytes: number;
  readonly news: UnitNews | null;
  readonly records: readonly ReceivedRecord[];
  readonly replies: readonly UnitReply[];
  readonly setAside: readonly SetAside[];
  readonly acks: readonly Ack[];
  /** Records that the unit says it no longer has. */
  readonly gone: readonly GoneSpan[];
  readonly question: Question | null;
  /** The status in a batch, still packed. Empty where the unit only offers to send them so. */
  readonly carried: Buffer | null;
}

const compiledStatusSchema = z.compile(statusSchema);

type ChannelReader = (unit: string, message: Message) => Partial<Intake>;

/**
 * When the unit spoke. Its own GPS time comes first, because a message may have waited in the broker while the
 * backend was down: a van that fell silent at 9 must not seem to have been heard at 10.
 */
function contactMs({ retained, receivedMs }: Message, ownMs: number | null = null): number | null {
  if (ownMs !== null && ownMs <= receivedMs && clockErrorMs({ ownMs, receivedMs, retained }) === null) return ownMs;
  return retained ? null : receivedMs;
}

function readJson<Schema extends z.ZodType>(schema: Schema, what: string, payload: Buffer): z.output<Schema> {
  let value: unknown;
  try {
    value = JSON.parse(payload.toString());
  } catch {
    throw new Refusal('not JSON');
  }
  const result = schema.safeParse(value);
  if (!result.success) throw new Refusal(`not a ${what}: ${describeIssues(result.error)}`);
  return result.data;
}

const readRecords: ChannelReader = (unit, message) => {
  const { records, badLines, acks, unpackedBytes } = readBatch(unit, message.payload);
  const lastCall = records.findLast(({ record }) => record.kind !== 'event')?.record;
  const lastTimed = records.findLast(({ record }) => record.kind !== 'event' || record.timeSource !== 'system')?.record;
  const timeMs = (time?: string | null): number | null => (time ? Date.parse(time) : null);
  // An event record is as sure to arrive as any other record, which a reply is not.
  const replies = records
    .filter(({ record }) => record.kind === 'event' && record.event === 'command')
    .flatMap(({ record }) => replySchema.safeParse(record).data ?? [])
    .map(({ id, state, reason }) => ({ unit, id, state, reason }));
  const gone = records
    .filter(({ record }) => record.kind === 'event' && record.event === 'gone')
    .flatMap(({ record }) => goneEventSchema.safeParse(record).data?.spans ?? []);
  return {
    records,
    replies,
    gone,
    acks,
    carried: carriedBy(message.payload),
    bytes: unpackedBytes,
    setAside: badLines.map((line) => ({ unit, channel: 'records', kind: 'record', ...line })),
    news: { unit, contactMs: contactMs(message, timeMs(lastTimed?.time)), lastCallMs: timeMs(lastCall?.time) },
  };
};

function questionIn({ stream, acked, compare }: Status): Question | null {
  return compare ?? (acked === undefined ? null : { id: ACKED_ID, spans: [[stream, 1, acked]] });
}

const readStatus: ChannelReader = (unit, message) => {
  const status = readJson(compiledStatusSchema, 'status', message.payload);
  if (status.unit !== unit) throw new Refusal(otherUnit(status.unit, unit));
  const ownMs = status.time === null ? null : Date.parse(status.time);
  const lastCallMs = status.modems.map(({ lastCall }) => lastCall && Date.parse(lastCall.time)).reduce(later, null);
  const text = message.payload.toString();
  const { stream, uptimeS, state } = status;
  const sighting = { stream, uptimeS, ownMs, receivedMs: message.receivedMs, retained: message.retained };
  return {
    news: { unit, contactMs: contactMs(message, ownMs), lastCallMs, status: { text, state, sighting } },
    question: questionIn(status),
  };
};

const readPresence: ChannelReader = (unit, { payload, retained }) => {
  const value = presenceSchema.safeParse(payload.toString().trim()).data;
  if (!value) throw new Refusal(`not one of ${presenceSchema.options.join(', ')}`);
  return { news: { unit, contactMs: null, lastCallMs: null, presence: { value, retained } } };
};

const readReply: ChannelReader = (unit, { payload }) => {
  const { result, ...reply } = readJson(replySchema, 'reply', payload);
  return { replies: [{ ...reply, unit, resultJson: result && JSON.stringify(result) }] };
};

const READERS = new Map([
  ['records', readRecords],
  ['status', readStatus],
  ['presence', readPresence],
  ['reply', readReply],
]);

function nothingFrom(message: Message): Intake {
  const [unit = '', channel = ''] = message.topic.split('/').slice(-2);
  const bytes = message.payload.length;
  return {
    message,
    unit,
    channel,
    bytes,
    news: null,
    records: [],
    replies: [],
    setAside: [],
    acks: [],
    gone: [],
    question: null,
    carried: null,
  };
}

/** Sets the whole message aside, and acknowledges nothing. */
export function refuse(message: Message, reason: string): Intake {
  const intake = nothingFrom(message);
  const { unit, channel } = intake;
  return {
    ...intake,
    setAside: [{ unit: unit.slice(0, 64), channel, kind: 'payload', reason, content: message.payload }],
    news: unitIdSchema.safeParse(unit).success ? { unit, contactMs: contactMs(message), lastCallMs: null } : null,
  };
}

/** Never throws: whatever cannot be read is set aside with its reason. */
export function readMessage(message: Message): Intake {
  const intake = nothingFrom(message);
  const { unit, channel, bytes } = intake;
  // An empty payload is how MQTT deletes a retained message.
  if (bytes === 0 && (channel === 'status' || channel === 'presence')) return intake;
  try {
    const read = READERS.get(channel);
    if (!read) throw new Refusal('not a topic that a unit writes');
    if (!unitIdSchema.safeParse(unit).success) throw new Refusal('the topic has no valid unit id');
    if (bytes > MAX_PAYLOAD_BYTES) throw new Refusal(`larger than the limit of ${MAX_PAYLOAD_BYTES >> 20} MiB`);
    return { ...intake, ...read(unit, message) };
  } catch (error) {
    return refuse(message, error instanceof Refusal ? error.message : `unreadable: ${messageOf(error)}`);
  }
}
