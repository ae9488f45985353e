import type { CallRecord } from '../../agent/protocol/record.ts';
import { OUT_OF_CREDIT, type Dial } from '../../hal/sim/baseband.ts';
import { faultsDuring, when, type Truth } from './truth.ts';

// Each record against what really became of its dial, both ways: no fault of ours is a failure, and no outcome of the
// network's is void unless a fault of ours really hid it.

// A modem looks at its registration a moment before the dial, or some seconds before where it is slow.
const COVERAGE_EDGE_MS = 3_000;
const PREPARATION_MS = 20_000;
// The level is read within 3 s of the release, or for a calibration call just before the dial.
const LEVEL_READ_MS = 4_000;
// Modems print whole dBm. Vendors read a step of the RxLev scale at either edge, and it has nothing above -47.
const LEVEL_ERROR_DB = 1.5;
const TOP_OF_SCALE_DBM = -47;
const CALIBRATION_MS = 110_000;
// A power cut loses the time of a dial, and its record has the one that was planned.
const MATCH_MS = 1_000;
const USER_BUSY = 17;

/** An earlier dial that had the operator's service, and whether its record is a success. */
type Served = Dial & { readonly succeeded: boolean };

/** What the network and our lines made of a dial. It is void where the call never had a chance. */
function trueOutcome({ plmn, way, fate }: Dial): CallRecord['outcome'] {
  if (fate.clear?.cause === USER_BUSY || fate === OUT_OF_CREDIT || way === 'none') return 'void';
  return plmn === null || fate.ringMs === undefined || fate.clear ? 'failure' : 'success';
}

const wasCovered = (atMs: number, truth: Truth): boolean =>
  [-COVERAGE_EDGE_MS, -2_000, -1_000, 0].every((offsetMs) => truth.hasCoverage(atMs + offsetMs));

/** Whether a fault was present while this turn lasted, and of a kind that can hide its outcome. */
function wasHidden(dial: Dial, { kind, reason }: CallRecord, truth: Truth): boolean {
  const { atMs, releasedMs, fate } = dial;
  const endMs = kind === 'calibration' ? atMs + CALIBRATION_MS : (releasedMs ?? Infinity) + LEVEL_READ_MS;
  return faultsDuring(truth, atMs - COVERAGE_EDGE_MS, endMs).some(({ part, stopsCalls }) => {
    // A reply that is slow or lost can hide when a call rang or dropped, but never that it did not ring.
    if (part === 'van') return stopsCalls || (fate.ringMs !== undefined && reason === 'equipment');
    // A record that waits for the card is lost with the power.
    return (part === 'card' && reason === 'interrupted') || (part === 'gps' && kind === 'calibration');
  });
}

/** Until a call has rung by the way that a dial had, the agent cannot know that its modem is able to. */
function isUnproven(dial: Dial, served: readonly Served[]): boolean {
  if (dial.way !== 'fallback' && dial.way !== 'volte') return false;
  return !served.some(
    ({ way, lteOnly, succeeded }) => succeeded && (dial.lteOnly ? way === 'volte' && lteOnly : way !== 'circuit'),
  );
}

/** Until the operator has served it again, the agent cannot know that a suspension is over. */
function mayBeSuspended({ atMs }: Dial, served: readonly Served[], truth: Truth): boolean {
  return faultsDuring(truth, served.at(-1)?.atMs ?? 0, atMs).some(({ name }) => name === 'SIM suspended');
}

function auditOutcome(dial: Dial, record: CallRecord, served: readonly Served[], truth: Truth): string | null {
  const outcome = trueOutcome(dial);
  if (record.outcome === 'void') {
    const isExcused =
      outcome === 'void' ||
      record.reason === 'moved' ||
      (record.reason === 'voice-unproven' && isUnproven(dial, served)) ||
      (record.reason === 'subscription' && dial.plmn === null && mayBeSuspended(dial, served, truth)) ||
      wasHidden(dial, record, truth);
    return isExcused ? null : `is void (${record.reason}) with no fault of ours, but was a ${outcome}`;
  }
  if (record.outcome !== outcome) return `is a ${record.outcome} (${record.reason}), but was a ${outcome}`;
  return dial.plmn === null && wasCovered(dial.atMs, truth)
    ? 'counts no service against a network that was there'
    : null;
}

/** A level must be one that the modem heard from the operator: the strongest, where it could read the neighbours. */
function auditLevel({ atMs, releasedMs }: Dial, record: CallRecord, truth: Truth): string | null {
  const { levelDbm, levelBeforeDial, levelScope } = record;
  const isDisturbed = faultsDuring(truth, atMs - PREPARATION_MS, atMs + CALIBRATION_MS).some(
    ({ part }) => part === 'van',
  );
  const spanMs = LEVEL_READ_MS + (isDisturbed ? PREPARATION_MS : 0);
  const fromMs = levelBeforeDial ? atMs - spanMs : (releasedMs ?? atMs);
  const heard = truth.heard(fromMs, fromMs + spanMs).map((cells) => cells.filter(({ plmn }) => plmn === truth.plmn));
  if (levelDbm === null) {
    const wasServed = heard.every((cells) => cells.some(({ admits }) => admits === 'home'));
    // The power cut may have come long after, while the record waited for the card.
    return wasServed && !isDisturbed && record.reason !== 'interrupted'
      ? 'has no level, though the modem had service'
      : null;
  }
  const onScale = (dbm: number): number => Math.min(dbm, TOP_OF_SCALE_DBM);
  const levels = heard.map((cells) => cells.map((cell) => onScale(cell.levelDbm)));
  const strongest = levels.map((measured) => Math.max(...measured));
  const wasHeard = levels.flat().some((dbm) => Math.abs(dbm - onScale(levelDbm)) <= LEVEL_ERROR_DB);
  const sawNeighbours = levelScope === 'neighbours' && record.levelIdle !== false && !isDisturbed;
  const isStrongest = !sawNeighbours || levelDbm >= Math.min(...strongest) - LEVEL_ERROR_DB;
  if (wasHeard && isStrongest) return null;
  return `has a level of ${levelDbm} dBm, but the modem heard ${strongest.map(Math.round).join(', ')}`;
}

/** A modem that refuses to dial in a white zone has still found no network there. */
function auditUndialled({ outcome, reason }: CallRecord, atMs: number, truth: Truth): string | null {
  if (outcome !== 'void') return reason === 'no-service' && !wasCovered(atMs, truth) ? null : 'counts, but had no dial';
  const isExcused = faultsDuring(truth, atMs - PREPARATION_MS, atMs + MATCH_MS).some(({ stopsCalls }) => stopsCalls);
  return isExcused ? null : `is void (${reason}), and had no dial and no fault of ours`;
}

export function auditRecords(dials: readonly Dial[], records: readonly CallRecord[], truth: Truth): string[] {
  const unmatched = new Map(records.map((record) => [record, Date.parse(record.time) - truth.startUtcMs]));
  const served: Served[] = [];
  const breaches = dials.flatMap((dial) => {
    const matches = [];
    for (const [record, atMs] of unmatched) if (Math.abs(atMs - dial.atMs) <= MATCH_MS) matches.push(record);
    for (const record of matches) unmatched.delete(record);
    const [record] = matches;
    if (!record || matches.length > 1) return `the dial at ${when(truth, dial.atMs)} has ${matches.length} records`;
    const breach = auditOutcome(dial, record, served, truth) ?? auditLevel(dial, record, truth);
    const wasSeen = dial.plmn !== null && record.reason !== 'interrupted';
    if (wasSeen) served.push({ ...dial, succeeded: record.outcome === 'success' });
    return breach === null ? [] : `the dial at ${when(truth, dial.atMs)} ${breach}`;
  });
  const undialled = [...unmatched].flatMap(([record, atMs]) => {
    const breach = auditUndialled(record, atMs, truth);
    return breach === null ? [] : `the record of ${record.time} ${breach}`;
  });
  return [...breaches, ...undialled];
}
