import { inflateSync } from 'node:zlib';
import { topicOf } from '../../../agent/messages/topics.ts';
import type { Reader } from '../../database/sql.ts';
import { statusTextsOf } from '../store/units.ts';
import { readMessage, type Intake } from './intake.ts';

const MAX_STATUS_BYTES = 64 << 10;

const saying = (intake: Intake, status: 'wanted' | 'stored'): Intake => ({
  ...intake,
  acks: intake.acks.map((ack) => ({ ...ack, status })),
});

/** Null if it is damaged, or follows another status than that one: zlib checks the dictionary and the result. */
function unpack(packed: Buffer, previousText: string): Buffer | null {
  try {
    return inflateSync(packed, { dictionary: Buffer.from(previousText), maxOutputLength: MAX_STATUS_BYTES });
  } catch {
    return null;
  }
}

/** The status as if it had come in a message of its own. Null if it cannot be read. */
function statusIn({ unit, message }: Intake, packed: Buffer, previousText: string | undefined): Intake | null {
  const payload = previousText === undefined ? null : unpack(packed, previousText);
  const intake = payload && readMessage({ ...message, topic: topicOf(unit, 'status'), payload });
  return intake?.news?.status ? intake : null;
}

/**
 * The group with each carried status after its batch, whose acks say that it is stored. Where one cannot be read the acks
 * say nothing of it, and its unit sends it again in a message.
 */
export async function withCarriedStatuses(reader: Reader, group: readonly Intake[]): Promise<Intake[]> {
  const carriers = group.filter(({ carried }) => carried?.length).map(({ unit }) => unit);
  const latestTexts = await statusTextsOf(reader, carriers);
  const opened = (intake: Intake): Intake[] => {
    const { unit, carried } = intake;
    if (carried === null) return [intake];
    if (carried.length === 0) return [saying(intake, 'wanted')];
    const status = statusIn(intake, carried, latestTexts.get(unit));
    return status ? [saying(intake, 'stored'), status] : [intake];
  };
  const all: Intake[] = [];
  for (const intake of group) {
    for (const part of opened(intake)) {
      if (part.news?.status) latestTexts.set(part.unit, part.news.status.text);
      all.push(part);
    }
  }
  return all;
}
