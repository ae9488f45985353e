import Flatbush from 'flatbush';
import type { CallRecord, UnitRecord } from '../../agent/protocol/record.ts';
import { knownOperator, operatorKey } from '../../config/operators.ts';
import { toLambert, toLonLat } from '../geo/crs.ts';
import type { Point } from '../point.ts';
import { breachOfConditions, isSample, withinPeriod, type Attempt, type Period } from '../results/attempt.ts';
import { AttemptSet, toAttempt } from '../results/attempt-set.ts';
import type { WasOutside } from '../results/route.ts';
import { SeqIndex, type Gap } from '../results/seq-index.ts';
import type { Notice } from '../results/unmeasured.ts';
import type { Site } from './boundary.ts';
import { noticeOf } from './notices.ts';
import { Tallies } from './tallies.ts';

function whyNoSample(attempt: Attempt): string {
  if (attempt.kind === 'calibration') return 'calibration calls';
  if (attempt.outcome === 'void') return `void calls (${attempt.reason})`;
  return breachOfConditions(attempt) === 'hours' ? 'calls out of hours' : 'calls under 5 km/h';
}

/** Sorts records into the cantons of a survey. */
export class Intake {
  private readonly attempts = new AttemptSet();
  private readonly index: Flatbush;
  private readonly operatorKeys = new Map<string, string>();
  private readonly outside = new Tallies();
  private readonly noSamples = new Tallies();
  /** The operator's calls, wherever they were made. */
  private readonly calls = new SeqIndex();
  private readonly notices: Notice[] = [];
  private readonly narrowed = new Map<Site, Period>();
  private sorted: { rows: Map<Site, number[]>; gaps: Gap[] } | undefined;
  hasSample = false;

  constructor(
    private readonly operator: string,
    private readonly sites: readonly Site[],
    /** All the survey's operators. The calls of each are accounted for by its own intake. */
    private readonly surveyed: readonly string[] = [operator],
  ) {
    this.index = new Flatbush(sites.length);
    for (const { zone } of sites) this.index.add(zone.box.minX, zone.box.minY, zone.box.maxX, zone.box.maxY);
    this.index.finish();
  }

  add(record: UnitRecord): void {
    this.sorted = undefined;
    const attempt = record.kind === 'event' ? null : this.attemptOf(record);
    if (attempt) this.attempts.add(attempt);
    else this.attempts.skip(record);
    const notice = record.kind === 'event' && noticeOf(record, this.operator);
    if (notice) this.notices.push(notice);
  }

  /** Leaves out a canton's attempts beyond a part of its dates. */
  narrow(site: Site, period: Period): void {
    this.sorted = undefined;
    this.narrowed.set(site, period);
  }

  /** Undoes every `narrow`. */
  widen(): void {
    if (this.narrowed.size > 0) this.sorted = undefined;
    this.narrowed.clear();
  }

  /** From all of a canton's attempts: any other call of the operator that comes between two of them was made outside it. */
  tripsOutOf(attempts: readonly Attempt[]): WasOutside {
    const inside = new SeqIndex();
    for (const { stream, seq } of attempts) inside.set(stream, seq, 1);
    const hasOther = (stream: string, after: number, before: number): boolean =>
      [...this.calls.between(stream, after, before)].some((seq) => inside.get(stream, seq) === undefined);
    return ([from, to]) =>
      from.stream === to.stream
        ? hasOther(from.stream, from.seq, to.seq)
        : hasOther(from.stream, from.seq, Infinity) || hasOther(to.stream, 0, to.seq);
  }

  /** Those of the streams of these attempts, in the order of their seq. */
  noticesAmong(attempts: readonly Attempt[]): Notice[] {
    const streams = new Set(attempts.map(({ stream }) => stream));
    return this.notices.filter(({ stream }) => streams.has(stream)).sort((a, b) => a.seq - b.seq);
  }

  /** The operator's attempts inside a canton and its dates, each once. */
  attemptsIn(site: Site): Attempt[] {
    return this.rowsIn(site).map((row) => this.attempts.at(row));
  }

  /** How many of them came in versions that differ. */
  contestedIn(site: Site): number {
    return this.rowsIn(site).filter((row) => this.attempts.isContested(row)).length;
  }

  gaps(): readonly Gap[] {
    return this.sort().gaps;
  }

  /** The calls that are no part of the survey, counted by why. */
  unused(): string[] {
    return this.outside.counts();
  }

  /** Names in the records that are no French operator's, and may be this one's misspelt. */
  unknownOperators(): string[] {
    const keys = new Set(this.operatorKeys.values());
    return [...keys].filter((key) => !this.surveyed.includes(key) && !knownOperator(key)).sort();
  }

  /** For when no call gave a sample: why, when and where. */
  whereabouts(): string[] {
    const calls = [...this.outside.descriptions(), ...this.noSamples.descriptions()];
    const cantons = this.sites.slice(0, 3).map(({ canton, zone: { box } }) => {
      const { lon, lat } = toLonLat((box.minX + box.maxX) / 2, (box.minY + box.maxY) / 2);
      const { from, to } = canton.period;
      const dates = `${from ? `, from ${from}` : ''}${to ? `, until ${to}` : ''}`;
      return `canton ${canton.code} lies around latitude ${lat.toFixed(2)}, longitude ${lon.toFixed(2)}${dates}`;
    });
    return [
      ...(calls.length > 0
        ? calls
        : [this.surveyed.length > 1 ? 'no call of this operator' : 'the records hold no call at all']),
      ...cantons,
    ];
  }

  private attemptOf(record: CallRecord): Attempt | null {
    let operator = this.operatorKeys.get(record.operator);
    if (operator === undefined) this.operatorKeys.set(record.operator, (operator = operatorKey(record.operator)));
    const outside = (kind: string): null => {
      this.outside.add(kind, record);
      return null;
    };
    if (!this.surveyed.includes(operator)) return outside(`calls of another operator, ${JSON.stringify(operator)}`);
    if (operator !== this.operator) return null;
    this.calls.set(record.stream, record.seq, 1);

    const ownPlmn = knownOperator(operator)?.plmns[0];
    // The projection has no value at the far pole.
    const attempt = record.lat > 0 ? toAttempt(record, toLambert(record.lon, record.lat), ownPlmn) : null;
    const sites = attempt ? this.sitesAt(attempt) : [];
    if (!attempt || sites.length === 0) return outside("calls outside the survey's cantons");
    if (!sites.some(({ canton }) => withinPeriod(attempt.timeMs, canton.period))) {
      return outside("calls outside the survey's dates");
    }
    this.hasSample ||= isSample(attempt);
    if (!this.hasSample) this.noSamples.add(whyNoSample(attempt), record);
    return attempt;
  }

  private sitesAt(point: Point): Site[] {
    const near = this.index.search(point.x, point.y, point.x, point.y).map((found) => this.sites[found] as Site);
    return near.filter(({ zone }) => zone.contains(point));
  }

  private rowsIn(site: Site): readonly number[] {
    return this.sort().rows.get(site) ?? [];
  }

  /** Only once all have come, since a later version of a record may replace it. */
  private sort(): NonNullable<Intake['sorted']> {
    if (this.sorted) return this.sorted;
    const rows = new Map(this.sites.map((site): [Site, number[]] => [site, []]));
    for (let row = 0; row < this.attempts.size; row++) {
      const attempt = this.attempts.at(row);
      for (const site of this.sitesAt(attempt)) {
        if (withinPeriod(attempt.timeMs, this.narrowed.get(site) ?? site.canton.period)) rows.get(site)?.push(row);
      }
    }
    return (this.sorted = { rows, gaps: this.attempts.gaps() });
  }
}
