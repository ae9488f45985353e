// Where and when a département's records can lie, in the terms of the database's index.
import { union, type Range, type Ranges } from '../../../agent/messages/ranges.ts';
import { DAY_MS } from '../../../agent/protocol/hours.ts';
import { pairs } from '../../lists.ts';
import { passagesIn } from '../../database/passage-queries.ts';
import { SQUARE_DEGREES, squareAt, type Passage } from '../../database/passages.ts';
import type { Reader } from '../../database/sql.ts';
import type { Site } from '../../survey/boundary.ts';
import { outlineOf } from '../../survey/calculation.ts';

/** It holds every call that is made in its cantons on their dates, and some that are made beside them. */
export interface Area {
  readonly squares: Ranges;
  readonly hoursMs: Range;
}

/** A side is straight in Lambert's projection, and bows in degrees: by less than this, up to 100 km of length. */
const MARGIN_DEGREES = 0.005;

/** In each row of the grid, the squares from the canton's western limit to its eastern one. */
function squaresOf({ zone }: Site): Range[] {
  const rowOf = (lat: number): number => Math.floor(lat / SQUARE_DEGREES);
  const rows = new Map<number, { west: number; east: number }>();
  for (const [[lonA, latA], [lonB, latB]] of outlineOf(zone).flatMap(pairs)) {
    const [south, north] = [Math.min(latA, latB) - MARGIN_DEGREES, Math.max(latA, latB) + MARGIN_DEGREES];
    for (let row = rowOf(south); row <= rowOf(north); row++) {
      const { west = Infinity, east = -Infinity } = rows.get(row) ?? {};
      rows.set(row, { west: Math.min(west, lonA, lonB), east: Math.max(east, lonA, lonB) });
    }
  }
  return [...rows].map(([row, { west, east }]) => {
    const lat = (row + 0.5) * SQUARE_DEGREES;
    return [squareAt(west - MARGIN_DEGREES, lat), squareAt(east + MARGIN_DEGREES, lat)];
  });
}

export function areaOf(sites: readonly Site[]): Area {
  // The dates are local days, so a day is added at either end.
  const periods = sites.map(({ canton }) => canton.period);
  const starts = periods.map(({ from }) => (from === null ? Number.MIN_SAFE_INTEGER : Date.parse(from) - DAY_MS));
  const ends = periods.map(({ to }) => (to === null ? Number.MAX_SAFE_INTEGER : Date.parse(to) + DAY_MS));
  return { squares: union([], sites.flatMap(squaresOf)), hoursMs: [Math.min(...starts), Math.max(...ends)] };
}

export function isInArea({ squares, hoursMs }: Area, { square, hourMs }: Passage): boolean {
  const holds = ([from, to]: Range, value: number): boolean => from <= value && value <= to;
  return holds(hoursMs, hourMs) && squares.some((range) => holds(range, square));
}

export async function passagesInArea(reader: Reader, { squares, hoursMs }: Area): Promise<Passage[]> {
  const passages: Passage[][] = [];
  for (const range of squares) passages.push(await passagesIn(reader, range, hoursMs));
  return passages.flat();
}
