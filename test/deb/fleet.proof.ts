import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, it } from 'vitest';
import { VERSION } from '../../config/package.ts';
import { ROOT } from '../support/tools.ts';
import { freshDebian } from './container.ts';
import { eventually, LOGGING_ONLY, vanOf } from './van.ts';

const MANUAL = /## Upgrading a fleet[^]*?\n## /.exec(readFileSync(join(ROOT, 'docs/package.md'), 'utf8'))![0];
const [MAKE_KEY, PUBLISH, SET_UP_VAN] = [...MANUAL.matchAll(/```sh\n([^]*?)```/g)].map(([, commands]) => commands!);
const DROP_IN = '/etc/systemd/system/apt-daily-upgrade.service.d/cantonnier.conf';

it("the manual's commands upgrade a van outside the hours only, and never from a wrong signature", async () => {
  const debian = await freshDebian();
  const van = vanOf(debian);
  debian.write('/boot/firmware/van-07/unit.toml', LOGGING_ONLY);
  await debian.aptInstall(`${debian.copyIn(inject('packages').amd64)} busybox`);
  const { stream } = await van.status();

  // Nobody is here to type a passphrase.
  await debian.sh(
    `mkdir -m 700 /root/.gnupg && printf 'batch\\npinentry-mode loopback\\npassphrase proof\\n' > /root/.gnupg/gpg.conf`,
  );
  await debian.sh(`cd /srv\n${MAKE_KEY}`, { online: true });
  debian.copyIn(inject('packages').newer, '/srv/apt');
  await debian.sh('systemd-run busybox httpd -f -p 127.0.0.1:8000 -h /srv');
  await debian.sh(`cd /srv\n${SET_UP_VAN!.replace('https://example.org', 'http://127.0.0.1:8000')}`, { online: true });
  expect(await debian.sh('systemctl show -P TimersCalendar apt-daily-upgrade.timer')).toMatch(/^[^\n]*\*:05:00[^\n]*$/);

  /** Starts what the timer starts, in a time zone where it is that hour. Gives the version that is then installed. */
  const upgradeAt = async (hour: number) => {
    await eventually('the hour to have some minutes left', async () => new Date().getUTCMinutes() < 58);
    const zone = `UTC${new Date().getUTCHours() - hour}`;
    await debian.sh(
      `sed -i 's|TZ=[^ ]*|TZ=${zone}|' ${DROP_IN} && systemctl daemon-reload && systemctl start apt-daily-upgrade`,
    );
    return debian.sh("dpkg-query -W -f '${Version}' cantonnier");
  };
  await debian.sh('systemctl stop apt-daily-upgrade.timer');

  await debian.sh(
    `gpg --quick-generate-key stranger ed25519 sign never && cd /srv\n${PUBLISH!.replace("'cantonnier fleet'", 'stranger')}`,
  );
  expect(await upgradeAt(12)).toBe(VERSION);
  expect(await debian.sh('journalctl -u apt-daily-upgrade')).toContain('NO_PUBKEY');

  await debian.sh(`cd /srv\n${PUBLISH}`);
  for (const hour of [8, 9, 10, 11, 14, 15, 16, 17]) expect(await upgradeAt(hour), `at ${hour}`).toBe(VERSION);
  expect((await van.status()).stream).toBe(stream);
  expect(await upgradeAt(12)).toBe(`${VERSION}+1`);
  expect((await van.status()).stream).not.toBe(stream);
});
