import type { Evidence } from './evidence.ts';
import type { FaultKind, SealFault } from './findings.ts';
import { unitsOf } from './summary.ts';

/** A fault, with what helps to find it. Both are as the records now read, and so may be what was altered. */
export interface PlacedFault extends SealFault {
  readonly unit: string | null;
  readonly time: string | null;
}

export function placeFault(evidence: Evidence, fault: SealFault): PlacedFault {
  const { stream, from } = fault;
  const holders = [...evidence.chain.at(stream).seals.values()].map((seal) => seal.stream);
  const line = evidence.lineOf(stream, from) ?? evidence.lineOf(stream, from - 1);
  const { time = null } = JSON.parse(line ?? '{}') as { time?: string | null };
  return { ...fault, unit: unitsOf(evidence, [stream])[0] ?? unitsOf(evidence, holders)[0] ?? null, time };
}

const WHAT_IS_AMISS: Readonly<Record<FaultKind, string>> = {
  altered: 'altered since it was sealed',
  'altered-within': 'one or more of these have been altered since they were sealed',
  added: 'added after the seal that closed the stream',
  forged: 'a seal whose signature does not hold',
  missing: 'missing, though a seal shows that it existed',
  'missing-earlier': "missing from before the unit's first call here. If the records were cut by date, give them whole",
};

export function faultText({ kind, stream, from, to, unit, time }: PlacedFault): string {
  const records = from === to ? `record ${from}` : `records ${from} to ${to}`;
  const place = [unit, time && `${kind.startsWith('missing') ? 'after' : 'at'} ${time}`].filter(Boolean).join(', ');
  return `${records} of stream ${stream}${place && ` (${place})`}: ${WHAT_IS_AMISS[kind]}`;
}
