import { metresPerDegree, type Position } from '../gps/geodesy.ts';
import type { Random } from './random.ts';

/** Metres east and north of the canton's south-west corner. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Commune {
  readonly name: string;
  readonly outline: readonly Point[];
  readonly townHall: Point;
}

export interface Road {
  readonly ends: readonly [Point, Point];
  readonly points: readonly Point[];
  readonly speedKmh: number;
}

/** A made-up canton of nine communes, with a winding road between each pair of neighbouring crossroads. */
export interface Landscape {
  readonly outline: readonly Point[];
  readonly communes: readonly Commune[];
  readonly roads: readonly Road[];
}

export const SIDE_M = 19_500;
const COMMUNES_A_SIDE = 3;
const CROSSROADS_A_SIDE = 6;
const ORIGIN: Position = { lat: 44.5, lon: 3.35 };
const SCALE = metresPerDegree(ORIGIN.lat + 0.09);

const NAMES = [
  ...['Valsimule', 'Saint-Exemple', 'Les Essais'],
  ...['Pont-Fictif', 'Villefeinte', 'Le Mirage'],
  ...['Roche-Inventée', 'Fontchimère', 'Combe-aux-Songes'],
];

export function positionOf({ x, y }: Point): Position {
  return { lat: ORIGIN.lat + y / SCALE.north, lon: ORIGIN.lon + x / SCALE.east };
}

export function pointAt({ lat, lon }: Position): Point {
  return { x: (lon - ORIGIN.lon) * SCALE.east, y: (lat - ORIGIN.lat) * SCALE.north };
}

export const spanM = (from: Point, to: Point): number => Math.sqrt((to.x - from.x) ** 2 + (to.y - from.y) ** 2);

/** A line that wanders by up to about `swayM` and keeps its ends. */
function winding(random: Random, from: Point, to: Point, swayM: number): Point[] {
  const lengthM = spanM(from, to);
  const steps = Math.ceil(lengthM / 80);
  const waves = [1, 2, 3, 5, 8, 13].map((bends) => ({
    bends,
    sizeM: random.between(-swayM, swayM) / (1 + bends ** 0.8),
  }));
  return Array.from({ length: steps + 1 }, (_, step) => {
    const along = step / steps;
    const aside = waves.reduce((sum, { bends, sizeM }) => sum + sizeM * Math.sin(Math.PI * bends * along), 0) / lengthM;
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    return { x: from.x + dx * along - dy * aside, y: from.y + dy * along + dx * aside };
  });
}

/** Makes each value once, so that neighbours share their corners and their borders. */
function grid<T>(make: (column: number, row: number) => T): (column: number, row: number) => T {
  const made = new Map<number, T>();
  return (column, row) => {
    const key = column * 100 + row;
    if (!made.has(key)) made.set(key, make(column, row));
    return made.get(key) as T;
  };
}

const upTo = (length: number): number[] => Array.from({ length }, (_, at) => at);

export function makeLandscape(random: Random): Landscape {
  const jittered = (x: number, y: number, byM: number): Point => ({
    x: x + random.between(-byM, byM),
    y: y + random.between(-byM, byM),
  });
  const communeM = SIDE_M / COMMUNES_A_SIDE;
  const corner = grid((column, row) => jittered(column * communeM, row * communeM, 550));
  const eastward = grid((column, row) => winding(random, corner(column, row), corner(column + 1, row), 600));
  const northward = grid((column, row) => winding(random, corner(column, row), corner(column, row + 1), 600));
  const blockOutline = (column: number, row: number, size: number): Point[] => [
    ...upTo(size).flatMap((step) => eastward(column + step, row).slice(0, -1)),
    ...upTo(size).flatMap((step) => northward(column + size, row + step).slice(0, -1)),
    ...upTo(size).flatMap((step) =>
      eastward(column + size - 1 - step, row + size)
        .toReversed()
        .slice(0, -1),
    ),
    ...upTo(size).flatMap((step) =>
      northward(column, row + size - 1 - step)
        .toReversed()
        .slice(0, -1),
    ),
  ];

  const crossroadsM = SIDE_M / CROSSROADS_A_SIDE;
  const crossroads = grid((column, row) => jittered((column + 0.5) * crossroadsM, (row + 0.5) * crossroadsM, 550));
  const road = (from: Point, to: Point): Road => ({
    ends: [from, to],
    points: winding(random, from, to, 650),
    speedKmh: random.between(35, 60),
  });

  return {
    outline: blockOutline(0, 0, COMMUNES_A_SIDE),
    communes: NAMES.map((name, at) => {
      const [column, row] = [at % COMMUNES_A_SIDE, Math.floor(at / COMMUNES_A_SIDE)];
      const townHall = crossroads(2 * column + random.pick([0, 1]), 2 * row + random.pick([0, 1]));
      return { name, outline: blockOutline(column, row, 1), townHall };
    }),
    roads: upTo(CROSSROADS_A_SIDE).flatMap((line) =>
      upTo(CROSSROADS_A_SIDE - 1).flatMap((step) => [
        road(crossroads(step, line), crossroads(step + 1, line)),
        road(crossroads(line, step), crossroads(line, step + 1)),
      ]),
    ),
  };
}
