// Both intervals on real drives: those of Cork, by D. Raca, D. Leahy, C. J. Sreenan and J. J. Quinlan (MMSys 2020).
// They have levels and no calls, so a weak level stands in for a failure.
import { readFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { metresPerDegree } from '../../hal/gps/geodesy.ts';
import { Random } from '../../hal/sim/random.ts';
import { groupBy, mean } from '../../office/lists.ts';
import type { Attempt } from '../../office/results/attempt.ts';
import { accessibilityInterval, roadLengths } from '../../office/results/interval.ts';
import { accessibilityRate } from '../../office/results/rates.ts';
import { routeOf } from '../../office/results/route.ts';

export const CORK_FILE = 'drives/cork/5G-production-dataset.zip';
const FAILS_UNDER_DBM = -105;
const PIECE_MS = 600_000;
const PACE_MS = 15_000;
/** Cork is beyond Lambert II, so places are in metres from a point of the city. */
const ORIGIN = { lat: 51.9, lon: -8.5 };
const SCALE = metresPerDegree(ORIGIN.lat);

/** A sample every 15 s at 5 km/h or more, in pieces of ten minutes. */
function piecesOf(name: string, csv: string): Attempt[][] {
  const [header = [], ...rows] = csv
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const samples: Attempt[] = [];
  for (const row of rows) {
    const cell = (column: string): string => row[header.indexOf(column)] ?? '';
    const timeMs = Date.parse(
      cell('Timestamp').replace(/^(\d+)\.(\d+)\.(\d+)_(\d+)\.(\d+)\.(\d+)$/, '$1-$2-$3T$4:$5:$6Z'),
    );
    const [speedKmh, levelDbm] = [Number(cell('Speed')), Number(cell('RSRP'))];
    if (!(speedKmh >= 5 && levelDbm < 0 && timeMs >= (samples.at(-1)?.timeMs ?? 0) + PACE_MS)) continue;
    const rang = levelDbm >= FAILS_UNDER_DBM;
    samples.push({
      ...{
        stream: name,
        seq: samples.length + 1,
        kind: 'access',
        imei: name,
        timeMs,
        speedKmh,
        odometerM: null,
        busyMs: 0,
      },
      ...{
        x: (Number(cell('Longitude')) - ORIGIN.lon) * SCALE.east,
        y: (Number(cell('Latitude')) - ORIGIN.lat) * SCALE.north,
      },
      ...{
        rang,
        outcome: rang ? 'success' : 'failure',
        reason: '',
        rat: 'lte',
        levelDbm,
        accessMinDbm: null,
        cell: null,
      },
    });
  }
  return [...groupBy(samples, ({ timeMs }) => Math.floor((timeMs - (samples[0]?.timeMs ?? 0)) / PIECE_MS)).values()];
}

/** Two figures for the whole set, or how often in 100 an interval held each. */
interface Pair {
  readonly bySample: number;
  readonly byRoad: number;
}

export interface CorkTrial {
  readonly samples: number;
  readonly pieces: number;
  readonly whole: Pair;
  readonly precision: Pair & { readonly halfWidth: number };
  readonly interval: Pair & { readonly halfWidth: number };
}

function boundsOf(
  samples: readonly Attempt[],
): Record<'precision' | 'interval', { rate: number; low: number; high: number }> {
  const { rate, precision } = accessibilityRate(samples);
  const interval = accessibilityInterval(samples, roadLengths(routeOf(samples)));
  if (rate === null || precision === null || interval === null) throw new Error('the drives hold no sample');
  return { precision: { rate, low: rate - precision, high: rate + precision }, interval };
}

/** Each survey is a random third of the pieces. */
export function corkTrial(zipPath: string, surveys: number): CorkTrial {
  const files = unzipSync(readFileSync(zipPath), { filter: ({ name }) => /^5G.*\/Driving\/.*\.csv$/.test(name) });
  const pieces = Object.entries(files).flatMap(([name, bytes]) => piecesOf(name, Buffer.from(bytes).toString()));
  const all = boundsOf(pieces.flat());
  const whole = { bySample: all.precision.rate, byRoad: all.interval.rate };
  const random = new Random(1);
  const drawn = Array.from({ length: surveys }, () => {
    const shuffled = pieces.map((piece) => ({ piece, rank: random.next() })).sort((a, b) => a.rank - b.rank);
    const third = new Set(shuffled.slice(0, Math.round(pieces.length / 3)).map(({ piece }) => piece));
    return boundsOf(pieces.filter((piece) => third.has(piece)).flat());
  });
  const scoreOf = (kind: 'precision' | 'interval'): CorkTrial['interval'] => {
    const bounds = drawn.map((both) => both[kind]);
    const held = (rate: number): number =>
      100 * mean(bounds.map(({ low, high }) => Number(low <= rate && rate <= high)));
    return {
      bySample: held(whole.bySample),
      byRoad: held(whole.byRoad),
      halfWidth: mean(bounds.map(({ low, high }) => (high - low) / 2)),
    };
  };
  return {
    samples: pieces.flat().length,
    pieces: pieces.length,
    whole,
    precision: scoreOf('precision'),
    interval: scoreOf('interval'),
  };
}
