// Records that went live to someone else's broker, against those that were handed over afterwards.
import { sealedText } from '../../agent/protocol/seal.ts';
import { InputError } from '../../config/input-error.ts';
import { groupBy } from '../lists.ts';
import type { Evidence } from '../seals/evidence.ts';
import { StreamLines } from '../seals/stream-lines.ts';
import { readCapture } from './capture.ts';
import { parseLine } from './records.ts';

export interface Testimony {
  readonly witnessed: number;
  /** Lines and batches of its files. */
  readonly unreadable: number;
  /** Each is a sentence about the records of one stream, the oldest first. */
  readonly different: readonly string[];
  readonly absent: readonly string[];
}

interface Seen {
  readonly unit: string;
  readonly stream: string;
  readonly seq: number;
  readonly time?: string | null;
}

function describe(records: readonly Seen[], what: string): string[] {
  return [...groupBy(records, ({ stream }) => stream).values()]
    .map((own) => own.toSorted((a, b) => a.seq - b.seq))
    .sort(([a], [b]) => (a?.time ?? '').localeCompare(b?.time ?? ''))
    .flatMap(([first, ...others]) => {
      if (!first) return [];
      const more = others.length > 0 ? ` and ${others.length} more, up to ${others.at(-1)?.time ?? 'no time'}` : '';
      return `record ${first.seq} of stream ${first.stream} (${first.unit}, at ${first.time ?? 'no time'})${more}: ${what}`;
    });
}

/** A file with no record would agree with anything. */
async function readWitness(files: readonly string[]): Promise<{ lines: StreamLines; unreadable: number }> {
  const lines = new StreamLines();
  let unreadable = 0;
  for (const path of files) {
    let records = 0;
    const { damagedBatches } = await readCapture(path, (line) => {
      const record = parseLine(line);
      if (typeof record === 'string') unreadable++;
      else {
        lines.add(record.stream, line);
        records++;
      }
    });
    if (records === 0) {
      throw new InputError(
        `${path}: there is no record in it. Give the payloads as "mosquitto_sub -N" prints them, without -v.`,
      );
    }
    unreadable += damagedBatches;
  }
  return { lines, unreadable };
}

/** It needs no seal, and so also speaks for a stream's open end, and for days that were dropped with their seals. */
export async function compareWithWitness(handedOver: Evidence, files: readonly string[]): Promise<Testimony> {
  const { lines: received, unreadable } = await readWitness(files);
  const found = { witnessed: 0, different: [] as Seen[], absent: [] as Seen[] };
  const bySeq = (lines: readonly string[]): Map<number, string[]> =>
    groupBy(lines, (line) => (JSON.parse(line) as Seen).seq);
  for (const stream of received.streams()) {
    const given = bySeq(handedOver.linesOf(stream));
    for (const [seq, [line = '']] of bySeq(received.of(stream))) {
      const versions = given.get(seq);
      found.witnessed++;
      if (!versions) found.absent.push(JSON.parse(line) as Seen);
      else if (versions.some((version) => sealedText(version) !== sealedText(line)))
        found.different.push(JSON.parse(line) as Seen);
    }
  }
  return {
    witnessed: found.witnessed,
    unreadable,
    different: describe(found.different, 'not as the witness received it'),
    absent: describe(found.absent, 'received by the witness, and not here'),
  };
}
