import type { UnitParts } from '../../agent/unit.ts';
import { DEFAULT_SETTINGS } from '../../config/settings.ts';
import type { ModemConfig, UnitConfig } from '../../config/unit.ts';
import type { AirCell, Fate } from '../../hal/sim/air.ts';
import type { Dial } from '../../hal/sim/baseband.ts';
import { FAMILIES, type Family, type FamilyName } from '../../hal/sim/families.ts';
import { positionOf } from '../../hal/sim/landscape.ts';
import { SimulatedModem } from '../../hal/sim/modem.ts';
import { Random } from '../../hal/sim/random.ts';
import { VirtualClock } from '../../hal/sim/virtual-clock.ts';
import { ORANGE, vanConfig } from '../../scripts/demo/van.ts';
import { recordsOf, type Message } from '../../scripts/soak/office.ts';
import { Rig } from '../../scripts/soak/rig.ts';

export const SECOND = 1_000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;

export const RINGS: Fate = { ringMs: 4_000 };
export const ANSWERS: Fate = { ringMs: 4_000, answerMs: 6_000 };
export const SILENCE: Fate = {};
export const cleared = (cause: number): Fate => ({ clear: { atMs: 3_000, cause } });
export const NO_CAUSE: Fate = { clear: { atMs: 3_000, cause: null } };
export const dropsAt = (atMs: number): Fate => ({ ...ANSWERS, clear: { atMs, cause: 41 } });

export function cell(changes: Partial<AirCell> = {}): AirCell {
  return {
    rat: 'gsm',
    plmn: '20801',
    levelDbm: -83,
    accessMinDbm: -102,
    channel: 20,
    area: 0x1f40,
    id: 0x5101,
    admits: 'home',
    ...changes,
  };
}
export const RIVAL = cell({ plmn: '20810', levelDbm: -55, channel: 88, id: 0x9001, admits: 'emergency' });
export const FOREIGN = cell({ plmn: '22201', levelDbm: -70, channel: 99, id: 0x7001, admits: 'roaming' });

/** A network that a test scripts. Calls take `fates` in turn, and after those go well. */
export function scriptedAir() {
  const air = {
    heard: [cell()],
    fates: [] as Fate[],
    cells: () => air.heard,
    fate: (number: string) => air.fates.shift() ?? (number === ORANGE.answerNumber ? ANSWERS : RINGS),
  };
  return air;
}

/** A simulated modem that notes its dials and the commands that it is sent. */
export function watchedModem(clock, air, family: FamilyName | Family, imei?: string) {
  const modem = new SimulatedModem(clock, air, typeof family === 'string' ? FAMILIES[family] : family, imei);
  const watched = {
    modem,
    air,
    dials: [] as Dial[],
    commands: [] as string[],
    override: (() => undefined) as SimulatedModem['override'],
  };
  modem.baseband.onDial = (dial) => watched.dials.push(dial);
  modem.override = (command) => (watched.commands.push(command), watched.override(command));
  return watched;
}

interface UnitOptions {
  family?: FamilyName | Family;
  at?: string;
  modem?: Partial<ModemConfig>;
  modems?: number;
  config?: Partial<UnitConfig>;
  settings?: Partial<UnitConfig['settings']>;
  parts?: Partial<UnitParts>;
}

export const UPLINK = { broker: { url: 'simulated' }, confirm: 'backend', keepaliveS: 60 } as const;

/** The real agent on a virtual clock, with scripted devices, a simulated card and a simulated office. */
export function virtualUnit({
  family = 'sim800',
  at = '2027-06-15T07:00:00Z',
  modems = 1,
  ...options
}: UnitOptions = {}) {
  const clock = new VirtualClock(Date.parse(at));
  const devices = Array.from({ length: modems }, (_, n) =>
    watchedModem(clock, scriptedAir(), family, `99000000000001${n}`),
  );
  const van = { speedKmh: 50, hasFix: true, eastM: 0 };
  const vehicle = () => {
    van.eastM += van.speedKmh / 3.6;
    return van.hasFix ? { ...positionOf({ x: van.eastM % 1e6, y: 0 }), speedKmh: van.speedKmh } : null;
  };
  const config = vanConfig('van-07', {
    modems: devices.map((_, n) => ({ ...ORANGE, name: n ? `orange#${n + 1}` : 'orange', ...options.modem })),
    uplink: UPLINK,
    settings: { ...DEFAULT_SETTINGS, ...options.settings },
    ...options.config,
  });
  const exits: unknown[] = [];
  const onExit = (why: unknown) => {
    if (why instanceof Error) throw why;
    exits.push(why);
  };
  const rig = new Rig(
    clock,
    new Random(1),
    config,
    devices.map(({ modem }) => modem),
    vehicle,
    () => ({ onExit, ...options.parts }),
  );
  const messages: Message[] = [];
  rig.office.onMessage = (message) => messages.push(message);
  const on = (channel: string) => messages.filter((message) => message.channel === channel);

  const calls = () => rig.stored().filter((record) => record.kind !== 'event');
  const until = async (isDone: () => unknown, withinMs = 15 * MINUTE) => {
    for (let waitedMs = 0; !isDone(); waitedMs += 250) {
      if (waitedMs >= withinMs) throw new Error(`Waited ${withinMs} virtual ms for ${isDone}`);
      await clock.advance(250);
    }
  };
  return {
    ...devices[0]!,
    device: devices[0]!,
    devices,
    clock,
    van,
    rig,
    office: rig.office,
    exits,
    messages,
    calls,
    until,
    reasons: () => calls().map(({ reason }) => reason),
    events: (name: string) => rig.stored().filter((record) => record.kind === 'event' && record.event === name),
    batches: () => on('records').map(({ payload, atMs }) => ({ atMs, records: recordsOf(payload) })),
    json: (channel: string) => on(channel).map(({ payload }) => JSON.parse(payload.toString())),
    status: () => rig.unit!.status(),
    alarms: () => rig.unit!.status().alarms.map(({ code }) => code),
    start: () => clock.finish(rig.start()),
    stop: () => clock.finish(rig.stop()),
    run: (forMs: number) => clock.advance(forMs),
    /** Runs until that many more calls have their records, and gives those. */
    async next(count = 1) {
      const before = calls().length;
      await until(() => calls().length >= before + count, (count + 10) * 2 * MINUTE);
      return calls().slice(before, before + count);
    },
    /** Runs until the first modem has dialled again. */
    async nextDial() {
      const { dials } = devices[0]!;
      const before = dials.length;
      await until(() => dials.length > before);
      return dials[before]!;
    },
  };
}

export async function started(options?: UnitOptions) {
  const unit = virtualUnit(options);
  await unit.start();
  return unit;
}

/** By how much each dial came after the earliest moment that the decision allows. */
export function lateness(dials: readonly Dial[]) {
  return dials
    .slice(1)
    .map(({ atMs }, at) => atMs - Math.max(dials[at]!.atMs + 15_000, dials[at]!.releasedMs! + 5_000));
}
