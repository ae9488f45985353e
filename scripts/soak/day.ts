import type { CallRecord } from '../../agent/protocol/record.ts';
import type { ModemConfig } from '../../config/unit.ts';
import type { Gpio } from '../../hal/gpio/gpio.ts';
import type { Dial } from '../../hal/sim/baseband.ts';
import { FAMILIES } from '../../hal/sim/families.ts';
import type { SimulatedModem } from '../../hal/sim/modem.ts';
import { ACCESS_MIN_DBM } from '../../hal/sim/radio-field.ts';
import { Random } from '../../hal/sim/random.ts';
import { VirtualClock } from '../../hal/sim/virtual-clock.ts';
import { vehicleOn, World } from '../../hal/sim/world.ts';
import { ORANGE, vanConfig } from '../demo/van.ts';
import { auditRecords } from './audit-records.ts';
import { auditSeals } from './audit-seals.ts';
import { auditDelivery, auditGaps, auditPace, auditRecovery } from './audit.ts';
import type { Disk } from './disks.ts';
import { scheduleFaults, type Episode } from './faults.ts';
import { describeHabits, drawHabits, modemWith } from './habits.ts';
import type { Heard } from './heard.ts';
import { settleLosses } from './losses.ts';
import { parisOffsetMs } from './paris-time.ts';
import { Rig } from './rig.ts';
import type { Truth } from './truth.ts';

export interface DayResult {
  readonly dials: number;
  readonly records: number;
  /** Those that were both pruned and lost in a restore, and reported. */
  readonly gone: number;
  readonly episodes: readonly Episode[];
  /** A line for each modem. */
  readonly modems: readonly string[];
  readonly breaches: readonly string[];
}

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;
const PLMN = '20801';
// From 07:40 to 18:20. The van drives all that time, so the hours are the agent's to keep.
const ON_FROM_MS = 7 * HOUR_MS + 40 * MINUTE_MS;
const ON_FOR_MS = 10 * HOUR_MS + 40 * MINUTE_MS;
// More than the longest wait between two probes.
const CATCH_UP_MS = 40 * MINUTE_MS;
const CLOCK_CHANGES = [Date.UTC(2027, 2, 28), Date.UTC(2027, 9, 31)];

/** Each modem's key is on the pin of its position, and is felt when it is let go. */
export function powerKeys(modems: readonly SimulatedModem[]): Gpio {
  return {
    output: (pin) => Promise.resolve({ write: (high) => (high ? undefined : modems[pin]?.pressPowerKey()) }),
    input: () => Promise.reject(new Error('no input is wired')),
  };
}

/** One seeded day of a unit under every kind of fault. The seed also picks the date, the canton and the modems. */
export async function simulateDay(seed: number, disk?: (clock: VirtualClock) => Disk): Promise<DayResult> {
  const random = new Random(seed);
  const midnightMs = CLOCK_CHANGES[seed % 10] ?? Date.UTC(2027, 0, 1) + Math.floor(random.between(0, 365)) * DAY_MS;
  const noonMs = midnightMs + 12 * HOUR_MS;
  const startUtcMs = midnightMs + ON_FROM_MS - parisOffsetMs(noonMs);
  const clock = new VirtualClock(startUtcMs);
  const world = new World(seed);
  const drive = world.drive({
    shifts: [{ fromMs: startUtcMs, toMs: startUtcMs + ON_FOR_MS }],
    stops: 16,
    stopMs: random.between(1, 8) * MINUTE_MS,
  });
  const answerNumber = ORANGE.answerNumber ?? '';

  const vans = Array.from({ length: seed % 5 === 0 ? 2 : 1 }, (_, at) => {
    const imei = `99000000000001${at}`;
    const air = world.air(() => drive.at(clock.utcMs()), { plmn: PLMN, answerNumber });
    const habits = drawHabits(random.pick(Object.values(FAMILIES)), random);
    const { modem, heard } = modemWith(habits, clock, air, imei);
    const dials: Dial[] = [];
    modem.baseband.onDial = (dial) => dials.push(dial);
    const config: ModemConfig = {
      ...ORANGE,
      name: `orange#${at}`,
      powerKey: { pin: at, activeHigh: true, pulseMs: 3_000 },
    };
    return { imei, modem, dials, heard, habits, config };
  });
  const modems = vans.map(({ modem }) => modem);
  const gps = { lost: false };
  const vehicle = vehicleOn(drive);
  const uplink = { broker: { url: 'simulated' }, confirm: 'backend', keepaliveS: 60 } as const;
  const config = vanConfig('van-soak', { modems: vans.map((van) => van.config), uplink });
  const rig = new Rig(
    clock,
    random,
    config,
    modems,
    (utcMs) => (gps.lost ? null : vehicle(utcMs)),
    () => ({ gpio: powerKeys(modems) }),
    disk?.(clock),
  );

  const episodes = scheduleFaults(rig, random, gps, ON_FOR_MS);
  await clock.finish(rig.start());
  await clock.advance(ON_FOR_MS + CATCH_UP_MS);
  const openStream = rig.unit?.journal.stream ?? '';
  await clock.finish(rig.stop());
  const losses = settleLosses(rig);

  const truthOf = (heard: Heard, at: number): Truth => ({
    startUtcMs,
    episodes: episodes.filter(({ modem }) => modem === null || modem === at),
    answerNumber,
    plmn: PLMN,
    heard: (fromMs, toMs) => heard.between(fromMs, toMs),
    hasCoverage: (atMs) => world.field.bestDbm(drive.at(startUtcMs + atMs)) >= ACCESS_MIN_DBM,
    isMoving: (atMs) => drive.at(startUtcMs + atMs).speedKmh > 0,
  });
  const calls = [...rig.office.records.values()].filter((record): record is CallRecord => record.kind !== 'event');
  const breaches = vans.flatMap(({ imei, dials, heard }, at) => {
    const truth = truthOf(heard, at);
    const records = calls.filter((record) => record.imei === imei);
    return [
      ...auditPace(dials, truth),
      ...auditRecords(dials, records, truth),
      ...auditGaps(dials, records, truth, ON_FOR_MS),
      ...auditRecovery(truth),
    ];
  });
  return {
    dials: vans.reduce((sum, { dials }) => sum + dials.length, 0),
    records: rig.office.records.size,
    gone: losses.reported,
    episodes,
    modems: vans.map(({ habits }) => describeHabits(habits)),
    breaches: [
      ...breaches,
      ...losses.breaches,
      ...auditDelivery(rig.stored(), rig.office),
      ...auditSeals([...rig.office.records.values()], openStream),
    ],
  };
}
