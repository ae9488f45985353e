import type { UnitRecord } from '../../agent/protocol/record.ts';
import { Evidence } from '../../office/seals/evidence.ts';
import { sealedBy } from '../../office/seals/findings.ts';

/** At the end of a day every call is under a valid seal, but for those of a stream that no start has closed yet. */
export function auditSeals(records: readonly UnitRecord[], openStream: string): string[] {
  const evidence = new Evidence();
  for (const record of records) evidence.add(record, JSON.stringify(record));
  const unsealed = records.filter(
    ({ kind, stream, seq }) => kind !== 'event' && stream !== openStream && !sealedBy(evidence.check(stream), seq),
  );
  const open = evidence.chain.streams().filter((stream) => stream !== openStream && !evidence.chain.isClosed(stream));
  return [
    ...evidence.findings.faults.map(({ kind, stream, from, to }) => `the seals say ${kind} of ${stream}/${from}-${to}`),
    ...unsealed.map(({ stream, seq }) => `the call ${stream}/${seq} is under no valid seal`),
    ...open.map((stream) => `no seal closes the stream ${stream}`),
  ];
}
