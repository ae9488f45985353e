import { FAMILIES } from '../../hal/sim/families.ts';
import type { SimulatedModem } from '../../hal/sim/modem.ts';
import type { Fault } from './faults.ts';

const MINUTE_MS = 60_000;
const nothing = (): void => undefined;

const modemFault = (longestMs: number, inject: Fault['inject'], more: Partial<Fault> = {}): Fault => ({
  stopsCalls: true,
  part: 'van',
  isOfOneModem: true,
  longestMs,
  inject,
  ...more,
});

const QUESTIONS = [/CLCC$/, /CEER$/, /CREG\?/, /COPS\?/, /CPIN\?/, /CENG\?|QENG|CPSI|CGED|MONI|CESQ/];
// Two replies lost in a row are a modem that is silent, which is another fault.
const LOSSES_APART_MS = 30_000;

/** The others do not say why they are denied, or on whose cell, so that their turns count. docs/modems.md lists them. */
const { sim7600, a76xx, sim82xx, ec25, rm5xx, ublox, cinterion } = FAMILIES;
const tellsRefusals = ({ family }: SimulatedModem): boolean =>
  [sim7600, a76xx, sim82xx, ec25, rm5xx, ublox, cinterion].some((known) => known === family);

/** What can go wrong with one modem or its SIM. */
export const MODEM_FAULTS: Readonly<Record<string, Fault>> = {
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
  'dials refused': modemFault(0, ({ modem }) => {
    modem.refuseDials();
    return nothing;
  }),
  'SIM suspended': modemFault(
    10 * MINUTE_MS,
    ({ modem: { baseband } }) => {
      baseband.isSuspended = true;
      return () => void (baseband.isSuspended = false);
    },
    { suits: tellsRefusals },
  ),
  'empty account': modemFault(
    10 * MINUTE_MS,
    ({ modem: { baseband } }) => {
      baseband.hasCredit = false;
      return () => void (baseband.hasCredit = true);
    },
    // Where that cause outlived the top-up, nothing could tell a later refusal with no cause from it.
    { suits: ({ baseband }) => !baseband.keepsCause },
  ),
  'slow replies': modemFault(
    20 * MINUTE_MS,
    ({ modem, random }) => {
      const [slow, busyMs] = [random.pick(QUESTIONS), random.between(2_000, 8_000)];
      modem.busyMs = (command) => (slow.test(command) ? busyMs : 0);
      return () => void (modem.busyMs = () => 0);
    },
    { stopsCalls: false },
  ),
  'lost replies': modemFault(
    20 * MINUTE_MS,
    ({ modem, random, rig: { clock } }) => {
      let lostMs = -Infinity;
      modem.losesReply = () => {
        if (clock.monotonicMs() < lostMs + LOSSES_APART_MS || !random.chance(0.05)) return false;
        lostMs = clock.monotonicMs();
        return true;
      };
      return () => void (modem.losesReply = () => false);
    },
    { stopsCalls: false },
  ),
};
