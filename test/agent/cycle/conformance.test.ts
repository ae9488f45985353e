import { describe, expect, it } from 'vitest';
import { DIALECTS } from '../../../hal/modem/dialects/index.ts';
import { FAMILIES, type FamilyName } from '../../../hal/sim/families.ts';
import {
  cell,
  cleared,
  dropsAt,
  lateness,
  MINUTE,
  RIVAL,
  SECOND,
  SILENCE,
  started,
  virtualUnit,
} from '../../support/virtual-unit.ts';

it('has a simulated modem for every dialect', () => {
  expect(Object.keys(FAMILIES).sort()).toEqual(DIALECTS.map(({ name }) => name).sort());
});

/** From the table of docs/modems.md. The other families give their neighbours on every technology. */
const NEIGHBOURS_ONLY_ON = { a76xx: [], sim82xx: [], '3gpp': [], ublox: ['gsm'], cinterion: ['gsm'], telit: ['umts'] };

const cases = DIALECTS.flatMap(({ name, capabilities }) =>
  capabilities.rats.map((rat) => ({ name, rat, capabilities })),
);

describe.each(cases)('$name on $rat', ({ name, rat, capabilities }) => {
  /** A unit that has made one good call, which on LTE proves its voice. */
  async function proven() {
    const unit = virtualUnit({ family: name as FamilyName });
    unit.air.heard = [cell({ rat })];
    await unit.start();
    await unit.next();
    return unit;
  }

  it('is detected, rings, reads the level and hangs up at the exact pace', async () => {
    const unit = await proven();
    const records = await unit.next(3);
    expect(unit.status().modems[0]!.dialect).toBe(name);
    for (const record of records) {
      expect(record).toMatchObject({
        outcome: 'success',
        reason: 'ringback',
        rat,
        plmn: '20801',
        levelDbm: -83,
        dialRat: rat,
      });
      expect(record.accessMinDbm).toBe(capabilities.threshold.includes(rat) ? -102 : null);
      expect(Math.abs(record.setupMs! - 4_000)).toBeLessThan(300);
    }
    for (const { atMs, releasedMs } of unit.dials) expect(releasedMs! - atMs).toBeLessThan(5 * SECOND);
    for (const lateMs of lateness(unit.dials)) expect(lateMs).toSatisfy((ms) => ms >= 0 && ms < 50);
  });

  it('takes a stronger neighbour where it can tell whose it is', async () => {
    const unit = await proven();
    unit.air.heard = [cell({ rat }), cell({ rat, levelDbm: -77, id: 2 })];
    const [record] = await unit.next();
    const sees = (NEIGHBOURS_ONLY_ON[name] ?? [rat]).includes(rat);
    expect(record).toMatchObject({ levelDbm: sees ? -77 : -83, levelScope: sees ? 'neighbours' : 'serving' });
  });

  it('voids a busy line, and counts congestion and a timeout', async () => {
    const unit = await proven();
    unit.air.fates = [cleared(17), cleared(34), SILENCE, cleared(1)];
    expect(await unit.next(5)).toMatchObject([
      { outcome: 'void', reason: 'busy', cause: 17 },
      { outcome: 'failure', reason: 'rejected', cause: 34, levelDbm: -83 },
      { outcome: 'failure', reason: 'timeout', setupMs: null, levelDbm: -83 },
      { outcome: 'void', reason: 'subscription' },
      { reason: 'ringback' },
    ]);
    expect(unit.dials[3]!.releasedMs! - unit.dials[3]!.atMs).toSatisfy((ms) => ms >= 20_000 && ms < 20_500);
    for (const lateMs of lateness(unit.dials)) expect(lateMs).toSatisfy((ms) => ms >= 0 && ms < 200);
  });

  it.each([
    ['no service', []],
    ["limited service on a rival's strong cell", [{ ...RIVAL, rat }]],
  ])('dials with %s, and counts a failure with no level, even after a busy call', async (_, heard) => {
    const unit = await proven();
    unit.air.fates = [cleared(17)];
    await unit.next();
    unit.air.heard = heard;
    const failure = {
      outcome: 'failure',
      reason: 'no-service',
      levelDbm: null,
      rat: null,
      plmn: null,
      accessMinDbm: null,
    };
    expect(await unit.next(3)).toMatchObject([failure, failure, failure]);
    expect(unit.dials).toHaveLength(5);
    for (const lateMs of lateness(unit.dials)) expect(lateMs).toSatisfy((ms) => ms >= 0 && ms < 50);
  });

  it('holds a calibration call for a minute, and counts a drop', async () => {
    const unit = await proven();
    unit.van.speedKmh = 0;
    const [held] = await unit.next();
    expect(held).toMatchObject({
      kind: 'calibration',
      outcome: 'success',
      reason: 'held',
      rang: true,
      heldMs: 60_000,
      levelDbm: -83,
    });
    expect(unit.dials[1]!.releasedMs! - unit.dials[1]!.atMs).toSatisfy((ms) => ms >= 66_000 && ms < 66_600);
    unit.air.fates = [dropsAt(30 * SECOND)];
    expect(await unit.next()).toMatchObject([
      { outcome: 'failure', reason: 'dropped', rang: true, cause: 41, levelDbm: -83 },
    ]);
  });

  it('voids the call in which it restarts, and is set up again', async () => {
    const unit = await proven();
    await unit.nextDial();
    unit.modem.restart();
    await unit.run(2 * MINUTE);
    expect(unit.reasons().slice(1, 4)).toEqual(['equipment', 'ringback', 'ringback']);
    expect(unit.calls().at(-1)).toMatchObject({ levelDbm: -83, plmn: '20801' });
    expect(unit.alarms()).toEqual([]);
  });

  it.runIf(capabilities.rats.length > 1)('locks onto its technology', async () => {
    const unit = virtualUnit({ family: name as FamilyName, modem: { rat } });
    unit.modem.baseband.hasVolte = true;
    unit.air.heard = capabilities.rats.map((other) => cell({ rat: other }));
    await unit.start();
    expect(await unit.next()).toMatchObject([{ reason: 'ringback', rat, dialRat: rat }]);
  });
});

describe.each(DIALECTS)('$name', ({ name, capabilities }) => {
  it('unlocks its SIM once', async () => {
    const unit = await started({ family: name as FamilyName, modem: { pin: '4821' } });
    unit.air.heard = [cell({ rat: capabilities.rats[0] })];
    unit.modem.sim.pin = '4821';
    unit.modem.restart();
    await unit.run(2 * MINUTE);
    expect(new Set(unit.reasons())).toEqual(new Set(['ringback']));
    expect(unit.commands.filter((command) => command.startsWith('AT+CPIN='))).toHaveLength(1);
  });
});
