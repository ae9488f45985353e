import { describe, expect, it } from 'vitest';
import { FAMILIES } from '../../../hal/sim/families.ts';
import { cell, cleared, MINUTE, RIVAL, SECOND, SILENCE, started, virtualUnit } from '../../support/virtual-unit.ts';

// Faults that users of other modem libraries have reported, each replayed against the whole agent. Those of framing
// alone (any split, one reader) are in the AT channel's tests, and those of USB in the ports'.

const RANG = { reason: 'ringback', levelDbm: -83 };

async function ringsWith(override, options = {}) {
  const unit = virtualUnit(options);
  unit.device.override = (command) => override(command, unit);
  await unit.start();
  expect(await unit.next(2)).toMatchObject([RANG, RANG]);
  return unit;
}

describe('framing', () => {
  it.each([
    ['before', ['+CREG: 2', '+CREG: 2,1,"8BE3","2BAF"', 'OK']],
    ['after', ['+CREG: 2,1,"8BE3","2BAF"', '+CREG: 2', 'OK']],
  ])('a registration notice %s the reply is not taken for it', async (_, reply) => {
    const unit = await ringsWith((command) => (command === 'AT+CREG?' ? reply : undefined));
    expect(unit.calls()[0]!.dialPlmn).toBe('20801');
  });

  it.each(['Call Ready', 'SMS Ready', '+CMTI: "SM",1', '+CREG: 5,"17E0","00359D48",6', '\xff\xfe'])(
    '%j inside every reply changes nothing',
    async (line) => {
      await ringsWith((_, unit) => unit.modem.print(line));
    },
  );

  it('an echo that cannot be turned off changes nothing', async () => {
    await ringsWith((command) => (command === 'ATE0' ? ['OK'] : undefined));
  });

  it('RDY in place of a reply is a restart, after which the setup is done again', async () => {
    let hasRestarted = false;
    const unit = await ringsWith((command, { modem }) => {
      if (command !== 'AT+CREG=2' || hasRestarted) return undefined;
      hasRestarted = true;
      modem.restart();
      return [];
    });
    expect(unit.commands.filter((command) => command === 'ATE0')).toHaveLength(2);
  });

  it('commands are never chained, and a dial always ends in a semicolon', async () => {
    const { commands } = await ringsWith(() => undefined, { family: 'ec25' });
    expect(commands.filter((command) => command.includes(';'))).toEqual(['ATD+33199001234;', 'ATD+33199001234;']);
  });
});

describe('calls', () => {
  it('a SIM7600 that ignores ATH, and refuses +CVHU, is still hung up', async () => {
    const { dials } = await ringsWith((command) => (command === 'AT+CVHU=0' ? ['ERROR'] : undefined), {
      family: 'sim7600',
    });
    expect(dials[0]!.releasedMs! - dials[0]!.atMs).toBeLessThan(5 * SECOND);
  });

  it.each([
    ['sim800', 'ATH'],
    ['ec25', 'AT+CHUP'],
  ])('a %s that says OK to %s and keeps the call gets the other command', async (family, ignored) => {
    const { dials } = await ringsWith((command) => (command === ignored ? ['OK'] : undefined), { family });
    expect(dials[1]!.atMs - dials[0]!.releasedMs!).toBeGreaterThanOrEqual(5 * SECOND);
  });

  it('a call that survives every hang-up ends in a reset of the radio, with no dial over it', async () => {
    const unit = await started({ family: 'ec25' });
    unit.device.override = (command) => (/^AT(H|\+CHUP)/.test(command) && unit.dials.length === 1 ? ['OK'] : undefined);
    await unit.next(2);
    expect(unit.commands).toContain('AT+CFUN=0');
    expect(unit.dials[1]!.atMs - unit.dials[0]!.releasedMs!).toBeGreaterThanOrEqual(5 * SECOND);
  });

  it('a hang-up that waits a minute for a lost network still leaves the timeout a failure', async () => {
    const unit = await started({ family: 'sim7600' });
    unit.air.fates = [SILENCE];
    unit.device.override = (command) => {
      if (command !== 'AT+CHUP' || unit.dials.length > 1) return undefined;
      unit.clock.after(MINUTE, () => (unit.modem.baseband.hangUp(), unit.modem.print('OK')));
      return [];
    };
    expect(await unit.next(2)).toMatchObject([{ reason: 'timeout' }, RANG]);
  });

  it('a call that stays listed for a minute after the OK still leaves the timeout a failure', async () => {
    const unit = await started({ family: 'sim7600' });
    unit.air.fates = [SILENCE];
    unit.device.override = (command) => (/^AT(H|\+CHUP)/.test(command) ? ['OK'] : undefined);
    await unit.nextDial();
    unit.clock.after(80 * SECOND, () => unit.modem.baseband.hangUp());
    expect(await unit.next()).toMatchObject([{ reason: 'timeout' }]);
  });

  it.each([
    ['takes 10 s to give up', (text: string, sinceMs: number) => sinceMs < 30 * SECOND],
    ['passes over an empty line', (text: string) => text === '\r'],
  ])('a blocked dial that %s still leaves the timeout a failure', async (_, isIgnored) => {
    const unit = virtualUnit({ family: 'telit' });
    const { open } = unit.modem;
    unit.modem.open = async (listener) => {
      const link = await open(listener);
      const isHeld = (text: string) =>
        unit.dials.length === 1 &&
        unit.modem.baseband.call &&
        isIgnored(text, unit.clock.monotonicMs() - unit.dials[0]!.atMs);
      return { ...link, write: (text, written) => isHeld(text) || link.write(text, written) };
    };
    unit.air.fates = [SILENCE];
    await unit.start();
    expect(await unit.next(2)).toMatchObject([{ reason: 'timeout' }, RANG]);
  });

  it('a modem that refuses every dial is recovered, with an alarm', async () => {
    const unit = await started({ family: 'sim7600' });
    unit.device.override = (command) =>
      command.startsWith('ATD') && !unit.commands.includes('AT+CRESET') ? ['+CME ERROR: 3'] : undefined;
    await unit.run(10 * MINUTE);
    expect(new Set(unit.reasons())).toEqual(new Set(['equipment', 'ringback']));
    expect(unit.events('alarm')[0]).toMatchObject({
      code: 'modem',
      message: expect.stringContaining('refuses to dial'),
    });
  });

  it('a dial refused for lack of service counts, although the registration lags', async () => {
    const unit = await started({ family: 'sim7600' });
    await unit.next();
    unit.device.override = (command) =>
      command.startsWith('ATD') ? ['ERROR'] : command === 'AT+CEER' ? ['+CEER: No service available', 'OK'] : undefined;
    expect(await unit.next()).toMatchObject([{ reason: 'no-service' }]);
  });

  it("an EC25's data bearer is neither an answer nor a call to end", async () => {
    const unit = virtualUnit({ family: 'ec25' });
    unit.air.heard = [cell({ rat: 'lte' })];
    unit.air.fates = [{ ringMs: 4_000 }, SILENCE];
    await unit.start();
    expect(await unit.next(2)).toMatchObject([RANG, { reason: 'timeout' }]);
  });

  it('nothing is sent while ATD is pending, and an answer with no ringing is flagged', async () => {
    const unit = await started({ family: { ...FAMILIES['3gpp'], dialBlocksUntil: 'active' } });
    unit.air.fates = [{ answerMs: 9_000 }, SILENCE];
    expect(await unit.next(2)).toMatchObject([{ outcome: 'success', reason: 'answered' }, { reason: 'timeout' }]);
    expect(unit.dials[1]!.releasedMs! - unit.dials[1]!.atMs).toBeGreaterThanOrEqual(20 * SECOND);
  });

  it('a Telit whose ATD returns only at the ringing is understood', async () => {
    await ringsWith(() => undefined, { family: { ...FAMILIES.telit, settings: [], dialBlocksUntil: 'alerting' } });
  });

  it('BUSY after OK is void even where +CEER says nothing, but a cause outranks it', async () => {
    const unit = await started();
    unit.air.fates = [cleared(17), cleared(17)];
    unit.device.override = (command) =>
      command !== 'AT+CEER' ? undefined : unit.dials.length === 1 ? ['ERROR'] : ['+CEER: Cause:34', 'OK'];
    expect(await unit.next(2)).toMatchObject([{ reason: 'busy' }, { reason: 'rejected', cause: 34 }]);
  });

  it('a reply that takes 3 s resets nothing', async () => {
    const unit = await ringsWith((command, { clock, modem }) => {
      if (command !== 'AT+CREG?') return undefined;
      clock.after(3 * SECOND, () => modem.print('+CREG: 2,1', 'OK'));
      return [];
    });
    expect(unit.events('alarm')).toEqual([]);
  });

  it('a false notice of disconnection does not drop a held call', async () => {
    const unit = await started({ family: 'ublox' });
    unit.van.speedKmh = 0;
    await unit.nextDial();
    await unit.run(30 * SECOND);
    unit.modem.print('+UCALLSTAT: 1,6', 'NO CARRIER');
    expect(await unit.next()).toMatchObject([{ reason: 'held' }]);
  });

  it('calls that never work from LTE are void with an alarm, and count once one has rung, across restarts', async () => {
    const unit = virtualUnit({ family: 'a76xx' });
    unit.air.heard = [cell({ rat: 'lte' })];
    unit.air.fates = [cleared(41), SILENCE, cleared(41)];
    await unit.start();
    await unit.next(3);
    await unit.run(SECOND);
    expect(unit.reasons()).toEqual(['voice-unproven', 'voice-unproven', 'voice-unproven']);
    expect(unit.alarms()).toEqual(['voice-unproven']);
    await unit.next();
    await unit.stop();
    unit.air.fates = Array(5).fill(cleared(41));
    await unit.start();
    expect(await unit.next(5)).toMatchObject(Array(5).fill({ reason: 'rejected', cause: 41, ims: false }));
    await unit.run(SECOND);
    expect(unit.alarms()).toEqual(['strong-failures']);
  });

  it('an incoming call is ended before the next dial', async () => {
    const unit = await started();
    await unit.next();
    let isRinging = true;
    unit.device.override = (command) => {
      if (command === 'ATH') isRinging = false;
      return command === 'AT+CLCC' && isRinging ? ['+CLCC: 3,1,4,0,0,"+33199009999",145', 'OK'] : undefined;
    };
    expect(await unit.next()).toMatchObject([RANG]);
    expect(isRinging).toBe(false);
  });
});

describe('SIM and registration', () => {
  const pins = (unit) => unit.commands.filter((command) => command.startsWith('AT+CPIN='));
  function locked(pin: string, attemptsLeft = 3) {
    const unit = virtualUnit({ modem: { pin } });
    Object.assign(unit.modem.sim, { pin: '4821', attemptsLeft });
    unit.modem.restart();
    return unit;
  }

  it('a refused PIN is not tried again, even after a power cut, but a corrected one is', async () => {
    const unit = locked('0000');
    await unit.start();
    await unit.run(5 * MINUTE);
    unit.rig.cutPower();
    await unit.start();
    await unit.run(5 * MINUTE);
    expect(pins(unit)).toHaveLength(1);
    expect(unit.status().alarms).toMatchObject([{ code: 'sim', message: expect.stringContaining('refused this PIN') }]);
    expect(JSON.stringify([unit.status(), unit.rig.stored()])).not.toContain('"0000"');

    await unit.stop();
    unit.rig.config = { ...unit.rig.config, modems: [{ ...unit.rig.config.modems[0]!, pin: '4821' }] };
    await unit.start();
    expect(await unit.next()).toMatchObject([RANG]);
  });

  it('a wrong PIN whose refusal a power cut hid is not tried again', async () => {
    const unit = locked('0000');
    unit.device.override = (command) => void (command.startsWith('AT+CPIN=') && unit.rig.cutPower());
    await unit.start();
    await unit.run(MINUTE);
    await unit.start();
    await unit.run(5 * MINUTE);
    expect(unit.modem.sim.attemptsLeft).toBe(2);
  });

  it.each([
    [1, 'one PIN attempt is left'],
    [0, 'SIM PUK'],
  ])('with %i attempts left, not even the right PIN is sent', async (attemptsLeft, message) => {
    const unit = locked('4821', attemptsLeft);
    await unit.start();
    await unit.run(2 * MINUTE);
    expect(pins(unit)).toEqual([]);
    expect(unit.status()).toMatchObject({ state: 'waiting', reason: expect.stringContaining(message) });
  });

  it.each([
    ['AT+CPIN?', ['+CPIN: SIM PIN2', 'OK']],
    ['AT+SPIC', ['ERROR']],
  ])('the PIN is not sent when %s gives %j', async (asked, reply) => {
    const unit = locked('4821');
    unit.device.override = (command) => (command === asked ? reply : undefined);
    await unit.start();
    await unit.run(2 * MINUTE);
    expect(pins(unit)).toEqual([]);
    expect(unit.alarms()).toContain('sim');
  });

  it('a PIN that a booting modem swallowed is sent again, since no attempt was used', async () => {
    const unit = locked('4821');
    unit.device.override = (command) => (command.startsWith('AT+CPIN=') && pins(unit).length === 1 ? [] : undefined);
    await unit.start();
    expect(await unit.next()).toMatchObject([RANG]);
    expect(pins(unit)).toHaveLength(2);
  });

  it.each(['+CME ERROR: SIM failure', '+CME ERROR: 14'])('%s just after the start is waited out', async (error) => {
    const unit = await ringsWith((command, { clock }) =>
      command === 'AT+CPIN?' && clock.monotonicMs() < 6_000 ? [error] : undefined,
    );
    expect(unit.events('alarm')).toEqual([]);
  });

  it.each([
    ["the operator's own cell resets the radio, but seldom", cell({ admits: 'emergency' }), 2],
    ["a rival's cell resets nothing", RIVAL, 0],
  ])('being denied on %s', async (_, heard, resets) => {
    const unit = virtualUnit({ family: 'sim7600' });
    unit.air.heard = [heard];
    unit.device.override = (command) => (command === 'AT+CREG?' ? ['+CREG: 2,3', 'OK'] : undefined);
    await unit.start();
    await unit.run(20 * MINUTE);
    expect(unit.commands.filter((command) => command === 'AT+CFUN=0')).toHaveLength(resets);
    expect(unit.events('modem').filter(({ step }) => step)).toHaveLength(resets);
  });

  it('a SIM that is still busy after a restart does not lose its proof of voice on LTE', async () => {
    const unit = virtualUnit({ family: 'ec25' });
    unit.air.heard = [cell({ rat: 'lte' })];
    await unit.start();
    await unit.next();
    let refusals = 3;
    unit.device.override = (command) => (command === 'AT+CIMI' && refusals-- > 0 ? ['+CME ERROR: 14'] : undefined);
    unit.air.fates = [cleared(41)];
    unit.modem.restart();
    await unit.run(MINUTE);
    expect(unit.reasons()).toContain('rejected');
  });

  it.each(['+CREG: 0,6', '+CREG: 0,5'])('%s is service, and the network code says whose', async (line) => {
    const unit = await ringsWith((command) => (command === 'AT+CREG?' ? [line, 'OK'] : undefined), {
      family: 'sim7600',
    });
    expect(unit.calls()[0]!.dialPlmn).toBe('20801');
  });

  it("a level that names no network is not the operator's if the service went while it was awaited", async () => {
    const unit = await started({ family: '3gpp' });
    const dial = await unit.nextDial();
    await unit.until(() => dial.releasedMs);
    await unit.run(SECOND);
    unit.air.heard = [RIVAL];
    expect(await unit.next()).toMatchObject([{ reason: 'ringback', levelDbm: null }]);
  });

  it('+CSQ: 19,99 is a level on GSM, and none on LTE, where it is not RSRP', async () => {
    const unit = virtualUnit({ family: '3gpp' });
    unit.device.override = (command) => ({ 'AT+CESQ': ['ERROR'], 'AT+CSQ': ['+CSQ: 19,99', 'OK'] })[command];
    await unit.start();
    expect(await unit.next()).toMatchObject([{ levelDbm: -75, rat: 'gsm', levelScope: 'serving' }]);
    unit.air.heard = [cell({ rat: 'lte' })];
    expect(await unit.next()).toMatchObject([{ levelDbm: null, rat: null }]);
  });
});

describe('power', () => {
  it.each([
    ['with RDY', FAMILIES.sim900],
    ['in silence', { ...FAMILIES.sim900, bootLines: [] }],
  ])('a brown-out %s voids the attempt, and the PIN is entered again', async (_, family) => {
    const unit = virtualUnit({ family, modem: { pin: '4821' } });
    unit.modem.sim.pin = '4821';
    await unit.start();
    await unit.nextDial();
    unit.modem.print('UNDER-VOLTAGE WARNNING', 'NO CARRIER');
    unit.modem.restart();
    expect(await unit.next(2)).toMatchObject([{ outcome: 'void', reason: 'equipment' }, RANG]);
    expect(unit.alarms()).toEqual(['under-voltage']);
  });

  it('a silent restart between two calls is noticed by its echo, not counted as no service', async () => {
    const unit = await started({ family: { ...FAMILIES.sim800, bootLines: [] } });
    await unit.next();
    unit.modem.restart();
    await unit.run(2 * MINUTE);
    expect(unit.calls().filter(({ outcome }) => outcome === 'failure')).toEqual([]);
    expect(unit.calls().at(-1)).toMatchObject(RANG);
  });
});
