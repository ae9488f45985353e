import { MIN_DISTANCE_KM } from '../results/checks.ts';
import { plural } from '../report/english.ts';
import { printable } from '../report/summary.ts';
import type { MapFinding } from './maps.ts';
import type { CantonEntry } from './survey-file.ts';

export interface PreparedCanton extends CantonEntry {
  readonly communes: number;
  readonly townHalls: number;
  /** Of the roads that a van may take. */
  readonly roadKm: number;
  readonly maps: readonly MapFinding[];
}

function cantonLines({ code, name, communes, townHalls, roadKm, maps }: PreparedCanton): string[] {
  const tooFew = `  It has under ${MIN_DISTANCE_KM} km of roads. If the file of roads is whole, the survey needs a min_distance_km.`;
  return [
    `${code} ${name}: ${plural(communes, 'commune')}, ${plural(townHalls, 'town hall')}, ${Math.floor(roadKm)} km of roads`,
    ...maps.map(
      ({ operator, covered, date }) =>
        `  The map of ${operator}, ${date === null ? 'undated' : `dated ${date}`}, declares ${covered.toFixed(0)} % of it covered.`,
    ),
    ...(roadKm < MIN_DISTANCE_KM ? [tooFew] : []),
  ];
}

/** What was found, for a terminal. */
export function summarisePrepared(cantons: readonly PreparedCanton[]): string {
  return `${cantons.flatMap(cantonLines).map(printable).join('\n')}\n`;
}
