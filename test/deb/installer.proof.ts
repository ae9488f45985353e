import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, inject, it } from 'vitest';
import { scratch } from '../support/process.ts';
import { ROOT } from '../support/tools.ts';
import { fetchNode } from '../../scripts/deb/node.ts';
import { TARGETS } from '../../scripts/deb/targets.ts';
import { freshDebian, type Debian } from './container.ts';
import { fitDevices, LOGGING_ONLY, vanOf } from './van.ts';

const OLD_TARBALL = process.env.CANTONNIER_OLD_TARBALL;
const LOADS_ONOFF = `cd /opt/cantonnier/current && node -p 'typeof require("onoff").Gpio'`;

/** What install.sh uses of npm's tarball. `npm pack` would build dist/ again, under the other proofs' feet. */
function currentTarball() {
  const tarball = join(scratch(), 'cantonnier.tgz');
  const files = ['package.json', 'dist', 'config/unit.example.toml', 'scripts/install.sh', 'systemd'];
  execFileSync('tar', ['-czf', tarball, '-C', ROOT, '--transform', 's,^,package/,', ...files]);
  return tarball;
}

/** A Debian with Node and npm 12 in /usr/local, and a function that runs the tarball's own install.sh there. */
async function withNpm12(tarball: string) {
  const debian = await freshDebian();
  const node = fetchNode(
    TARGETS.find(({ arch }) => arch === 'amd64')!,
    scratch(),
  );
  execFileSync('cp', ['-a', join(node, 'bin'), join(node, 'include'), debian.place('/usr/local')]);
  // npm 12 refuses to be installed by a Node that is too old to run it.
  const env = { ...process.env, PATH: `${join(node, 'bin')}:${process.env.PATH}` };
  execFileSync('npm', ['install', '--global', '--prefix', debian.place('/usr/local'), 'npm@12'], { env });
  // npm in the container trusts the authorities that npm here does.
  const authorities = process.env.NODE_EXTRA_CA_CERTS;
  const trust = authorities ? `export NODE_EXTRA_CA_CERTS=${debian.copyIn(authorities)};` : '';
  const copy = debian.copyIn(tarball);
  debian.write('/srv/unit.toml', LOGGING_ONLY);
  const install = (config = '') =>
    debian.sh(`${trust} cd /srv && tar -xzf ${copy} && bash package/scripts/install.sh ${copy} ${config}`, {
      online: true,
    });
  return { debian, install };
}

async function movesToThePackage(debian: Debian) {
  const van = vanOf(debian);
  await fitDevices(debian);
  await van.measures();
  const records = await van.records();
  const output = await debian.aptInstall(debian.copyIn(inject('packages').amd64));
  expect(await van.runtime()).toBe('/usr/lib/cantonnier/node');
  expect(await debian.sh('cat /etc/cantonnier/unit.toml')).toBe(LOGGING_ONLY.trim());
  expect(await debian.sh('ls /opt; readlink /usr/local/bin/cantonnier')).toBe('/usr/bin/cantonnier');
  await van.measures();
  expect(await van.records()).toEqual(expect.arrayContaining(records));
  await debian.powerOff();
  await debian.boot();
  expect(await debian.sh('systemctl is-active cantonnier')).toBe('active');
  return output;
}

it('under npm 12 install.sh builds onoff or says that it did not, and its unit moves to the package', async () => {
  const { debian, install } = await withNpm12(currentTarball());
  debian.write('/root/.npmrc', 'ignore-scripts=true\n');
  expect(await install()).toContain('onoff does not load');

  debian.write('/root/.npmrc', '');
  debian.write('/boot/firmware/van-07/unit.toml', LOGGING_ONLY);
  expect(await install()).not.toContain('onoff does not load');
  expect(await debian.sh(LOADS_ONOFF)).toBe('function');

  await debian.sh(
    `cp /srv/package/systemd/cantonnier-backend.service /etc/systemd/system && systemctl enable cantonnier-backend`,
  );
  const refused = await debian.attempt(`dpkg -i ${debian.copyIn(inject('packages').amd64)}`);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('also runs the backend') });
  await debian.sh('systemctl disable cantonnier-backend');

  await debian.sh("sed -i 's/^RestartSec=5/RestartSec=6/' /etc/systemd/system/cantonnier.service");
  expect(await movesToThePackage(debian)).toContain('/etc/systemd/system/cantonnier.service was edited');
  expect(await debian.sh('systemctl show -P RestartUSec cantonnier')).toBe('6s');
  await expect(install()).rejects.toThrow('this unit has the Debian package');
});

it('a unit that still has the example config is not started by the package', async () => {
  const { debian, install } = await withNpm12(currentTarball());
  await install();
  expect(await debian.aptInstall(debian.copyIn(inject('packages').amd64))).toContain('the service was off');
  await debian.sh(`dpkg -i ${debian.copyIn(inject('packages').newer)}`);
  expect(await debian.sh('systemctl show -P ActiveState -P UnitFileState cantonnier')).toBe('inactive\ndisabled');
});

it.skipIf(!OLD_TARBALL)("a unit set up by an earlier release's install.sh moves to the package", async () => {
  const { debian, install } = await withNpm12(OLD_TARBALL!);
  await install('/srv/unit.toml');
  expect(await movesToThePackage(debian)).not.toContain('was edited');
  expect(await debian.sh('find /etc/systemd /etc/udev -type f -name "*cantonnier*"')).toBe('');
});
