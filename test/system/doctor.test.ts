import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readConfig } from '../../agent/config.ts';
import { checkBroker } from '../../agent/doctor/broker.ts';
import { startBackend } from '../../office/backend/backend.ts';
import { makeAuthority } from '../support/certificates.ts';
import { drivingGpsd, installedUnit, ptyModem } from '../support/devices.ts';
import { cli, scratch } from '../support/process.ts';
import { lacks } from '../support/tools.ts';

describe.skipIf(lacks('gpsd'))('cantonnier doctor', () => {
  it('passes a sound unit, from the modem to the ack, and saves a masked trace', async () => {
    const [modem, gpsd] = await Promise.all([ptyModem(), drivingGpsd()]);
    const backend = await startBackend({ db: join(scratch(), 'backend.db'), brokerPort: 0, listen: null });
    onTestFinished(() => backend.stop());
    const unit = installedUnit({ port: modem.port, gpsPort: gpsd.port, more: `[mqtt]\nurl = "${backend.brokerUrl}"` });
    const trace = join(unit.folder, 'trace.txt');
    const { code, stdout } = await cli(['doctor', '--config', unit.config, '--call', '--trace', trace]);
    for (const line of [
      /ok +store/,
      /ok +orange +level -83 dBm/,
      /ok +orange .*it rang/,
      /ok +gps +fix at 44.5/,
      /warn +broker .*without TLS/,
      /acknowledged by the backend/,
    ]) {
      expect(stdout).toMatch(line);
    }
    expect(code).toBe(0);
    expect(readFileSync(trace, 'utf8')).toMatch(/^# modem orange\n0.000 > AT\n[^]*> ATD\+00000000000;/);
  });

  it('warns of a certificate that is about to expire', async () => {
    const { cert, key } = makeAuthority(scratch()).issue('van-07');
    const unit = installedUnit({
      more: `[mqtt]\nurl = "mqtts://127.0.0.1:1"\ncert_file = "${cert}"\nkey_file = "${key}"`,
    });
    const { value } = await checkBroker(readConfig(unit.config)).next();
    expect(value).toMatchObject({
      verdict: 'warn',
      text: expect.stringMatching(/cert_file\) expires on .*enrol renew/),
    });
  });

  it('fails with a remedy for each part that is absent', async () => {
    const unit = installedUnit({ more: '[mqtt]\nurl = "mqtt://127.0.0.1:1"' });
    const { code, stdout } = await cli(['doctor', '--config', unit.config]);
    expect(stdout.match(/^FAIL +\w+/gm)).toEqual(['FAIL  orange', 'FAIL  gps', 'FAIL  broker']);
    expect(stdout).toMatch(/does not exist. Check the cable[^]*Start it[^]*Check url/);
    expect(code).toBe(1);
  });
});
