// Checks each seal once its records have all come, in whatever order they do.
import { isSigned, keyEventSchema, keyFingerprint, sealSchema, type Seal } from '../../../agent/protocol/seal.ts';
import type { ReceivedRecord } from '../../database/records.ts';
import type { Transaction } from '../../database/sql.ts';
import { groupBy } from '../../lists.ts';
import { checkStream } from '../../seals/check-stream.ts';
import type { SetAside } from '../store/set-aside.ts';

// Ten times what a unit puts under one seal. A longer range would hold up the ingest, and is left to the report.
const MOST_RECORDS_CHECKED = 5_000;

interface WaitingSeal {
  readonly stream: string;
  readonly seq: number;
  readonly unit: string;
  readonly body: string;
}

const doubt = (kind: 'seal' | 'key', unit: string, line: string, reason: string): SetAside => ({
  unit,
  channel: 'records',
  kind,
  reason,
  content: Buffer.from(line),
});

/** A unit's first key is taken on trust, and each later one is an alarm, once. */
async function noteKey(
  transaction: Transaction,
  { record, line }: ReceivedRecord,
  fingerprint: string,
): Promise<SetAside[]> {
  const known = await transaction.all<{ fingerprint: string }>(
    'SELECT fingerprint FROM seal_keys WHERE unit = $1 AND (fingerprint = $2 OR is_first = 1)',
    [record.unit, fingerprint],
  );
  if (known.some((row) => row.fingerprint === fingerprint)) return [];
  await transaction.run('INSERT INTO seal_keys VALUES ($1, $2, $3)', [
    record.unit,
    fingerprint,
    Number(known.length === 0),
  ]);
  const first = known[0]?.fingerprint;
  return first ? [doubt('key', record.unit, line, `it has a new key, ${fingerprint}. Its first was ${first}`)] : [];
}

/** `seal` is undefined where the record is not even shaped as one. */
async function takeSeal(
  transaction: Transaction,
  received: ReceivedRecord,
  seal: Seal | undefined,
): Promise<SetAside[]> {
  const { unit, stream, seq } = received.record;
  if (!seal || !isSigned(seal)) {
    return [doubt('seal', unit, received.line, `the signature of seal ${seq} of stream ${stream} does not hold`)];
  }
  if (seal.to - seal.from < MOST_RECORDS_CHECKED) {
    const row = [stream, seq, seal.of, seal.from, seal.to];
    await transaction.run('INSERT INTO waiting_seals VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING', row);
  }
  return noteKey(transaction, received, keyFingerprint(seal.key));
}

/** Null where the records are as they were sealed. */
function faultOf(seal: Seal, lines: readonly string[]): string | null {
  const { altered, alteredWithin } = checkStream(lines, [seal]);
  if (altered[0]) return `record ${altered[0][0]} of stream ${seal.of} is not as it was sealed`;
  return alteredWithin[0] ? `records ${seal.from} to ${seal.to} of stream ${seal.of} do not match their seal` : null;
}

/** Those of a stream's seals that touch some seqs, and whose records are now all stored. */
async function checkWaiting(transaction: Transaction, of: string, from: number, to: number): Promise<SetAside[]> {
  const ready = await transaction.all<WaitingSeal>(
    `SELECT seal.stream, seal.seq, own.unit, own.body
     FROM waiting_seals AS seal JOIN records AS own ON own.stream = seal.stream AND own.seq = seal.seq
     WHERE of_stream = $1 AND to_seq >= $2 AND from_seq <= $3 AND to_seq - from_seq + 1 = (
       SELECT count(*) FROM records WHERE stream = of_stream AND seq BETWEEN from_seq AND to_seq)`,
    [of, from, to],
  );
  const doubts: SetAside[] = [];
  for (const { stream, seq, unit, body } of ready) {
    await transaction.run('DELETE FROM waiting_seals WHERE stream = $1 AND seq = $2', [stream, seq]);
    // What is stored may be an earlier version than the seal that came, which is then an alarm of its own.
    const seal = sealSchema.safeParse(JSON.parse(body)).data;
    if (!seal || seal.to - seal.from >= MOST_RECORDS_CHECKED) continue;
    const rows = await transaction.all<{ body: string }>(
      'SELECT coalesce(as_received, body) AS body FROM records WHERE stream = $1 AND seq BETWEEN $2 AND $3',
      [seal.of, seal.from, seal.to],
    );
    const fault = faultOf(
      seal,
      rows.map((row) => row.body),
    );
    if (fault) doubts.push(doubt('seal', unit, body, fault));
  }
  return doubts;
}

/** To be called once `records` are stored. Gives what calls for an alarm. The records stay, whatever their seals say. */
export async function checkSeals(transaction: Transaction, records: readonly ReceivedRecord[]): Promise<SetAside[]> {
  const doubts: SetAside[] = [];
  const touched = records.map(({ record: { stream, seq } }) => ({ stream, seq }));
  for (const received of records) {
    const { record } = received;
    if (record.kind !== 'event') continue;
    if (record.event === 'seal') {
      const seal = sealSchema.safeParse(record).data;
      doubts.push(...(await takeSeal(transaction, received, seal)));
      if (seal) touched.push({ stream: seal.of, seq: seal.to });
    }
    const key = record.event === 'key' ? keyEventSchema.safeParse(record).data : undefined;
    if (key) doubts.push(...(await noteKey(transaction, received, key.fingerprint)));
  }
  // A commit may hold a thousand streams, of which few have a seal that waits.
  const rows = await transaction.all<{ of_stream: string }>('SELECT DISTINCT of_stream FROM waiting_seals');
  const awaited = new Set(rows.map(({ of_stream }) => of_stream));
  for (const [stream, own] of groupBy(touched, ({ stream }) => stream)) {
    if (!awaited.has(stream)) continue;
    const seqs = own.map(({ seq }) => seq).sort((a, b) => a - b);
    doubts.push(...(await checkWaiting(transaction, stream, seqs[0] ?? 0, seqs.at(-1) ?? 0)));
  }
  return doubts;
}
