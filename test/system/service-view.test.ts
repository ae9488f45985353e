import { chmodSync, lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CLI, scratch, start, until } from '../support/process.ts';
import { lacksNamespaces, ROOT } from '../support/tools.ts';

const CONFIG = '/etc/cantonnier/unit.toml';
const UID = 990;

/** The shipped service as the installer leaves it, in a mount namespace that has its own /etc, /var/lib and /srv. */
function installedSystem(dataDir: string, modemLines = '') {
  const root = scratch();
  const write = (path: string, text: string, mode = 0o644) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text, { mode });
  };
  for (const folder of ['var/lib', 'srv']) mkdirSync(join(root, folder), { recursive: true });
  chmodSync(join(root, 'srv'), 0o777);
  write('etc/passwd', `root:x:0:0::/:/bin/sh\ncantonnier:x:${UID}:${UID}::/:/bin/false\n`);
  write('etc/group', `root:x:0:\ncantonnier:x:${UID}:\n`);
  write('etc/systemd/system/cantonnier.service', readFileSync(join(ROOT, 'systemd/cantonnier.service'), 'utf8'));
  write(
    CONFIG,
    `[unit]\nid = "van-07"\ndata_dir = "${dataDir}"\n[calls]\nring_number = "+33199001234"\n[gps]\nport = 1\n` +
      `[[modem]]\noperator = "orange"\nport = "/dev/absent-modem"\n${modemLines}`,
  );
  const mounts = ['etc', 'var/lib', 'srv'].map((folder) => `mount --bind ${root}/${folder} /${folder}`).join(' && ');
  const sudo = (command: string, before = 'true') =>
    start(
      'unshare',
      [
        '-m',
        'sh',
        '-c',
        `${mounts} && ${before} && exec "$@"`,
        'sh',
        process.execPath,
        CLI,
        command,
        '--config',
        CONFIG,
      ],
      { env: { PATH: process.env.PATH } },
    );
  return {
    root,
    write,
    sudo,
    /** What it says of all but the modem and the GPS, which are absent. */
    async doctor(before?: string) {
      const doctor = sudo('doctor', before);
      await doctor.exited;
      expect(doctor.stderr()).toBe('');
      return doctor
        .stdout()
        .match(/^\w+ +(config|user|store|gpio) .*/gm)!
        .join('\n');
    },
  };
}

describe.skipIf(lacksNamespaces())('under sudo, with the service installed', () => {
  it('doctor fails a secret of root, a folder that the service cannot write, a pin and RAM; and its remedies work', async () => {
    const system = installedSystem('/srv/data', 'pin_file = "orange.pin"\n[gpio]\nled_pin = 17');
    system.write('etc/cantonnier/orange.pin', '1234', 0o600);
    const first = await system.doctor();
    expect(first).toMatch(/FAIL +config +cantonnier cannot read \/etc\/cantonnier\/orange.pin/);
    expect(first).toMatch(/FAIL +gpio +the LED: GPIO 17 is unavailable/);
    expect(first).not.toMatch('is writable');
    const status = system.sudo('status');
    await status.exited;
    expect(status.stderr()).toMatch('ReadWritePaths=/srv/data');

    system.write(
      'etc/systemd/system/cantonnier.service.d/override.conf',
      `[Service]\n${/ReadWritePaths=\S+/.exec(first)![0]}`,
    );
    system.write(CONFIG, readFileSync(join(system.root, CONFIG), 'utf8').split('[gpio]')[0]);
    const remedy = /Run "(sudo chgrp.*)"/.exec(first)![1].replaceAll('sudo ', '');
    const second = await system.doctor(`${remedy} && mount -t tmpfs tmpfs /srv`);
    expect(second.match(/^FAIL.*/gm)).toEqual([expect.stringContaining('/srv/data is in RAM')]);
  });

  it("doctor reads pin_env where the service does, and makes the service's folder as systemd would", async () => {
    const system = installedSystem('/var/lib/cantonnier', 'pin_env = "SIM_PIN"');
    const lacking = system.sudo('doctor', 'export SIM_PIN=1234');
    expect([await lacking.exited, lacking.stderr()]).toEqual([
      2,
      expect.stringContaining('/etc/cantonnier/environment'),
    ]);
    system.write('etc/cantonnier/environment', 'SIM_PIN="1234"\n', 0o600);
    const findings = await system.doctor();
    expect(findings).toMatch(/checking as cantonnier[^]*ok +store/);
    expect(findings).not.toMatch('FAIL');
  });

  it.each(['/var/lib/cantonnier', '/srv/data'])(
    "run leaves nothing of root's in %s, nor what an earlier release left",
    async (dataDir) => {
      const system = installedSystem(dataDir);
      const folder = join(system.root, dataDir);
      system.write(`${dataDir}/records/LOCK`, '', 0o600);
      const agent = system.sudo('run', dataDir === '/srv/data' ? `chown ${UID} ${dataDir}` : undefined);
      await until('the agent to be ready', () => agent.stdout().includes('"ready"') || agent.child.exitCode !== null);
      await agent.stop('SIGKILL');
      expect(agent.stdout()).not.toMatch('"alarm":"disk"');
      const names = ['.', ...readdirSync(folder, { recursive: true, encoding: 'utf8' })];
      expect(names).toContain('records/CURRENT');
      expect(names.filter((name) => lstatSync(join(folder, name)).uid !== UID)).toEqual([]);
    },
  );
});
