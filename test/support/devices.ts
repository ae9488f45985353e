import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { realClock } from '../../hal/clock.ts';
import type { FamilyName } from '../../hal/sim/families.ts';
import { positionOf } from '../../hal/sim/landscape.ts';
import { eachSecond, nmea } from '../../hal/sim/receiver.ts';
import { plugIntoPty } from '../../scripts/bench/pty.ts';
import { cli, freePort, listening, scratch, start, startCli, until } from './process.ts';
import { findTool } from './tools.ts';
import { scriptedAir, watchedModem } from './virtual-unit.ts';

/** A simulated modem in real time, behind a real pseudo-terminal. */
export async function ptyModem(family: FamilyName = 'sim800') {
  const watched = watchedModem(realClock, scriptedAir(), family);
  const { path, close } = await plugIntoPty(watched.modem);
  onTestFinished(close);
  return { ...watched, device: watched, port: path, close };
}

/** Real gpsd on a loopback port, reading whatever `feed` is given. */
export async function startGpsd(port = 0) {
  port ||= await freePort();
  const source = createServer().listen(0, '127.0.0.1');
  await once(source, 'listening');
  const connected = once(source, 'connection');
  const gpsd = start(findTool('gpsd')!, [
    '-N',
    '-n',
    '-b',
    '-S',
    `${port}`,
    `tcp://127.0.0.1:${(source.address() as AddressInfo).port}`,
  ]);
  const [receiver] = (await connected) as [Socket];
  receiver.on('error', () => undefined).resume();
  onTestFinished(() => void (receiver.destroy(), source.close()));
  await listening(port);
  return { ...gpsd, port, feed: (bytes: string | Buffer) => receiver.write(bytes) };
}

/** Real gpsd, fed each second with the NMEA of a van that drives east on a June morning. */
export async function drivingGpsd(port = 0) {
  const gpsd = await startGpsd(port);
  const offsetMs = Date.parse('2027-06-15T07:00:00Z') - performance.now();
  const speedKmh = 52;
  let eastM = 0;
  const stop = eachSecond(
    realClock,
    () => performance.now() + offsetMs,
    (secondMs) => {
      gpsd.feed(nmea(secondMs, { ...positionOf({ x: (eastM += speedKmh / 3.6), y: 0 }), speedKmh }));
    },
  );
  onTestFinished(stop);
  return gpsd;
}

/** A unit's config in a scratch folder, and the built command on it. */
export function installedUnit({
  port = '/dev/absent-modem',
  gpsPort = 1,
  more = '',
  folder = scratch(),
  dataDir = 'data',
} = {}) {
  const config = join(folder, 'unit.toml');
  const lines = [
    `[unit]\nid = "van-07"\ndata_dir = "${dataDir}"`,
    '[calls]\nring_number = "01 99 00 12 34"',
    `[[modem]]\noperator = "orange"\nport = "${port}"`,
    `[gps]\nport = ${gpsPort}`,
    more,
  ];
  writeFileSync(config, lines.join('\n'));
  const status = async () => JSON.parse((await cli(['status', '--config', config, '--json'])).stdout);
  return {
    config,
    folder,
    dataDir: join(folder, dataDir),
    status,
    async run(options = {}) {
      const agent = startCli(['run', '--config', config], options);
      await until('the agent to be ready', () => agent.stdout().includes('"ready"') || agent.child.exitCode !== null);
      return agent;
    },
    statusWhere: (what: string, holds) => until(what, async () => [await status()].find(holds), 60_000),
    async exported() {
      const { code, stdout, stderr } = await cli(['export', '--config', config]);
      if (code !== 0) throw new Error(stderr);
      return stdout;
    },
  };
}

export const parseLines = (text: string) => text.split('\n').flatMap((line) => (line ? JSON.parse(line) : []));
