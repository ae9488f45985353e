import { SIDE_M, spanM, type Point } from './landscape.ts';
import type { Random } from './random.ts';

export const ACCESS_MIN_DBM = -104;

const logistic = (value: number): number => 1 / (1 + Math.exp(-value));

/** The truth that a survey tries to measure: the chance that a call rings, at a level. */
export function ringChance(levelDbm: number): number {
  return levelDbm < ACCESS_MIN_DBM ? 0 : 0.997 * logistic((levelDbm + 103) / 1.3);
}

/** And the chance that a call which rang lasts a minute. */
export function holdChance(levelDbm: number): number {
  return 0.998 * logistic((levelDbm + 102) / 1.6);
}

const SHADOW_WAVES = 14;
const SHADOWING_DB = 5;

/** One operator's levels over the canton: path loss from its masts, shadowing by the hills, and valleys with nothing. */
export class RadioField {
  private readonly masts: readonly Point[];
  private readonly whiteZones: readonly (Point & { radiusM: number })[];
  private readonly waves: readonly { east: number; north: number; phase: number }[];

  constructor(random: Random) {
    const anywhere = (): Point => ({ x: random.between(0.15, 0.85) * SIDE_M, y: random.between(0.15, 0.85) * SIDE_M });
    const sectors = [
      [0.2, 0.2],
      [0.55, 0.15],
      [0.85, 0.3],
      [0.15, 0.6],
      [0.5, 0.5],
      [0.8, 0.75],
      [0.35, 0.87],
    ] as const;
    this.masts = sectors.map(([x, y]) => ({
      x: (x + random.normal(0.03)) * SIDE_M,
      y: (y + random.normal(0.03)) * SIDE_M,
    }));
    this.whiteZones = [anywhere(), anywhere()].map((centre) => ({ ...centre, radiusM: random.between(1_500, 1_900) }));
    this.waves = Array.from({ length: SHADOW_WAVES }, () => {
      const [heading, lengthM] = [random.between(0, 2 * Math.PI), random.between(1_500, 7_000)];
      const perM = (2 * Math.PI) / lengthM;
      return { east: perM * Math.cos(heading), north: perM * Math.sin(heading), phase: random.between(0, 2 * Math.PI) };
    });
  }

  /** Each mast's mean level. */
  levelsDbm(point: Point): number[] {
    const waves = this.waves.reduce(
      (sum, { east, north, phase }) => sum + Math.sin(east * point.x + north * point.y + phase),
      0,
    );
    const shadowDb = (waves * SHADOWING_DB) / Math.sqrt(SHADOW_WAVES / 2);
    const valleyDb = this.whiteZones.reduce(
      (sum, zone) => sum + 38 * Math.exp(-((spanM(zone, point) / zone.radiusM) ** 4)),
      0,
    );
    return this.masts.map((mast) => -58 - 33 * Math.log10(Math.max(1, spanM(mast, point) / 500)) + shadowDb - valleyDb);
  }

  bestDbm(point: Point): number {
    return Math.max(...this.levelsDbm(point));
  }
}
