import { createHash, createPublicKey, verify } from 'node:crypto';
import { recordSchema } from '../../agent/protocol/record.ts';
import { keyFingerprint, makeSeal, publicKeyOf, sealedText } from '../../agent/protocol/seal.ts';
import { newKey } from '../../agent/seals/key-file.ts';
import { Evidence } from '../../office/seals/evidence.ts';
import { cleared, MINUTE, virtualUnit } from './virtual-unit.ts';

const KEY = newKey();
export const FINGERPRINT = keyFingerprint(publicKeyOf(KEY));

export const isSeal = (record) => record.event === 'seal';

/** The format, written again from its description: sorted keys, no spaces, no `unit`. */
export function holds(seal, records): boolean {
  const sorted = (_, value) =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  const text = records
    .filter(({ stream, seq }) => stream === seal.of && seq >= seal.from && seq <= seal.to)
    .map((record) => `${JSON.stringify({ ...record, unit: undefined }, sorted)}\n`)
    .join('');
  const claim = `{"digest":"${seal.digest}","from":${seal.from},"last":${seal.last},"of":"${seal.of}","to":${seal.to}}`;
  const der = Buffer.concat([Buffer.from('302a300506032b6570032100', 'hex'), Buffer.from(seal.key, 'base64url')]);
  const key = createPublicKey({ key: der, format: 'der', type: 'spki' });
  return (
    createHash('sha256').update(text).digest('base64url') === seal.digest &&
    verify(null, Buffer.from(claim), key, Buffer.from(seal.signature, 'base64url'))
  );
}

/** The real agent's records of four runs, ended by a power cut, a clean stop, a power cut, and nothing yet. */
export async function fourRuns(id = 'van-07') {
  const unit = virtualUnit({ config: { id } });
  for (const [minutes, ending] of [
    [17, 'cut'],
    [2, 'stop'],
    [17, 'cut'],
    [2, 'open'],
  ] as const) {
    await unit.start();
    unit.air.fates = [cleared(34), cleared(41)];
    await unit.run(minutes * MINUTE);
    if (ending === 'cut') unit.rig.cutPower();
    if (ending === 'stop') await unit.stop();
  }
  const records = unit.rig.stored();
  return { records, streams: [...new Set(records.map(({ stream }) => stream))] as string[] };
}

/** Those that are no record any more are left out, as a reader leaves them. */
export function evidenceOf(records, excuses = {}): Evidence {
  const evidence = new Evidence();
  for (const written of records) {
    const line = typeof written === 'string' ? written : JSON.stringify(written);
    const record = recordSchema.safeParse(JSON.parse(line)).data;
    if (record) evidence.add(record, line);
  }
  evidence.excuse(excuses);
  return evidence;
}

/** Consecutive records of one stream, followed by their seal. */
export function withSeal(records, privateKey = KEY) {
  const { v, unit, stream, seq } = records.at(-1);
  const texts = records.map((record) => sealedText(JSON.stringify(record)));
  const seal = makeSeal(privateKey, { of: stream, from: records[0].seq, last: false }, texts);
  return [...records, { v, unit, stream, seq: seq + 1, kind: 'event', event: 'seal', ...seal }];
}
