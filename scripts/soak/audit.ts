import type { CallRecord, UnitRecord } from '../../agent/protocol/record.ts';
import type { AirCell } from '../../hal/sim/air.ts';
import type { Dial } from '../../hal/sim/baseband.ts';
import type { Episode } from './faults.ts';
import type { Office } from './office.ts';
import { isLegalTime } from './paris-time.ts';

// The agent's promises, checked against what the simulation knows to have happened. Each returns its breaches.

export interface Truth {
  readonly startUtcMs: number;
  readonly episodes: readonly Episode[];
  readonly answerNumber: string;
  readonly plmn: string;
  /** The cells that this modem heard, at each of its measurements in a span. */
  readonly heard: (fromMs: number, toMs: number) => (readonly AirCell[])[];
  /** Whether the operator could serve the van at that moment. */
  readonly hasCoverage: (atMs: number) => boolean;
  readonly isMoving: (atMs: number) => boolean;
}

// GPS time lags by the delay of a report.
const TIME_ERROR_MS = 250;
// A modem looks at its registration a moment before the dial.
const COVERAGE_EDGE_MS = 3_000;
// The level is read within 3 s of the release, or for a calibration call just before the dial.
const LEVEL_READ_MS = 4_000;
// Modems print whole dBm, and on the RxLev scale nothing above -47.
const LEVEL_ERROR_DB = 1;
const TOP_OF_SCALE_DBM = -47;
const RECOVERY_MS = 8 * 60_000;
const LONGEST_GAP_MS = 3 * 60_000;

const when = ({ startUtcMs }: Truth, atMs: number): string => new Date(startUtcMs + atMs).toISOString();

export function auditDelivery(stored: readonly UnitRecord[], office: Office): string[] {
  const lost = stored.filter(
    (record) => JSON.stringify(office.records.get(`${record.stream}/${record.seq}`)) !== JSON.stringify(record),
  );
  const gaps = [...office.records.values()].filter(
    ({ stream, seq }) => seq > 1 && !office.records.has(`${stream}/${seq - 1}`),
  );
  return [
    ...lost.map(({ stream, seq }) => `the stored record ${stream}/${seq} did not reach the consumer intact`),
    ...gaps.map(({ stream, seq }) => `nothing comes before ${stream}/${seq}`),
    ...office.conflicts.map((identity) => `${identity} came out of order, or twice with other content`),
  ];
}

export function auditPace(dials: readonly Dial[], truth: Truth): string[] {
  return dials.flatMap(({ atMs, number }, at) => {
    const before = dials[at - 1];
    const earliestMs = before ? Math.max(before.atMs + 15_000, (before.releasedMs ?? Infinity) + 5_000) : 0;
    const longestMs = (number === truth.answerNumber ? 100_000 : 20_000) - TIME_ERROR_MS;
    return [
      ...(atMs < earliestMs ? [`the dial at ${when(truth, atMs)} is ${earliestMs - atMs} ms early`] : []),
      ...(isLegalTime(truth.startUtcMs + atMs, longestMs) ? [] : [`the dial at ${when(truth, atMs)} is out of hours`]),
    ];
  });
}

/** What the network alone made of a dial. */
function trueOutcome({ plmn, fate }: Dial): CallRecord['outcome'] {
  if (fate.clear?.cause === 17) return 'void';
  return plmn === null || fate.ringMs === undefined || fate.clear ? 'failure' : 'success';
}

const isNearFault = (atMs: number, { episodes }: Truth): boolean =>
  episodes.some(({ stopsCalls, fromMs, toMs }) => stopsCalls && fromMs < atMs + 130_000 && toMs > atMs - 130_000);

function auditOutcome(dial: Dial, record: CallRecord, truth: Truth): string | null {
  const { atMs, plmn } = dial;
  if (record.outcome === 'void') {
    const isExcused = isNearFault(atMs, truth) || record.reason === 'moved' || trueOutcome(dial) === 'void';
    return isExcused ? null : `is void (${record.reason}) with no fault of ours`;
  }
  if (record.outcome !== trueOutcome(dial))
    return `is a ${record.outcome} (${record.reason}), but was a ${trueOutcome(dial)}`;
  const wasCovered = [-COVERAGE_EDGE_MS, -2_000, -1_000, 0].every((offsetMs) => truth.hasCoverage(atMs + offsetMs));
  return plmn === null && wasCovered ? 'counts no service against a network that was there' : null;
}

/** A level must be one that the modem heard from the operator: the strongest, where it could read the neighbours. */
function auditLevel({ atMs, releasedMs }: Dial, record: CallRecord, truth: Truth): string | null {
  const { levelDbm, levelBeforeDial, levelScope } = record;
  const fromMs = levelBeforeDial ? atMs - LEVEL_READ_MS : (releasedMs ?? atMs);
  const heard = truth
    .heard(fromMs, fromMs + LEVEL_READ_MS)
    .map((cells) => cells.filter(({ plmn }) => plmn === truth.plmn));
  if (levelDbm === null) {
    const wasServed = heard.every((cells) => cells.some(({ admits }) => admits === 'home'));
    return wasServed && !isNearFault(atMs, truth) ? 'has no level, though the modem had service' : null;
  }
  const onScale = (dbm: number): number => Math.min(dbm, TOP_OF_SCALE_DBM);
  const levels = heard.map((cells) => cells.map((cell) => onScale(cell.levelDbm)));
  const strongest = levels.map((measured) => Math.max(...measured));
  const wasHeard = levels.flat().some((dbm) => Math.abs(dbm - onScale(levelDbm)) <= LEVEL_ERROR_DB);
  const sawNeighbours = levelScope === 'neighbours' && record.levelIdle !== false;
  const isStrongest = !sawNeighbours || levelDbm >= Math.min(...strongest) - LEVEL_ERROR_DB;
  if (wasHeard && isStrongest) return null;
  return `has a level of ${levelDbm} dBm, but the modem heard ${strongest.map(Math.round).join(', ')}`;
}

export function auditRecords(dials: readonly Dial[], records: readonly CallRecord[], truth: Truth): string[] {
  const unmatched = new Map(records.map((record) => [record, Date.parse(record.time) - truth.startUtcMs]));
  const breaches = dials.flatMap((dial) => {
    const matches = [];
    for (const [record, atMs] of unmatched) if (Math.abs(atMs - dial.atMs) <= 1_000) matches.push(record);
    for (const record of matches) unmatched.delete(record);
    const [record] = matches;
    const breach =
      record && matches.length === 1
        ? (auditOutcome(dial, record, truth) ?? auditLevel(dial, record, truth))
        : `has ${matches.length} records`;
    return breach === null ? [] : `the dial at ${when(truth, dial.atMs)} ${breach}`;
  });
  const counted = [...unmatched.keys()].filter(({ outcome }) => outcome !== 'void');
  return [...breaches, ...counted.map(({ time }) => `the record of ${time} counts, but had no dial`)];
}

/** Once the faults have been gone for a while, a moving van within the hours must be calling. */
export function auditResumption(dials: readonly Dial[], truth: Truth, endMs: number): string[] {
  const isClear = (atMs: number): boolean =>
    isLegalTime(truth.startUtcMs + atMs, 20_000) &&
    truth.isMoving(atMs) &&
    !truth.episodes.some(({ stopsCalls, fromMs, toMs }) => stopsCalls && atMs >= fromMs && atMs < toMs + RECOVERY_MS);
  const moments = [0, ...dials.map(({ atMs }) => atMs), endMs];
  return moments.flatMap((fromMs, at) => {
    let idleMs = 0;
    for (let atMs = fromMs; atMs < (moments[at + 1] ?? 0) - 30_000; atMs += 10_000) if (isClear(atMs)) idleMs += 10_000;
    return idleMs > LONGEST_GAP_MS ? `measuring did not resume after ${when(truth, fromMs)}` : [];
  });
}
