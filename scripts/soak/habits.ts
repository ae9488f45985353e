import type { Clock } from '../../hal/clock.ts';
import type { Air, AirCell } from '../../hal/sim/air.ts';
import type { Family } from '../../hal/sim/families.ts';
import { SimulatedModem } from '../../hal/sim/modem.ts';
import type { Random } from '../../hal/sim/random.ts';
import { Heard } from './heard.ts';

/** How a modem and its network behave all day. None of it is a fault, and none may change a rate. */
export interface Habits {
  readonly family: Family;
  /** The network is LTE, and one site in three has no 2G or 3G to fall back to. */
  readonly isOnLte: boolean;
  readonly hasVolte: boolean;
  /** Every other refusal gives no cause, and the modem's own hang-up does not replace the last one. */
  readonly hasStaleCauses: boolean;
}

// RSRP reads lower than a GSM beacon at the same place.
const LTE_OFFSET_DB = -16;
const USER_BUSY = 17;

export function drawHabits(family: Family, random: Random): Habits {
  const isOnLte = !family.rats.includes('gsm') || (family.rats.includes('lte') && random.chance(0.5));
  return { family, isOnLte, hasVolte: random.chance(0.5), hasStaleCauses: random.chance(0.4) };
}

export function describeHabits({ family, isOnLte, hasVolte, hasStaleCauses }: Habits): string {
  const network = isOnLte ? `LTE ${hasVolte ? 'with' : 'without'} VoLTE` : 'GSM';
  return `${family.model} on ${network}${hasStaleCauses ? ', with stale causes' : ''}`;
}

function onLte(air: Air): Air {
  const asLte = (cell: AirCell): AirCell => ({
    ...cell,
    rat: 'lte',
    // Each operator has one frequency.
    channel: 1_500 + Number(cell.plmn.slice(3)),
    levelDbm: cell.levelDbm + LTE_OFFSET_DB,
    accessMinDbm: cell.accessMinDbm + LTE_OFFSET_DB,
    lteOnly: cell.id % 3 === 0,
  });
  let last: { heard: readonly AirCell[]; cells: AirCell[] } | undefined;
  const cells = (nowMs: number): AirCell[] => {
    const heard = air.cells(nowMs);
    if (heard !== last?.heard) last = { heard, cells: heard.map(asLte) };
    return last.cells;
  };
  return { ...air, cells };
}

function withFewerCauses(air: Air): Air {
  let refusals = 0;
  return {
    ...air,
    fate(number) {
      const fate = air.fate(number);
      const losesCause = fate.clear && fate.clear.cause !== USER_BUSY && ++refusals % 2 === 0;
      return losesCause ? { ...fate, clear: { atMs: fate.clear.atMs, cause: null } } : fate;
    },
  };
}

export function modemWith(
  habits: Habits,
  clock: Clock,
  gsmAir: Air,
  imei: string,
): { modem: SimulatedModem; heard: Heard } {
  const heard = new Heard();
  const air = habits.isOnLte ? onLte(gsmAir) : gsmAir;
  const modem = new SimulatedModem(
    clock,
    heard.listenTo(habits.hasStaleCauses ? withFewerCauses(air) : air),
    habits.family,
    imei,
  );
  modem.baseband.hasVolte = habits.hasVolte;
  modem.baseband.keepsCause = habits.hasStaleCauses;
  return { modem, heard };
}
