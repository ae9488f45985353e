import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import mqtt from 'mqtt';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CHANNELS, topicOf } from '../../agent/messages/topics.ts';
import { backendProcess, storedLines, testBackend } from '../support/backend.ts';
import { makeAuthority } from '../support/certificates.ts';
import { lacksPostgres, usePostgres } from '../support/postgres.ts';
import { installedUnit } from '../support/devices.ts';
import { cli, freePort, listening, scratch, start, until } from '../support/process.ts';
import { connectUnit } from '../support/scripted-unit.ts';
import { findTool, lacks, ROOT } from '../support/tools.ts';
import { access, batch, range, status } from '../support/unit-messages.ts';

const PASSWORD = 'correct horse';

/** The shipped files as they are, but for their folder and for ports on loopback. */
async function exampleBroker() {
  const folder = scratch();
  mkdirSync(join(folder, 'certs'));
  const authority = makeAuthority(join(folder, 'certs'));
  authority.issue('broker');
  copyFileSync(join(ROOT, 'config/mosquitto.example.acl'), join(folder, 'cantonnier.acl'));
  execFileSync(findTool('mosquitto_passwd')!, ['-c', '-b', join(folder, 'cantonnier.passwords'), '_backend', PASSWORD]);
  const ports = { 8883: await freePort(), 8884: 0 };
  do ports[8884] = await freePort();
  while (ports[8884] === ports[8883]);
  const example = readFileSync(join(ROOT, 'config/mosquitto.example.conf'), 'utf8')
    .replaceAll('/etc/mosquitto', folder)
    .replace(/^listener (\d+)$/gm, (_, port) => `listener ${ports[port]} 127.0.0.1`);
  writeFileSync(join(folder, 'mosquitto.conf'), `user ${userInfo().username}\n${example}`);
  start(findTool('mosquitto')!, ['-c', join(folder, 'mosquitto.conf')]);
  await listening(ports[8884]);

  const ca = readFileSync(authority.ca);
  return {
    folder,
    caFile: authority.ca,
    unitsUrl: `mqtts://127.0.0.1:${ports[8883]}`,
    officeUrl: `mqtts://_backend@127.0.0.1:${ports[8884]}`,
    credentials(unit: string, issuer = authority) {
      const { cert, key } = issuer.issue(unit);
      return { ca, cert: readFileSync(cert), key: readFileSync(key), protocolVersion: 5 };
    },
  };
}

async function connect(url: string, options: object) {
  const client = await mqtt.connectAsync(url, { reconnectPeriod: 0, ...options }, false);
  onTestFinished(() => void client.end(true));
  return client.on('error', () => undefined);
}

describe.skipIf(lacks('mosquitto') || lacks('openssl'))('the example configuration of Mosquitto', () => {
  test("one unit's credentials can neither read nor write another's topics", async () => {
    const { folder, caFile, unitsUrl, officeUrl, credentials } = await exampleBroker();
    const db = join(folder, 'fleet.db');
    writeFileSync(join(folder, 'password'), `${PASSWORD}\r\n`);
    const backend = await backendProcess([
      '--db',
      db,
      '--broker',
      officeUrl,
      '--broker-ca',
      caFile,
      '--broker-password-file',
      join(folder, 'password'),
    ]);
    const seven = await connectUnit(unitsUrl, 'van-07', credentials('van-07'));
    // With no date, it raises no alarm about its clock, which would come as one more ack.
    await seven.send('status', status({ time: null }));

    // It even gives the other's name and client id.
    const eight = await connect(unitsUrl, {
      ...credentials('van-08'),
      username: 'van-07',
      clientId: 'cantonnier-van-07',
    });
    const heard: string[] = [];
    eight.on('message', (topic) => heard.push(topic));
    const filters = ['#', '$SYS/#', '$share/group/#', ...CHANNELS.map((channel) => topicOf('van-07', channel))];
    for (const filter of filters) await eight.subscribeAsync(filter, { qos: 1 }).catch(() => undefined);
    const forbidden = [
      ...CHANNELS.map((channel) => topicOf('van-07', channel)),
      topicOf('van-08', 'ack'),
      topicOf('van-08', 'command'),
    ];
    for (const topic of forbidden)
      await expect(eight.publishAsync(topic, '{}', { qos: 1 })).rejects.toThrow('Not authorized');

    await seven.send('records', batch([access(1)]));
    await seven.acked(1);
    const { commands } = await backend.post('commands', { units: ['van-07'], name: 'pause' });
    await seven.send('reply', { id: (await seven.command()).id, state: 'successful' });
    await backend.shows(`commands/${commands[0].id}`, { state: 'successful' });

    // Its own ack comes after all of that, so nothing else is still on its way.
    await eight.publishAsync(topicOf('van-08', 'records'), batch([access(1, { unit: 'van-08', stream: 'eight' })]), {
      qos: 1,
    });
    await until('its own ack', () => heard.length > 0);
    expect(new Set(heard)).toEqual(new Set([topicOf('van-08', 'ack')]));
    expect(seven.acks).toHaveLength(1);
    expect(await backend.get('units/van-07')).toMatchObject({ presence: 'online', setAside: [] });
    expect(await storedLines(db)).toHaveLength(2);
  });

  test("nobody gets in without the fleet's credentials, and a unit not by the office's port", async () => {
    const { caFile, unitsUrl, officeUrl, credentials } = await exampleBroker();
    const { cert, key, ...anonymous } = credentials('van-07');
    await connect(unitsUrl, { ...anonymous, cert, key });
    await expect(connect(unitsUrl, anonymous)).rejects.toThrow();
    await expect(connect(unitsUrl, credentials('van-07', makeAuthority(scratch())))).rejects.toThrow();
    await expect(connect(officeUrl.replace('_backend@', ''), { ...anonymous, cert, key })).rejects.toThrow(
      'Not authorized',
    );

    const faultOf = async (broker: object) =>
      (await (await testBackend({ broker: { url: officeUrl, ...broker } })).get('units')).faults.join();
    expect(await faultOf({ ca: caFile, password: 'wrong' })).toMatch('Not authorized');
    expect(await faultOf({ password: PASSWORD })).toMatch('certificate');
  });

  test('doctor leaves the commands that wait for the unit, and its ACL lets the two ends compare', async () => {
    const { folder, caFile, unitsUrl, officeUrl, credentials } = await exampleBroker();
    const { ca } = credentials('van-07');
    const files = `ca_file = "${caFile}"\ncert_file = "${folder}/certs/van-07.crt"\nkey_file = "${folder}/certs/van-07.key"`;
    const unit = installedUnit({ more: `[mqtt]\nurl = "${unitsUrl}"\nflush_seconds = 1\n${files}` });
    const broker = { url: officeUrl, ca: caFile, password: PASSWORD };
    const first = await testBackend({ broker });
    const agent = await unit.run();
    await unit.statusWhere('delivery', ({ backlog }) => backlog === 0);
    await agent.stop();
    await first.stop();

    // From a program that sends each once, and more of them than the broker has in flight by default.
    const office = await connect(officeUrl, { ca, password: PASSWORD });
    for (const number of range(1, 25)) {
      const command = { id: `c${number}`, name: 'resume', expires: '2099-01-01T00:00:00Z' };
      await office.publishAsync(topicOf('van-07', 'command'), JSON.stringify(command), { qos: 1 });
    }
    const empty = await testBackend({ broker });
    expect((await cli(['doctor', '--config', unit.config])).stdout).toMatch('acknowledged by the backend');

    await unit.run();
    const count = async (text: string) => (await storedLines(empty.db)).filter((line) => line.includes(text)).length;
    await expect.poll(() => count('"state":"successful"'), { timeout: 30_000 }).toBe(25);
    await expect.poll(() => count('"event":"start"'), { timeout: 30_000 }).toBe(2);
  });

  describe.skipIf(lacksPostgres())('with PostgreSQL', () => {
    const server = usePostgres();

    test('it lets two backends share a subscription under one name', async () => {
      const { caFile, unitsUrl, officeUrl, credentials } = await exampleBroker();
      const options = {
        db: await server().createDatabase(),
        broker: { url: officeUrl, ca: caFile, password: PASSWORD },
      };
      const backends = [await testBackend(options), await testBackend(options)];
      const unit = await connectUnit(unitsUrl, 'van-07', credentials('van-07'));
      for (const seq of [1, 2]) await unit.send('records', batch([access(seq)]));
      await Promise.all([unit.acked(1), unit.acked(2)]);
      for (const { pageUrl } of backends) {
        expect(await (await fetch(`${pageUrl}metrics`)).text()).toMatch(
          'cantonnier_messages_total{channel="records"} 1\n',
        );
      }
    });
  });
});
