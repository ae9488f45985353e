import type { Air, AirCell, Fate } from './air.ts';
import { Drive, type DrivePlan } from './drive.ts';
import { makeLandscape, positionOf, type Landscape, type Point } from './landscape.ts';
import { ACCESS_MIN_DBM, holdChance, RadioField, ringChance } from './radio-field.ts';
import { Random } from './random.ts';
import type { Vehicle } from './receiver.ts';

export interface Subscription {
  readonly plmn: string;
  /** The line that answers. Any other rings for ever. */
  readonly answerNumber: string;
}

const RIVAL: Omit<AirCell, 'levelDbm'> = {
  rat: 'gsm',
  plmn: '20810',
  accessMinDbm: -102,
  channel: 88,
  area: 0x2a10,
  id: 0x9001,
  admits: 'emergency',
};
const AUDIBLE_DBM = -110;
const MEASURING_MS = 1_000;
const FADING_DB = 1.5;
const BUSY_CHANCE = 0.004;
const [USER_BUSY, TEMPORARY_FAILURE, CONGESTION] = [17, 41, 42];

/** What the network and our line do with a call at a level. */
export function fateAt(levelDbm: number, isAnswered: boolean, random: Random): Fate {
  const ringMs = random.between(2_800, 6_500);
  if (random.chance(BUSY_CHANCE)) return { clear: { atMs: ringMs, cause: USER_BUSY } };
  if (!random.chance(ringChance(levelDbm)))
    return random.chance(0.5) ? {} : { clear: { atMs: ringMs, cause: CONGESTION } };
  if (!isAnswered) return { ringMs };
  const answerMs = ringMs + random.between(1_000, 3_000);
  if (random.chance(holdChance(levelDbm))) return { ringMs, answerMs };
  return { ringMs, answerMs, clear: { atMs: answerMs + random.between(2_000, 58_000), cause: TEMPORARY_FAILURE } };
}

/** A seeded canton with one audited network, a rival to camp on, and a known truth. */
export class World {
  readonly landscape: Landscape;
  readonly field: RadioField;
  private readonly rival: RadioField;
  private readonly random: Random;

  constructor(seed: number) {
    this.random = new Random(seed);
    this.landscape = makeLandscape(this.random);
    this.field = new RadioField(this.random);
    this.rival = new RadioField(this.random);
  }

  drive(plan: DrivePlan, random = this.random): Drive {
    return new Drive(random, this.landscape, this.field, plan);
  }

  /** The true rates along a drive, in percent, over the part of it that `includes`. */
  truth(
    { waypoints }: Pick<Drive, 'waypoints'>,
    includes: (point: Point) => boolean = () => true,
  ): { accessibility: number; coverage: number } {
    const sums = { ms: 0, rang: 0, held: 0 };
    for (const waypoint of waypoints.filter(includes)) {
      const levelDbm = this.field.bestDbm(waypoint);
      sums.ms += waypoint.legMs;
      sums.rang += waypoint.legMs * ringChance(levelDbm);
      sums.held += waypoint.legMs * ringChance(levelDbm) * holdChance(levelDbm);
    }
    return { accessibility: (100 * sums.rang) / sums.ms, coverage: (100 * sums.held) / sums.ms };
  }

  /** What a modem at a moving point hears, and what becomes of its calls. */
  air(here: () => Point, { plmn, answerNumber }: Subscription): Air {
    const random = new Random(this.random.next() * 2 ** 31);
    const hear = (point: Point): AirCell[] => {
      const own = this.field.levelsDbm(point).map((meanDbm, mast): AirCell => ({
        rat: 'gsm',
        plmn,
        accessMinDbm: ACCESS_MIN_DBM,
        channel: 10 + 7 * mast,
        area: 0x1f40,
        id: 0x5101 + mast,
        levelDbm: meanDbm + random.normal(FADING_DB),
        admits: meanDbm >= ACCESS_MIN_DBM ? 'home' : 'emergency',
      }));
      const heard = [...own, { ...RIVAL, levelDbm: this.rival.bestDbm(point) }];
      return heard.filter(({ levelDbm }) => levelDbm >= AUDIBLE_DBM).sort((a, b) => b.levelDbm - a.levelDbm);
    };
    // A modem measures about once a second, not once for each question.
    let last = { atMs: -Infinity, cells: [] as AirCell[] };
    const cells = (nowMs: number): AirCell[] => {
      if (nowMs - last.atMs >= MEASURING_MS) last = { atMs: nowMs, cells: hear(here()) };
      return last.cells;
    };
    const fate = (number: string): Fate => fateAt(this.field.bestDbm(here()), number === answerNumber, random);
    return { cells, fate };
  }
}

export function vehicleOn(drive: Pick<Drive, 'at'>): Vehicle {
  return (utcMs) => {
    const point = drive.at(utcMs);
    const { lat, lon } = positionOf(point);
    return { lat, lon, speedKmh: point.speedKmh };
  };
}
