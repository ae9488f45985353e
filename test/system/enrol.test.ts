import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import mqtt from 'mqtt';
import { describe, expect, test } from 'vitest';
import { readConfig } from '../../agent/config.ts';
import { checkBroker } from '../../agent/doctor/broker.ts';
import { add, init, renew, revoke } from '../../office/enrol/enrol.ts';
import { testBackend } from '../support/backend.ts';
import { manualAuthority } from '../support/certificates.ts';
import { cli, freePort, listening, scratch, start } from '../support/process.ts';
import { findTool, lacks } from '../support/tools.ts';

/** Mosquitto on the files of `enrol` as they are, but for their folder and for ports on loopback. */
async function startBroker(dir: string, port: number, officePort: number) {
  const conf = readFileSync(join(dir, 'broker/cantonnier.conf'), 'utf8')
    .replace(/\/etc\/mosquitto(\/certs)?/g, join(dir, 'broker'))
    .replace(`listener ${port + 1}\n`, `listener ${officePort} 127.0.0.1\n`)
    .replace(`listener ${port}\n`, `listener ${port} 127.0.0.1\n`);
  expect(conf.match(/^listener \d+ 127.0.0.1$/gm)).toHaveLength(2);
  writeFileSync(join(dir, 'test.conf'), `user ${userInfo().username}\n${conf}`);
  const broker = start(findTool('mosquitto')!, ['-c', join(dir, 'test.conf')]);
  await listening(officePort);
  return broker;
}

async function twoPorts() {
  const port = await freePort();
  for (;;) {
    const other = await freePort();
    if (other !== port) return [port, other];
  }
}

const credentials = (folder: string, name = 'unit') => ({
  ca: readFileSync(join(folder, 'ca.crt')),
  cert: readFileSync(join(folder, `${name}.crt`)),
  key: readFileSync(join(folder, `${name}.key`)),
});

async function getsIn(port: number, options: object) {
  try {
    await (await mqtt.connectAsync(`mqtts://127.0.0.1:${port}`, { reconnectPeriod: 0, ...options }, false)).endAsync();
    return true;
  } catch {
    return false;
  }
}

describe.skipIf(lacks('mosquitto') || lacks('openssl'))('enrol, with Mosquitto', () => {
  test('a folder goes by the card to a unit whose record is acknowledged, until it is revoked', async () => {
    const [dir, boot, etc] = [join(scratch(), 'fleet'), scratch(), scratch()];
    const [port, officePort] = await twoPorts();
    const enrol = (...args: string[]) => cli(['enrol', ...args, '--dir', dir]);
    expect(await enrol('init', '--broker', `127.0.0.1:${port}`, '--ring-number', '01 99 00 12 34')).toMatchObject({
      code: 0,
      stderr: '',
    });
    expect(await enrol('add', 'van-07', '--operator', 'SFR')).toMatchObject({ code: 0, stderr: '' });
    add('van-08', { dir }, Date.now());

    cpSync(join(dir, 'units/van-07'), join(boot, 'van-07'), { recursive: true });
    const config = join(etc, 'unit.toml');
    expect(await cli(['adopt', '--from', boot, '--config', config])).toMatchObject({ code: 0, stderr: '' });
    expect(existsSync(join(boot, 'van-07/unit.key'))).toBe(false);
    expect(await cli(['adopt', '--from', boot, '--config', config])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('no enrolled folder'),
    });

    const broker = await startBroker(dir, port, officePort);
    const password = readFileSync(join(dir, 'backend/broker.password'), 'utf8').trim();
    const office = { url: `mqtts://_backend@127.0.0.1:${officePort}`, ca: join(dir, 'backend/ca.crt'), password };
    const backend = await testBackend({ broker: office });
    const findings = [];
    for await (const { text } of checkBroker(readConfig(config))) findings.push(text);
    expect(findings).toContain('a test record was stored and acknowledged by the backend');
    await backend.stop();
    expect(await getsIn(officePort, { ...credentials(etc), username: '_backend', password: 'guess' })).toBe(false);

    renew(['van-07'], { dir }, Date.now());
    const [old, renewed] = [credentials(etc), credentials(join(dir, 'units/van-07'))];
    expect([await getsIn(port, old), await getsIn(port, renewed)]).toEqual([true, true]);

    expect(await enrol('revoke', 'van-07')).toMatchObject({ code: 0, stderr: '' });
    add('van-07', { dir }, Date.now());
    await broker.stop();
    await startBroker(dir, port, officePort);
    expect([await getsIn(port, old), await getsIn(port, renewed)]).toEqual([false, false]);
    for (const id of ['van-07', 'van-08']) expect(await getsIn(port, credentials(join(dir, 'units', id)))).toBe(true);
  });

  test("the released manual's vans go on with their own files, beside new ones, and can be revoked", async () => {
    const from = manualAuthority(scratch(), { broker: 'IP:127.0.0.1', units: ['van-01', 'van-02'] });
    const dir = scratch();
    const [port, officePort] = await twoPorts();
    // The vans use the address on the old certificate, which is not the name given here.
    init({ dir, from, broker: `broker.example.org:${port}` }, Date.now());
    add('van-03', { dir }, Date.now());
    revoke('van-02', { dir }, Date.now());
    await startBroker(dir, port, officePort);
    expect(await getsIn(port, credentials(from, 'van-01'))).toBe(true);
    expect(await getsIn(port, credentials(from, 'van-02'))).toBe(false);
    expect(await getsIn(port, credentials(join(dir, 'units/van-03')))).toBe(true);
  });
});
