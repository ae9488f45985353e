import { expect, inject, it } from 'vitest';
import { parseLines } from '../support/devices.ts';
import { freshDebian, type Debian } from './container.ts';
import { CONFIG, eventually, fitDevices, OFFICE, vanOf } from './van.ts';

/** The broker and the backend, in the same container, set up as docs/enrolling.md says. */
async function setUpOffice(debian: Debian) {
  await debian.aptInstall('mosquitto');
  await debian.sh(`${OFFICE} enrol init --dir /srv/fleet --broker localhost --ring-number +33199001234
    ${OFFICE} enrol add van-07 --dir /srv/fleet
    sh /srv/fleet/broker/install.sh
    cp -r /srv/fleet/backend /etc/cantonnier-backend`);
  return {
    startBackend: () =>
      debian.sh(
        `systemd-run -p EnvironmentFile=/etc/cantonnier-backend/backend.env ${OFFICE} backend --db /srv/fleet.db`,
      ),
    delivered: async () => parseLines((await debian.attempt(`${OFFICE} export --db /srv/fleet.db`)).stdout),
  };
}

const calls = (records) => records.filter(({ kind }) => kind === 'access');

it('an enrolled unit measures and delivers, is refused once revoked, and keeps its records to the end', async () => {
  const debian = await freshDebian();
  const van = vanOf(debian);
  const [first, newer] = [inject('packages').amd64, inject('packages').newer].map((file) => debian.copyIn(file));

  // With no config it waits, and says what to do.
  expect(await debian.aptInstall(first)).toContain('there is no /etc/cantonnier/unit.toml yet');
  expect((await debian.attempt('command -v node npm cc g++ make')).stdout).toBe('');
  expect(await debian.sh('systemctl show -P ActiveState -P UnitFileState cantonnier')).toBe('inactive\nenabled');

  // The folder is copied to the card, and taken in at the next start.
  const office = await setUpOffice(debian);
  await fitDevices(debian);
  await debian.sh('mkdir -p /boot/firmware && cp -r /srv/fleet/units/van-07 /boot/firmware/');
  await debian.powerOff();
  await debian.boot();
  await office.startBackend();
  const stream = await van.measures();
  expect(await van.runtime()).toBe('/usr/lib/cantonnier/node');
  expect(await debian.sh('ls /boot/firmware/van-07')).toBe('cantonnier.txt');
  expect(await debian.sh('stat -c "%U:%G %a" /etc/cantonnier/unit.key')).toBe('root:cantonnier 640');
  const [call] = await eventually('a call at the backend', async () =>
    [calls(await office.delivered())].find((all) => all.length > 0),
  );
  expect(call).toMatchObject({ unit: 'van-07', stream, outcome: 'success', plmn: '20801', levelDbm: -83 });

  // The manual's check, and then an upgrade.
  await debian.sh('systemctl stop cantonnier');
  expect(await debian.sh(`cantonnier doctor --config ${CONFIG} --call`)).toContain('Failures: 0.');
  await debian.sh('systemctl start cantonnier');
  const beforeUpgrade = { stream: await van.measures(), records: await van.records() };
  const checksums = await debian.sh('md5sum /etc/cantonnier/*');
  await debian.aptInstall(newer);
  expect(await van.measures()).not.toBe(beforeUpgrade.stream);
  expect(await van.records()).toEqual(expect.arrayContaining(beforeUpgrade.records));
  expect(await debian.sh('md5sum /etc/cantonnier/*')).toBe(checksums);

  // Revoked, it is refused and goes on measuring.
  await eventually('the broker', async () => (await van.status()).uplink.state === 'connected');
  await debian.sh(`${OFFICE} enrol revoke van-07 --dir /srv/fleet && sh /srv/fleet/broker/install.sh`);
  const atRevocation = calls(await van.records()).length;
  await eventually('two refusals', async () => {
    const log = await debian.sh('cat /var/log/mosquitto/mosquitto.log');
    return (log.match(/certificate verify failed/g) ?? []).length >= 2;
  });
  await eventually('more calls', async () => calls(await van.records()).length >= atRevocation + 2);
  expect((await van.status()).uplink.state).toBe('connecting');
  expect(calls(await office.delivered()).length).toBeLessThanOrEqual(atRevocation);

  // A removal keeps config and records, and a purge the records.
  const records = await van.records();
  await debian.sh(`cp ${CONFIG} /etc/cantonnier/{ca.crt,unit.crt,unit.key} /srv/ && apt-get remove -y cantonnier`);
  expect((await debian.attempt('systemctl is-active cantonnier')).stdout).toBe('inactive\n');
  expect(await debian.sh('md5sum /etc/cantonnier/*')).toBe(checksums);
  await debian.sh(`apt-get install -y ${newer}`);
  expect(await debian.sh('systemctl is-active cantonnier')).toBe('active');
  expect(await debian.sh('apt-get purge -y cantonnier')).toContain('the records stay in /var/lib/cantonnier');
  expect(
    await debian.sh('find /etc /usr -name "*cantonnier*" -not -path "/etc/mosquitto/*" -not -name "*-backend"'),
  ).toBe('');
  const left = parseLines((await debian.attempt(`${OFFICE} export --config /srv/unit.toml`)).stdout);
  expect(left).toEqual(expect.arrayContaining(records));
});

it('a folder that is on the card already is taken in by the install, and a faulty config does not stop apt', async () => {
  const debian = await freshDebian();
  const deb = debian.copyIn(inject('packages').amd64, '/boot/firmware');
  await debian.sh(`${OFFICE} enrol init --dir /srv/fleet --broker localhost --ring-number +33199001234
    ${OFFICE} enrol add van-07 --dir /srv/fleet && cp -r /srv/fleet/units/van-07 /boot/firmware/`);
  await debian.aptInstall(deb);
  expect(await vanOf(debian).status()).toMatchObject({ unit: 'van-07', state: 'waiting' });

  await debian.sh(`echo 'nonsense' >> ${CONFIG}`);
  expect(await debian.sh(`dpkg -i ${deb}`)).toContain('the agent does not start');
  await debian.sh(`sed -i '$d' ${CONFIG} && systemctl disable --now cantonnier && dpkg -i ${deb}`);
  expect(await debian.sh('systemctl show -P ActiveState -P UnitFileState cantonnier')).toMatch(
    /^(inactive|failed)\ndisabled$/,
  );
});
