import type { CallRecord, UnitRecord } from '../../agent/protocol/record.ts';
import type { Dial } from '../../hal/sim/baseband.ts';
import type { Office } from './office.ts';
import { isLegalTime } from './paris-time.ts';
import { faultsDuring, when, type Truth } from './truth.ts';

// The agent's promises, checked against what the simulation knows to have happened. Each returns its breaches.

// GPS time lags by the delay of a report.
const TIME_ERROR_MS = 250;
/** How late a turn may be. A slow reply holds up the questions before a dial and those after it. */
const LATE_S = { usual: 3, slow: 25 };
/** By the part that failed. A modem's is a step of recovery that was already under way, and the minute to register. */
const RESUMPTION_MS: Readonly<Record<string, number>> = { van: 240_000, gps: 3_000, card: 70_000 };
// A denied modem's radio is reset every 10 minutes.
const LONGEST_RECOVERY_S = 15 * 60;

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

/** The seconds of a span in which the van should have been calling. */
function dueSeconds(truth: Truth, fromMs: number, toMs: number, isExcused: (atMs: number) => boolean): number {
  let seconds = 0;
  for (let atMs = fromMs; atMs < toMs; atMs += 1_000) {
    const isDue = isLegalTime(truth.startUtcMs + atMs, 21_000) && truth.isMoving(atMs) && truth.isMoving(atMs - 2_000);
    if (isDue && !isExcused(atMs)) seconds++;
  }
  return seconds;
}

/** No turn goes unrecorded, unless a fault stood in its way or had only just gone. */
export function auditGaps(
  dials: readonly Dial[],
  records: readonly CallRecord[],
  truth: Truth,
  endMs: number,
): string[] {
  const isHeldUp = (atMs: number): boolean =>
    truth.episodes.some(
      ({ stopsCalls, part, fromMs, soundMs }) =>
        stopsCalls && atMs >= fromMs && atMs < soundMs + (RESUMPTION_MS[part] ?? 0),
    );
  const turnsMs = records.map(({ time }) => Date.parse(time) - truth.startUtcMs).sort((a, b) => a - b);
  return [0, ...turnsMs].flatMap((turnMs, at) => {
    const nextMs = turnsMs[at] ?? endMs;
    if (nextMs - turnMs <= 15_000 + LATE_S.usual * 1_000) return [];
    const releasedMs = dials.find(({ atMs }) => Math.abs(atMs - turnMs) <= 1_000)?.releasedMs ?? turnMs;
    const lateS = dueSeconds(truth, Math.max(turnMs + 15_000, releasedMs + 5_000), nextMs, isHeldUp);
    const isSlow = faultsDuring(truth, turnMs, nextMs).some(({ part }) => part === 'van');
    return lateS > LATE_S[isSlow ? 'slow' : 'usual']
      ? `no turn was recorded for ${lateS} s after ${when(truth, turnMs)}`
      : [];
  });
}

/** Once a fault's cause is gone, the agent must bring its modem back. It can tell only where it calls and has coverage. */
export function auditRecovery(truth: Truth): string[] {
  return truth.episodes.flatMap((episode) => {
    const hasExcuse = (atMs: number): boolean =>
      !truth.hasCoverage(atMs) ||
      truth.episodes.some(
        (other) => other !== episode && other.stopsCalls && atMs >= other.fromMs && atMs < other.toMs,
      );
    const isLate = dueSeconds(truth, episode.toMs, episode.soundMs, hasExcuse) > LONGEST_RECOVERY_S;
    return isLate ? `the modem was not brought back after the ${episode.name} of ${when(truth, episode.fromMs)}` : [];
  });
}
