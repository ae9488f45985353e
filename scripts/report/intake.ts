import Flatbush from 'flatbush';
import { AttemptSet, toAttempt, type Gap } from '../../agent/protocol/attempt-set.ts';
import { breachOfConditions, isSample, withinPeriod, type Attempt, type Point } from '../../agent/protocol/attempt.ts';
import { localDay } from '../../agent/protocol/hours.ts';
import type { CallRecord, UnitRecord } from '../../agent/protocol/record.ts';
import { operatorKey } from '../../config/operators.ts';
import { toLambert, toLonLat } from '../geo/crs.ts';
import type { Site } from './geography.ts';

/** Where and when some calls were made. */
class Tally {
  private count = 0;
  private firstMs = Infinity;
  private lastMs = -Infinity;
  private lats = [Infinity, -Infinity];
  private lons = [Infinity, -Infinity];

  add({ time, lat, lon }: CallRecord): void {
    const timeMs = Date.parse(time);
    this.count++;
    this.firstMs = Math.min(this.firstMs, timeMs);
    this.lastMs = Math.max(this.lastMs, timeMs);
    this.lats = [Math.min(lat, ...this.lats.slice(0, 1)), Math.max(lat, ...this.lats.slice(1))];
    this.lons = [Math.min(lon, ...this.lons.slice(0, 1)), Math.max(lon, ...this.lons.slice(1))];
  }

  describe(what: string): string {
    const span = (ends: string[]): string => [...new Set(ends)].join(' to ');
    const degrees = (ends: number[]): string => span(ends.map((end) => end.toFixed(2)));
    const days = span([this.firstMs, this.lastMs].map((timeMs) => localDay(timeMs)));
    return `${this.count} ${this.count === 1 ? what.replace('calls', 'call') : what}: ${days}, latitude ${degrees(this.lats)}, longitude ${degrees(this.lons)}`;
  }
}

const MAX_TALLIES = 20;

/** Sorts records into the cantons of a survey. */
export class Intake {
  private readonly attempts = new AttemptSet();
  private readonly index: Flatbush;
  private readonly operatorKeys = new Map<string, string>();
  private readonly noSamples = new Map<string, Tally>();
  private sorted: { rows: Map<Site, number[]>; gaps: Gap[] } | undefined;
  hasSample = false;

  constructor(
    private readonly operator: string,
    private readonly sites: readonly Site[],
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

  /** The calls that gave no sample: why, when and where. */
  whereabouts(): string[] {
    const calls = [...this.noSamples].map(([what, tally]) => tally.describe(what));
    const cantons = this.sites.slice(0, 3).map(({ canton, zone: { box } }) => {
      const { lon, lat } = toLonLat((box.minX + box.maxX) / 2, (box.minY + box.maxY) / 2);
      const { from, to } = canton.period;
      const dates = `${from ? `, from ${from}` : ''}${to ? `, until ${to}` : ''}`;
      return `canton ${canton.code} lies around latitude ${lat.toFixed(2)}, longitude ${lon.toFixed(2)}${dates}`;
    });
    return [...(calls.length > 0 ? calls : ['the records hold no call at all']), ...cantons];
  }

  private attemptOf(record: CallRecord): Attempt | null {
    let operator = this.operatorKeys.get(record.operator);
    if (operator === undefined) this.operatorKeys.set(record.operator, (operator = operatorKey(record.operator)));
    if (operator !== this.operator) return this.tally(record, `calls of another operator, ${JSON.stringify(operator)}`);

    // The projection has no value at the far pole.
    const attempt = record.lat > 0 ? toAttempt(record, toLambert(record.lon, record.lat)) : null;
    const sites = attempt ? this.sitesAt(attempt) : [];
    if (!attempt || sites.length === 0) return this.tally(record, "calls outside the survey's cantons");
    if (!sites.some(({ canton }) => withinPeriod(attempt.timeMs, canton.period))) {
      return this.tally(record, "calls outside the survey's dates");
    }
    if (isSample(attempt)) this.hasSample = true;
    else if (attempt.kind === 'calibration') this.tally(record, 'calibration calls');
    else if (attempt.outcome === 'void') this.tally(record, `void calls (${attempt.reason})`);
    else this.tally(record, breachOfConditions(attempt) === 'hours' ? 'calls out of hours' : 'calls under 5 km/h');
    return attempt;
  }

  private tally(record: CallRecord, what: string): null {
    if (this.hasSample) return null;
    if (!this.noSamples.has(what) && this.noSamples.size < MAX_TALLIES) this.noSamples.set(what, new Tally());
    this.noSamples.get(what)?.add(record);
    return null;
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
        if (withinPeriod(attempt.timeMs, site.canton.period)) rows.get(site)?.push(row);
      }
    }
    return (this.sorted = { rows, gaps: this.attempts.gaps() });
  }
}
