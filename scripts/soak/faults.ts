import type { SimulatedModem } from '../../hal/sim/modem.ts';
import type { Random } from '../../hal/sim/random.ts';
import type { Rig } from './rig.ts';

export interface Scene {
  readonly rig: Rig;
  readonly random: Random;
  readonly modem: SimulatedModem;
  readonly gps: { lost: boolean };
}

interface Fault {
  /** Whether it can keep the unit from measuring. */
  readonly stopsCalls: boolean;
  /** Two faults of one part are not mixed: the end of one would end both. */
  readonly part: string;
  readonly longestMs: number;
  /** Starts it, and returns the way to end it. */
  readonly inject: (scene: Scene) => () => void;
}

const MINUTE_MS = 60_000;
// A Pi takes this long to start its agent.
const BOOT_MS = 25_000;
const nothing = (): void => undefined;

const modemFault = (longestMs: number, inject: Fault['inject']): Fault => ({
  stopsCalls: true,
  part: 'van',
  longestMs,
  inject,
});

function officeFault(start: (rig: Rig) => void): Fault {
  return {
    stopsCalls: false,
    part: 'office',
    longestMs: 60 * MINUTE_MS,
    inject({ rig }) {
      start(rig);
      return () => void Object.assign(rig.office, { link: 'up', backend: 'up' });
    },
  };
}

export const FAULTS: Readonly<Record<string, Fault>> = {
  'power cut': modemFault(5 * MINUTE_MS, ({ rig }) => {
    rig.cutPower();
    for (const modem of rig.modems) modem.switchOff();
    return () => {
      for (const modem of rig.modems) modem.restart();
      rig.clock.after(BOOT_MS, () => void rig.start());
    };
  }),
  // The modem has a supply of its own, and keeps its call.
  'board reset': modemFault(5_000, ({ rig }) => {
    rig.cutPower();
    return () => void rig.start();
  }),
  'modem hang': modemFault(0, ({ modem }) => {
    modem.hung = true;
    return nothing;
  }),
  'modem restart': modemFault(0, ({ modem }) => {
    modem.restart();
    return nothing;
  }),
  'modem unplugged': modemFault(10 * MINUTE_MS, ({ modem }) => {
    modem.unplug();
    return () => modem.plug();
  }),
  'SIM loose': modemFault(5 * MINUTE_MS, ({ modem }) => {
    modem.loosenSim();
    return () => modem.reseatSim();
  }),
  'GPS loss': {
    stopsCalls: true,
    part: 'gps',
    longestMs: 10 * MINUTE_MS,
    inject({ gps }) {
      gps.lost = true;
      return () => void (gps.lost = false);
    },
  },
  'clock jump': {
    stopsCalls: false,
    part: 'clock',
    longestMs: 0,
    inject({ rig, random }) {
      rig.clock.systemErrorMs = random.between(-400, 400) * 24 * 60 * MINUTE_MS;
      return nothing;
    },
  },
  'full disk': {
    stopsCalls: true,
    part: 'card',
    longestMs: 20 * MINUTE_MS,
    inject({ rig: { card, clock }, random }) {
      card.fill();
      // Sometimes the other program takes the freed reserve too.
      const cancel = random.chance(0.5) ? clock.after(random.between(0, MINUTE_MS), () => card.fill()) : nothing;
      return () => {
        cancel();
        card.foreignBytes = 0;
      };
    },
  },
  'broker outage': officeFault(({ office }) => office.cutLink()),
  'half-open link': officeFault(({ office }) => (office.link = 'half-open')),
  'dropped batches': officeFault(({ office }) => (office.backend = 'deaf')),
  'lost acks': officeFault(({ office }) => (office.backend = 'loses-acks')),
};

/** When a fault was present, on the monotonic clock. */
export interface Episode {
  readonly name: string;
  readonly stopsCalls: boolean;
  readonly fromMs: number;
  readonly toMs: number;
}

const FAULTS_APART_MS = 12 * MINUTE_MS;

/** Sets faults off at random until `untilMs`. Each has ended by then. */
export function scheduleFaults(rig: Rig, random: Random, gps: Scene['gps'], untilMs: number): Episode[] {
  const episodes: Episode[] = [];
  const busyUntil = new Map<string, number>();
  for (let fromMs = MINUTE_MS; (fromMs -= Math.log(1 - random.next()) * FAULTS_APART_MS) < untilMs;) {
    const [name, { stopsCalls, part, longestMs, inject }] = random.pick(Object.entries(FAULTS));
    const toMs = Math.min(untilMs, fromMs + random.between(0, longestMs));
    if (fromMs < (busyUntil.get(part) ?? 0)) continue;
    busyUntil.set(part, toMs + BOOT_MS + 1);
    const scene = { rig, random, gps, modem: random.pick(rig.modems) };
    const durationMs = toMs - fromMs;
    rig.clock.after(fromMs, () => rig.clock.after(durationMs, inject(scene)));
    episodes.push({ name, stopsCalls, fromMs, toMs });
  }
  return episodes;
}
