import type { SimulatedModem } from '../../hal/sim/modem.ts';
import type { Random } from '../../hal/sim/random.ts';
import { LOSS_FAULTS } from './loss-faults.ts';
import { MODEM_FAULTS } from './modem-faults.ts';
import type { Rig } from './rig.ts';

export interface Scene {
  readonly rig: Rig;
  readonly random: Random;
  readonly modem: SimulatedModem;
  readonly gps: { lost: boolean };
}

export interface Fault {
  /** Whether it can keep the unit from measuring. */
  readonly stopsCalls: boolean;
  /** Two faults of one part are not mixed: the end of one would end both. */
  readonly part: string;
  readonly longestMs: number;
  readonly isOfOneModem?: boolean;
  /** The modems that it may be drawn for, if not all. */
  readonly suits?: (modem: SimulatedModem) => boolean;
  /** Starts it, and returns the way to end it. */
  readonly inject: (scene: Scene) => () => void;
}

const MINUTE_MS = 60_000;
// A Pi takes this long to start its agent.
const BOOT_MS = 25_000;
const nothing = (): void => undefined;

const powerFault = (longestMs: number, inject: Fault['inject']): Fault => ({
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
  'power cut': powerFault(5 * MINUTE_MS, ({ rig }) => {
    rig.cutPower();
    for (const modem of rig.modems) modem.switchOff();
    return () => {
      for (const modem of rig.modems) modem.restart();
      rig.clock.after(BOOT_MS, () => void rig.start());
    };
  }),
  // The modem has a supply of its own, and keeps its call.
  'board reset': powerFault(5_000, ({ rig }) => {
    rig.cutPower();
    return () => void rig.start();
  }),
  ...MODEM_FAULTS,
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
  ...LOSS_FAULTS,
};

/** When a fault was present, on the monotonic clock. */
export interface Episode {
  readonly name: string;
  readonly part: string;
  readonly stopsCalls: boolean;
  /** The position of the modem that it struck, or null for the whole unit. */
  readonly modem: number | null;
  readonly fromMs: number;
  /** When its cause was removed. */
  readonly toMs: number;
  /** When the modems that it struck were sound again, which can take a recovery. */
  soundMs: number;
}

const FAULTS_APART_MS = 8 * MINUTE_MS;
const SOUND_POLL_MS = 1_000;

/** Sets one fault off at `fromMs`, and ends it at `toMs`. */
export function planEpisode(name: string, scene: Scene, fromMs: number, toMs: number): Episode {
  const { rig, modem } = scene;
  const { stopsCalls, part, isOfOneModem, inject } = FAULTS[name] as Fault;
  const position = isOfOneModem ? rig.modems.indexOf(modem) : null;
  const episode = { name, part, stopsCalls, modem: position, fromMs, toMs, soundMs: toMs };
  const awaitSound = (): void => {
    episode.soundMs = rig.clock.monotonicMs();
    const struck = isOfOneModem ? [modem] : rig.modems;
    if (!struck.every(({ isSound }) => isSound)) rig.clock.after(SOUND_POLL_MS, awaitSound);
  };
  rig.clock.after(fromMs, () => {
    rig.clock.after(toMs - fromMs, inject(scene));
    if (part === 'van' && stopsCalls) rig.clock.after(toMs - fromMs, awaitSound);
  });
  return episode;
}

/** Sets faults off at random until `untilMs`. Each has ended by then. */
export function scheduleFaults(rig: Rig, random: Random, gps: Scene['gps'], untilMs: number): Episode[] {
  const episodes: Episode[] = [];
  const busyUntil = new Map<string, number>();
  for (let fromMs = MINUTE_MS; (fromMs -= Math.log(1 - random.next()) * FAULTS_APART_MS) < untilMs;) {
    const [name, { part, longestMs, suits }] = random.pick(Object.entries(FAULTS));
    const toMs = Math.min(untilMs, fromMs + random.between(0, longestMs));
    const modem = random.pick(rig.modems);
    if (fromMs < (busyUntil.get(part) ?? 0) || suits?.(modem) === false) continue;
    busyUntil.set(part, toMs + BOOT_MS + 1);
    episodes.push(planEpisode(name, { rig, random, gps, modem }, fromMs, toMs));
  }
  return episodes;
}
