import { expect, it } from 'vitest';
import { Journal } from '../../../agent/journal.ts';
import { Store } from '../../../agent/store/store.ts';
import { Trace } from '../../../hal/modem/trace.ts';
import { replayedModem } from '../../../hal/sim/replay.ts';
import { checkModem } from '../../../agent/doctor/modem.ts';
import { Life } from '../../../scripts/soak/life.ts';
import { cell, cleared, FOREIGN, virtualUnit } from '../../support/virtual-unit.ts';

async function examine(unit, { placesCalls = true, openLink = unit.modem.open } = {}) {
  const { clock, rig } = unit;
  const journal = new Journal('doctor', new Store(rig.card.mount(new Life(clock)), () => undefined), clock, () => null);
  const trace = new Trace(() => clock.monotonicMs(), 10_000);
  const lines: string[] = [];
  await clock.finish(
    (async () => {
      await journal.open();
      const check = { clock, config: rig.config.modems[0], openLink, journal, placesCalls, trace: trace.add };
      for await (const { verdict, text } of checkModem(check)) lines.push(`${verdict} ${text}`);
    })(),
  );
  return { lines, trace: trace.lines().join('\n') };
}

it('places one call of each kind at the legal pace, and its masked trace replays to the same findings', async () => {
  const unit = virtualUnit({ family: 'ec25', modem: { pin: '4821' } });
  unit.modem.sim.pin = '4821';
  unit.modem.baseband.hasVolte = true;
  unit.air.heard = [cell({ rat: 'lte' })];
  const { lines, trace } = await examine(unit);
  expect(lines).toEqual([
    'ok Quectel EC25, IMEI 990000000000010, dialect ec25',
    'ok the SIM is ready',
    'ok registered on 20801 (lte)',
    'ok level -83 dBm on lte, access threshold -102 dBm (derived), neighbours included',
    'ok VoLTE is switched on and registered',
    expect.stringMatching(/^ok accessibility call from lte: it rang after 40\d\d ms, by VoLTE$/),
    'ok calibration call from lte: held for a minute, by VoLTE',
  ]);
  expect(unit.dials[1]!.atMs - unit.dials[0]!.atMs).toBeGreaterThanOrEqual(15_000);
  expect(trace).not.toMatch(/4821|19900|990000000000010|2080199|8933019/);

  const replay = virtualUnit({ modem: { pin: '0000' } });
  expect((await examine(replay, { openLink: replayedModem(replay.clock, trace) })).lines.slice(1)).toEqual(
    lines.slice(1),
  );
});

it('shows a missing VoLTE profile, and a good call proves the voice to the agent', async () => {
  const unit = virtualUnit({ family: 'a76xx', modem: { answerNumber: undefined } });
  unit.air.heard = [cell({ rat: 'lte' })];
  expect((await examine(unit, { placesCalls: false })).lines.at(-1)).toMatch(/^warn no call has rung from LTE.*--call/);
  unit.air.fates = [cleared(41)];
  expect((await examine(unit)).lines.at(-1)).toMatch(/^FAIL .*voice-unproven.*VoLTE profile/);
  await examine(unit);
  unit.air.fates = [cleared(41)];
  await unit.start();
  expect(await unit.next()).toMatchObject([{ reason: 'rejected' }]);
});

it('does not repeat a PIN that the agent saw refused', async () => {
  const unit = virtualUnit({ modem: { pin: '0000' } });
  unit.modem.sim.pin = '4821';
  await unit.start();
  await unit.run(30_000);
  await unit.stop();
  expect((await examine(unit)).lines.at(-1)).toMatch(/^FAIL the SIM refused this PIN/);
  expect(unit.modem.sim.attemptsLeft).toBe(2);
});

it.each([
  ['a silent port', (unit) => (unit.modem.hung = true), /^FAIL no answer to AT. Check its power/],
  ['a port that answers ERROR', (unit) => (unit.device.override = () => ['ERROR']), /^FAIL it answers ERROR to AT/],
  ['no SIM', (unit) => unit.modem.loosenSim(), /^FAIL the SIM is absent.*seated/],
  ['no coverage', (unit) => (unit.air.heard = []), /^FAIL not registered. Check the antenna/],
  ['a foreign network', (unit) => (unit.air.heard = [FOREIGN]), /^FAIL registered on 22201 .*not in plmns/],
])('gives a remedy for %s, and dials nothing', async (_, breakIt, finding) => {
  const unit = virtualUnit();
  breakIt(unit);
  expect((await examine(unit)).lines.at(-1)).toMatch(finding);
  expect(unit.dials).toEqual([]);
});

it('says that an unknown modem runs on the fallback', async () => {
  expect((await examine(virtualUnit({ family: '3gpp' }))).lines[0]).toMatch(/^warn .*unknown modem.*serving cell only/);
});

it.each([
  [
    'ec25',
    false,
    /^warn VoLTE is not registered, and may be switched off.*AT\+QCFG="ims",1/,
    /falling back to 2G or 3G$/,
  ],
  ['a76xx', false, /^warn VoLTE is switched off.*AT\*IMSRCFG="switch",on/, /falling back/],
  [
    'sim7600',
    true,
    /^warn VoLTE is switched on, but the modem does not say.*rat = "lte"/,
    /only falling back is proven$/,
  ],
])('says what a %s with VoLTE %s does, and what to try', async (family, hasVolte, state, way) => {
  const unit = virtualUnit({ family, modem: { answerNumber: undefined } });
  unit.modem.baseband.hasVolte = hasVolte;
  unit.air.heard = [cell({ rat: 'lte' })];
  expect((await examine(unit)).lines.slice(-2)).toEqual([expect.stringMatching(state), expect.stringMatching(way)]);
});

it('proves the VoLTE of a modem that says nothing of it by one call under rat = "lte"', async () => {
  const unit = virtualUnit({ family: 'sim7600', modem: { answerNumber: undefined, rat: 'lte' } });
  unit.modem.baseband.hasVolte = true;
  unit.air.heard = [cell({ rat: 'lte' })];
  expect((await examine(unit)).lines.at(-1)).toMatch(/^ok .*by VoLTE$/);
  expect((await examine(unit, { placesCalls: false })).lines.at(-1)).toBe('ok an earlier call has rung by VoLTE');
});

it.each([
  ['ec25', 'AT^DSCI=1', /^warn it refuses AT\^DSCI=1/],
  ['sim82xx', 'AT+CNMP=54', /^warn it refuses rat = "auto" \(AT\+CNMP=54 gives ERROR\)/],
  ['rm5xx', 'AT+QNWPREFCFG="nr5g_disable_mode",1', /^warn it cannot be kept off 5G standalone/],
])('warns of a %s that refuses %s, and so does the agent', async (family, refused, finding) => {
  const unit = virtualUnit({ family });
  unit.air.heard = [cell({ rat: 'lte' })];
  unit.device.override = (command) => (command === refused ? ['ERROR'] : undefined);
  expect((await examine(unit, { placesCalls: false })).lines).toContainEqual(expect.stringMatching(finding));
  await unit.start();
  await unit.next();
  expect(`warn ${unit.events('modem')[0]!.warnings}`).toMatch(finding);
});

it('warns of a refused lock, and the agent measures under an alarm, with the ways that are really open', async () => {
  const unit = virtualUnit({ family: 'sim7600', modem: { rat: 'lte' } });
  unit.air.heard = [cell({ rat: 'lte' })];
  unit.device.override = (command) => (command === 'AT+CNMP=38' ? ['ERROR'] : undefined);
  const { lines } = await examine(unit, { placesCalls: false });
  expect(lines).toContainEqual(expect.stringMatching(/^warn it refuses the lock to lte \(AT\+CNMP=38 gives ERROR\)/));
  expect(lines.filter((line) => line.startsWith('FAIL'))).toEqual([]);
  await unit.start();
  expect(await unit.next()).toMatchObject([{ reason: 'ringback', circuit: true }]);
  expect(unit.status().alarms).toMatchObject([{ code: 'modem', message: expect.stringContaining('the lock to lte') }]);
});

it('warns of a lock that is answered OK and not kept, and takes no call for VoLTE because of it', async () => {
  const unit = virtualUnit({ family: 'sim7600', modem: { rat: 'lte', answerNumber: undefined } });
  unit.air.heard = [cell({ rat: 'lte' })];
  const replies = { 'AT+CNMP=38': ['OK'], 'AT+VOLTESETTING?': ['+VOLTESETTING: 1', 'OK'] };
  unit.device.override = (command) => replies[command];
  const { lines } = await examine(unit);
  expect(lines).toContainEqual(expect.stringMatching(/^warn it refuses the lock to lte .*the setting stays 2/));
  expect(lines.at(-1)).not.toMatch(/^ok .*by VoLTE$/);
});

it('keeps a 5G modem off standalone where it refuses its lock', async () => {
  const unit = virtualUnit({ family: 'rm5xx', modem: { rat: 'lte' } });
  unit.device.override = (command) => (command.includes('"mode_pref",') ? ['ERROR'] : undefined);
  await examine(unit, { placesCalls: false });
  expect(unit.commands).toContain('AT+QNWPREFCFG="nr5g_disable_mode",1');
});

it('warns of a lock onto one technology that it cannot lift', async () => {
  const unit = virtualUnit({ family: 'telit' });
  unit.modem.saved.set('+WS46', '12');
  expect((await examine(unit, { placesCalls: false })).lines).toContainEqual(
    expect.stringMatching(/^warn it is locked onto gsm/),
  );
});

it.each([
  ['sim7600', []],
  ['a76xx', [expect.stringMatching(/^warn .*cannot start a modem's GPS receiver/)]],
] as const)("starts a %s's own receiver, or says that it cannot", async (family, said) => {
  const unit = virtualUnit({ family, modem: { gps: true } });
  const { lines } = await examine(unit, { placesCalls: false });
  expect(lines.filter((line) => line.includes('GPS'))).toEqual(said);
  expect(unit.commands.includes('AT+CGPS=1,1')).toBe(said.length === 0);
});
