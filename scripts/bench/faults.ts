import type { CallRecord } from '../../agent/protocol/record.ts';
import { FAMILIES, type FamilyName } from '../../hal/sim/families.ts';
import { Random } from '../../hal/sim/random.ts';
import { VirtualClock } from '../../hal/sim/virtual-clock.ts';
import { fateAt, vehicleOn, World } from '../../hal/sim/world.ts';
import { mean, sum, variance } from '../../office/lists.ts';
import { ORANGE, vanConfig } from '../demo/van.ts';
import { powerKeys } from '../soak/day.ts';
import { FAULTS, planEpisode } from '../soak/faults.ts';
import { modemWith, type Habits } from '../soak/habits.ts';
import { Rig } from '../soak/rig.ts';
import type { Row } from './harness.ts';

// How far each kind of fault moves one canton's accessibility. Each drive is made with the fault and without it.

const MINUTE_MS = 60_000;
const START_UTC_MS = Date.parse('2027-06-15T06:00:00Z');
/** One morning, which is about 180 km and 950 samples. */
const DRIVE_MS = 240 * MINUTE_MS;
const DRIVES = 40;
const FAULTS_A_DRIVE = 2;
const AIM_POINTS = 0.1;
const SOUND: Habits = { family: FAMILIES.ec25, isOnLte: false, hasVolte: true, hasStaleCauses: false };

interface Trial {
  readonly what: string;
  readonly fault?: string;
  readonly habits?: Partial<Habits>;
}

const on = (family: FamilyName): Partial<Habits> => ({ family: FAMILIES[family] });
const hindersCalls = (name: string): boolean => FAULTS[name]?.part === 'van' || FAULTS[name]?.stopsCalls === true;

const TRIALS: readonly Trial[] = [
  ...Object.keys(FAULTS)
    .filter(hindersCalls)
    .map((fault) => ({ what: fault, fault })),
  { what: 'SIM suspended, on a modem that does not say so', fault: 'SIM suspended', habits: on('sim800') },
  { what: 'stale causes, all day', habits: { hasStaleCauses: true } },
  { what: 'no VoLTE, where a third of the sites have LTE alone', habits: { isOnLte: true, hasVolte: false } },
];

async function driveOnce(
  seed: number,
  { fault, habits }: Omit<Trial, 'what'>,
): Promise<{ rate: number; samples: number }> {
  const clock = new VirtualClock(START_UTC_MS);
  const world = new World(1);
  const shifts = [{ fromMs: START_UTC_MS, toMs: START_UTC_MS + DRIVE_MS }];
  const drive = world.drive({ shifts, stops: 0, stopMs: 0 }, new Random(seed));
  const here = () => drive.at(clock.utcMs());
  // Both drives of a pair have the same luck in the same minute, so that what differs is the fault's doing.
  const luck = (): Random => new Random(seed * 1_000 + Math.floor(clock.monotonicMs() / MINUTE_MS));
  const air = {
    ...world.air(here, { plmn: '20801', answerNumber: '' }),
    fate: () => fateAt(world.field.bestDbm(here()), false, luck()),
  };
  const { modem } = modemWith({ ...SOUND, ...habits }, clock, air, '990000000000010');

  const random = new Random(~seed);
  const gps = { lost: false };
  const vehicle = vehicleOn(drive);
  const config = vanConfig('van-bench', {
    modems: [{ ...ORANGE, powerKey: { pin: 0, activeHigh: true, pulseMs: 3_000 } }],
  });
  const position: typeof vehicle = (utcMs) => (gps.lost ? null : vehicle(utcMs));
  const rig = new Rig(clock, random, config, [modem], position, () => ({ gpio: powerKeys([modem]) }));
  for (let episode = 0; fault !== undefined && episode < FAULTS_A_DRIVE; episode++) {
    const fromMs = (episode + random.between(0.01, 0.8)) * (DRIVE_MS / FAULTS_A_DRIVE);
    planEpisode(fault, { rig, random, gps, modem }, fromMs, fromMs + random.between(0, FAULTS[fault]?.longestMs ?? 0));
  }
  await clock.finish(rig.start());
  await clock.advance(DRIVE_MS);
  await clock.finish(rig.stop());

  const samples = rig
    .stored()
    .filter((record): record is CallRecord => record.kind === 'access' && record.outcome !== 'void');
  return { rate: 100 * mean(samples.map(({ outcome }) => Number(outcome === 'success'))), samples: samples.length };
}

async function driveAll(trial: Omit<Trial, 'what'>): Promise<{ rate: number; samples: number }[]> {
  const drives = [];
  for (let seed = 1; seed <= DRIVES; seed++) drives.push(await driveOnce(seed, trial));
  return drives;
}

export async function faultsBench(): Promise<Row[]> {
  const clean = await driveAll({});
  const cleanSamples = sum(clean.map(({ samples }) => samples));
  const rows: Row[] = [];
  for (const trial of TRIALS) {
    const faulty = await driveAll(trial);
    const shifts = faulty.map(({ rate }, at) => rate - (clean[at]?.rate ?? NaN));
    const [shift, error] = [mean(shifts), Math.sqrt(variance(shifts) / (DRIVES - 1))];
    const lostShare = 100 * (1 - sum(faulty.map(({ samples }) => samples)) / cleanSamples);
    rows.push({
      what: `Accessibility under: ${trial.what}`,
      measured: `${shift >= 0 ? '+' : ''}${shift.toFixed(2)} ± ${error.toFixed(2)} points; ${lostShare.toFixed(1)} % of samples lost`,
      baseline: `${mean(clean.map(({ rate }) => rate)).toFixed(2)} % with no fault`,
      target: `under ${AIM_POINTS} point`,
      met: Math.abs(shift) < AIM_POINTS,
    });
  }
  return rows;
}
