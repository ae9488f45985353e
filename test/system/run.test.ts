import { execFileSync } from 'node:child_process';
import { existsSync, openSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { statusSchema } from '../../agent/messages/status.ts';
import { drivingGpsd, installedUnit, parseLines, ptyModem } from '../support/devices.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { cli, freePort, scratch, start, startCli, until } from '../support/process.ts';
import { findTool, lacks, ROOT } from '../support/tools.ts';
import { cleared, lateness, RINGS, RIVAL, SILENCE } from '../support/virtual-unit.ts';

const absent = lacks('gpsd') || lacks('mosquitto') || lacks('mosquitto_sub', 'mosquitto-clients');

function subscribe(port: number, topic: string, ...flags: string[]) {
  return start(findTool('mosquitto_sub')!, [
    '-h',
    '127.0.0.1',
    '-p',
    `${port}`,
    '-q',
    '1',
    '-t',
    `cantonnier/v1/van-07/${topic}`,
    ...flags,
  ]);
}

async function subscribeToRecords(broker) {
  const consumer = subscribe(broker.port, 'records', '-N', '-i', 'consumer');
  await until('the consumer to subscribe', () => broker.stderr().includes('consumer 1 cantonnier/v1/van-07/records'));
  return () => execFileSync('gunzip', { input: consumer.bytes() }).toString();
}

const LOGGING = ['allow_anonymous true', 'log_type subscribe'];
const mqtt = (port: number) => `[mqtt]\nurl = "mqtt://127.0.0.1:${port}"\nflush_seconds = 2\nconfirm = "broker"`;

describe.skipIf(absent)('cantonnier run, in real time, on a pseudo-terminal with gpsd and Mosquitto', () => {
  it(
    'records a ringing, a busy, a timed-out and a no-service attempt, and delivers what it exports',
    { timeout: 180_000 },
    async () => {
      const [modem, gpsd, broker] = await Promise.all([
        ptyModem(),
        drivingGpsd(),
        startMosquitto({ settings: LOGGING }),
      ]);
      modem.air.fates = [RINGS, cleared(17), SILENCE];
      // The coverage goes at the fourth dial, however slowly this test follows the agent.
      modem.device.override = (command) =>
        void (command.startsWith('ATD') && modem.dials.length === 3 && (modem.air.heard = [RIVAL]));
      const received = await subscribeToRecords(broker);
      const unit = installedUnit({ port: modem.port, gpsPort: gpsd.port, more: mqtt(broker.port) });
      const agent = await unit.run();

      await until('the fourth dial', () => modem.dials[3], 120_000);
      const status = await unit.statusWhere(
        'the fourth record',
        ({ today, backlog }) => today.failure >= 2 && backlog === 0,
      );
      expect(statusSchema.parse(status)).toMatchObject({
        state: 'measuring',
        today: { success: 1, void: 1 },
        uplink: { state: 'connected' },
      });
      const whileRunning = await unit.exported();
      expect(await agent.stop()).toBe(0);

      const exported = await unit.exported();
      expect(exported.startsWith(whileRunning)).toBe(true);
      await expect.poll(received, { timeout: 30_000 }).toBe(exported);
      const calls = parseLines(exported).filter(({ kind }) => kind === 'access');
      expect(calls.slice(0, 4)).toMatchObject([
        {
          unit: 'van-07',
          outcome: 'success',
          reason: 'ringback',
          levelDbm: -83,
          accessMinDbm: -102,
          plmn: '20801',
          speedKmh: 52,
        },
        { outcome: 'void', reason: 'busy' },
        { outcome: 'failure', reason: 'timeout', levelDbm: -83 },
        { outcome: 'failure', reason: 'no-service', levelDbm: null },
      ]);
      expect(calls[0].time).toMatch(/^2027-06-15T07:00/);
      expect(calls[0].setupMs).toBeGreaterThanOrEqual(4_000);
      // A loaded machine can hold either process up, so this is loose. The benchmark measures the pace to the millisecond.
      expect(Math.min(...lateness(modem.dials))).toBeGreaterThan(-500);
      expect(new Set(modem.dials.map(({ number }) => number))).toEqual(new Set(['+33199001234']));

      const presence = subscribe(broker.port, 'presence', '-C', '1');
      await presence.exited;
      expect(presence.stdout()).toBe('offline\n');
      expect(parseLines(agent.stdout()).map(({ msg }) => msg)).toContain('connected to the broker');
    },
  );

  it('after kill -9 with the broker down, ends the call left over and delivers every record', async () => {
    const [modem, gpsd, port] = await Promise.all([ptyModem('sim7600'), drivingGpsd(), freePort()]);
    modem.air.fates = [RINGS, SILENCE];
    const unit = installedUnit({ port: modem.port, gpsPort: gpsd.port, more: mqtt(port) });
    const killed = await unit.run();
    await until('the second dial', () => modem.dials[1], 60_000);
    await killed.stop('SIGKILL');
    const before = await unit.exported();

    const broker = await startMosquitto({ port, settings: LOGGING });
    const received = await subscribeToRecords(broker);
    const agent = await unit.run();
    await until('the call to be ended', () => modem.dials[1]!.releasedMs);
    await unit.statusWhere('the backlog to go', ({ backlog }) => backlog === 0);
    await agent.stop();
    const exported = await unit.exported();
    await expect.poll(received, { timeout: 30_000 }).toBe(exported);
    expect(exported.startsWith(before)).toBe(true);
    const [rang, interrupted] = parseLines(exported).filter(({ kind }) => kind === 'access');
    expect([rang, interrupted]).toMatchObject([{ reason: 'ringback' }, { reason: 'interrupted', odometerM: null }]);
    expect(interrupted.stream).not.toBe(rang.stream);
  });

  it('waits for a modem, gpsd and a broker that are absent, says which, and is announced as lost when killed', async () => {
    const [gpsPort, brokerPort, folder] = [await freePort(), await freePort(), scratch()];
    const unit = installedUnit({ port: 'modem', gpsPort, folder, more: mqtt(brokerPort) });
    const agent = await unit.run();
    await unit.statusWhere(
      'the faults',
      ({ alarms, uplink }) => alarms.length > 0 && uplink.reason.includes('ECONNREFUSED'),
    );
    const { stdout } = await cli(['status', '--config', unit.config]);
    expect(stdout).toContain(`${join(folder, 'modem')} does not exist`);
    expect(stdout).toContain(`gpsd does not answer on 127.0.0.1:${gpsPort}`);
    expect(stdout).toContain(`mqtt://127.0.0.1:${brokerPort} cannot be reached`);

    const [modem] = await Promise.all([ptyModem(), drivingGpsd(gpsPort), startMosquitto({ port: brokerPort })]);
    symlinkSync(modem.port, join(folder, 'modem'));
    await unit.statusWhere('measuring', ({ state, uplink }) => state === 'measuring' && uplink.state === 'connected');
    modem.close();
    await unit.statusWhere('the modem to be missed', ({ alarms }) => alarms.some(({ code }) => code === 'modem'));

    await agent.stop('SIGKILL');
    const presence = subscribe(brokerPort, 'presence');
    await until('the last will', () => presence.stdout().endsWith('lost\n'));
  });
});

describe('the data folder', () => {
  it('admits one agent, and names the one that is there, however long its path', async () => {
    const unit = installedUnit({ dataDir: 'deep/'.repeat(25) });
    await unit.run();
    const second = await cli(['run', '--config', unit.config]);
    expect(second).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('another agent (unit van-07) is already running'),
    });
    expect((await unit.status()).state).toBe('waiting');
  });

  it('is not created by a wrong config, nor by export or status', async () => {
    const unit = installedUnit({ more: '[mqtt]\nurl = "mqtt://127.0.0.1:1"\nflush_second = 5' });
    const { code, stderr } = await cli(['run', '--config', unit.config]);
    expect(code).toBe(2);
    expect(stderr).toBe(
      `cantonnier: ${unit.config}: mqtt: unknown key "flush_second". Did you mean "flush_seconds"?\n`,
    );
    installedUnit({ folder: unit.folder });
    expect(await cli(['export', '--config', unit.config])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no store here'),
    });
    expect(await cli(['status', '--config', unit.config])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('not running'),
    });
    expect(existsSync(unit.dataDir)).toBe(false);
  });

  it('is named when it is a file, and status names a config that the agent would refuse', async () => {
    const unit = installedUnit({ dataDir: 'unit.toml' });
    for (const command of ['run', 'status', 'export']) {
      expect(await cli([command, '--config', unit.config])).toMatchObject({
        code: 2,
        stderr: expect.stringContaining('is a file'),
      });
    }
    installedUnit({ folder: unit.folder, more: '[[modem]]\noperator = "ornage"\nport = "other"' });
    expect((await cli(['status', '--config', unit.config])).stderr).toContain('Did you mean "orange"?');
  });

  it('is refused untouched when a newer release wrote it', async () => {
    const unit = installedUnit();
    await (await unit.run()).stop();
    writeFileSync(join(unit.dataDir, 'FORMAT'), 'cantonnier store 2\n');
    const files = readdirSync(unit.dataDir, { recursive: true });
    for (const command of ['run', 'export']) {
      expect(await cli([command, '--config', unit.config])).toMatchObject({
        code: 2,
        stderr: expect.stringContaining('has format 2'),
      });
    }
    expect(readdirSync(unit.dataDir, { recursive: true })).toEqual(files);
  });
});

it('goes on when its log cannot be written', async () => {
  const unit = installedUnit();
  const agent = startCli(['run', '--config', unit.config], { stdio: ['ignore', openSync('/dev/full', 'w'), 'pipe'] });
  await until('the store', () => existsSync(join(unit.dataDir, 'agent.sock')) || agent.child.exitCode !== null);
  await unit.statusWhere('an alarm, which is logged', ({ alarms }) => alarms?.length > 0);
  expect(await agent.stop()).toBe(0);
});

it('loads no office code and no office dependency', async () => {
  const unit = installedUnit({ more: mqtt(await freePort()) });
  const agent = await unit.run({ env: { ...process.env, NODE_DEBUG: 'esm,module' } });
  await agent.stop();
  expect(agent.stderr()).toContain('classic-level');
  const officePackages = 'libsql|pg|proj4|pdfkit|aedes|hono|flatbush';
  expect(agent.stderr()).not.toMatch(
    new RegExp(`node_modules/(${officePackages})/|dist/(office|scripts/(office|demo))/`),
  );
  // Node's trace cannot see into the agent's bundle, whose list of licences names its packages.
  const bundled = readFileSync(join(ROOT, 'dist/scripts/unit/run.licences.txt'), 'utf8');
  expect(bundled).toMatch(/^mqtt$/m);
  expect(bundled).not.toMatch(new RegExp(`^(${officePackages})$`, 'm'));
});
