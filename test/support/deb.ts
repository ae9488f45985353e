import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { drivingGpsd, installedUnit, parseLines, ptyModem } from './devices.ts';
import { machine } from './machine.ts';
import { run, start, until } from './process.ts';

/** Unpacks a package, and gives the command line that its /usr/bin/cantonnier stands for. */
export function unpack(deb: string, folder: string) {
  execFileSync('dpkg-deb', ['--extract', deb, folder]);
  return readFileSync(join(folder, 'usr/bin/cantonnier'), 'utf8')
    .match(/\/usr\/lib\/\S+/g)!
    .map((path) => join(folder, path));
}

/**
 * Runs the agent until that many calls are stored, which takes all three addons: a modem on a pseudo-terminal, the
 * store, and an LED on plain files that are laid out as a Pi 4's pins are.
 */
export async function measureWith([program, ...args]: string[], callCount: number) {
  const { root, write } = machine();
  const files = { base: '512', label: 'pinctrl-bcm2711' };
  for (const [name, text] of Object.entries(files)) write(`gpio/gpiochip512/${name}`, text);
  for (const [name, text] of Object.entries({ direction: 'in', active_low: '0', edge: 'none', value: '0' })) {
    write(`gpio/gpio529/${name}`, text);
  }
  const [modem, gpsd] = await Promise.all([ptyModem('sim7600'), drivingGpsd()]);
  const { config } = installedUnit({ port: modem.port, gpsPort: gpsd.port, more: '[gpio]\nled_pin = 17' });
  const withPins = ['-m', 'sh', '-c', 'mount --bind "$0" /sys/class && exec "$@"', root];
  const agent = start('unshare', [...withPins, program!, ...args, 'run', '--config', config]);
  const ask = async (...words: string[]) => (await run(program!, [...args, ...words, '--config', config])).stdout;
  const calls = async () => parseLines(await ask('export')).filter(({ kind }) => kind === 'access');

  const hasEnded = () => agent.child.exitCode !== null;
  const timeoutMs = 45_000 + callCount * 30_000;
  await until('the calls to end', () => hasEnded() || modem.dials[callCount - 1]?.releasedMs, timeoutMs);
  if (hasEnded()) throw new Error(agent.stderr());
  await until('their records', async () => (await calls()).length >= callCount, 60_000, 500);
  const { alarms } = JSON.parse(await ask('status', '--json'));
  const exitCode = await agent.stop();
  const ledDirection = readFileSync(join(root, 'gpio/gpio529/direction'), 'utf8').trim();
  return {
    exitCode,
    alarms,
    ledDirection,
    outcomes: (await calls()).slice(0, callCount).map(({ outcome }) => outcome),
  };
}
