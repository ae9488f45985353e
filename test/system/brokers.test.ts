import dns from 'node:dns';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Aedes } from 'aedes';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createWebSocketStream, WebSocketServer } from 'ws';
import { LevelMedium } from '../../agent/store/level-medium.ts';
import { storedJson } from '../../agent/store/stamp.ts';
import { Store } from '../../agent/store/store.ts';
import { mqttTransport } from '../../agent/uplink/mqtt-transport.ts';
import { Random } from '../../hal/sim/random.ts';
import { storedLines, testBackend } from '../support/backend.ts';
import { makeAuthority } from '../support/certificates.ts';
import { installedUnit } from '../support/devices.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { cli, scratch, start, until } from '../support/process.ts';
import { lacks } from '../support/tools.ts';

// Brokers that are set up otherwise than ours, and links that are worse than loopback.

const unitOn = (url: string, more = '') =>
  installedUnit({ more: `[mqtt]\nurl = "${url}"\nflush_seconds = 1\n${more}` });
const isDelivered = ({ uplink, backlog }) => uplink.state === 'connected' && backlog === 0;
const QUIET = { message: () => undefined, closed: () => undefined };
const transportTo = (url: string) => mqttTransport('van-07', { broker: { url }, confirm: 'backend', keepaliveS: 60 });

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

describe.skipIf(lacks('mosquitto'))('Mosquitto', () => {
  it.each(['max_packet_size 4000', 'message_size_limit 4000'])('with %s gets a large backlog', async (limit) => {
    const { url } = await startMosquitto({ global: [limit] });
    const backend = await testBackend({ broker: { url } });
    const unit = unitOn(url);
    const store = new Store(new LevelMedium(unit.dataDir), () => undefined);
    await store.open();
    const random = new Random(1);
    for (let seq = 1; seq <= 300; seq++)
      await store.commit(storedJson('a1', seq, { kind: 'event', noise: random.hex(100) }), {});
    await store.close();

    await unit.run();
    await unit.statusWhere('delivery', isDelivered);
    expect((await storedLines(backend.db)).filter((line) => line.includes('"a1"'))).toHaveLength(300);
  });

  it('lets two units with one id throw each other off, and both of them and the backend raise an alarm', async () => {
    const { url } = await startMosquitto();
    const backend = await testBackend({ broker: { url } });
    const twins = [unitOn(url), unitOn(url)];
    const agents = await Promise.all(twins.map((unit) => unit.run()));
    await until('both alarms', () => agents.every((agent) => agent.stdout().includes('"alarm":"twin"')), 90_000);
    expect((await backend.get('units/van-07')).alarms).toContainEqual(
      expect.objectContaining({ code: 'twin', values: {} }),
    );
  });

  it('with no retained messages gets the records and the last will, and the unit says what is missing', async () => {
    const { url } = await startMosquitto({ global: ['retain_available false'] });
    const backend = await testBackend({ broker: { url } });
    const unit = unitOn(url);
    const agent = await unit.run();
    expect((await unit.statusWhere('delivery', isDelivered)).uplink.reason).toMatch('allows no retained message');
    await agent.stop('SIGKILL');
    await backend.shows('units/van-07', { presence: 'lost' });
    expect((await cli(['doctor', '--config', unit.config])).stdout).toMatch(/warn +broker .*no retained message/);
  });

  it.each(['ws', 'wss'])('is reached over %s://, with a path and a token that no log shows', async (scheme) => {
    const broker = await startMosquitto();
    const backend = await testBackend({ broker: { url: broker.url } });
    const authority = scheme === 'wss' ? makeAuthority(scratch()) : null;
    const files = authority?.issue('broker');
    const server = files
      ? createHttpsServer({ cert: readFileSync(files.cert), key: readFileSync(files.key) })
      : createHttpServer();
    // A reverse proxy before the broker, as on a host that has only port 443 open.
    const requests: string[] = [];
    new WebSocketServer({ server, path: '/mqtt' }).on('connection', (socket, { url }) => {
      requests.push(`${socket.protocol} ${url}`);
      const [outside, inside] = [createWebSocketStream(socket), connect(broker.port, '127.0.0.1')];
      outside.on('error', () => inside.destroy()).pipe(inside);
      inside.on('error', () => outside.destroy()).pipe(outside);
    });
    const origin = `${scheme}://127.0.0.1:${await listen(server)}`;
    const ca = authority ? `ca_file = "${authority.ca}"` : '';

    const unit = unitOn(`${origin}/mqtt?token=s3cret`, ca);
    const agent = await unit.run();
    await unit.statusWhere('delivery', isDelivered);
    await agent.stop();
    await backend.shows('units/van-07', { presence: 'offline' });
    expect(requests).toEqual(['mqtt /mqtt?token=s3cret']);

    const astray = unitOn(`${origin}/other?token=s3cret`, ca);
    const second = await astray.run();
    await until('the cause', () => second.stdout().includes('Check the path of url'));
    expect(agent.stdout() + second.stdout()).not.toContain('s3cret');
  });

  it('is reached by its slow IPv4 address when its IPv6 one is dead', async () => {
    const broker = await startMosquitto();
    // While this relay is stopped with its queue full, the kernel drops a SYN, and the next one comes after a second.
    const script = `const net = require('net');
      const relay = net.createServer((client) => client.on('error', () => {}).pipe(net.connect(${broker.port}, '127.0.0.1')).pipe(client));
      relay.listen({ host: '127.0.0.1', port: 0, backlog: 1 }, () => console.log(relay.address().port));`;
    const relay = start(process.execPath, ['-e', script]);
    const port = Number(await until('the relay', () => relay.stdout()));
    relay.child.kill('SIGSTOP');
    const queue = Array.from({ length: 4 }, () => connect(port, '127.0.0.1').on('error', () => undefined));
    await once(queue[0]!, 'connect');
    const lookup = vi.spyOn(dns, 'lookup').mockImplementation((_host, _options, done) =>
      process.nextTick(done, null, [
        { address: '127.0.0.1', family: 4 },
        { address: '::1', family: 6 },
      ]),
    );
    onTestFinished(() => (lookup.mockRestore(), queue.forEach((socket) => socket.destroy())));

    const connecting = transportTo(`mqtt://localhost:${port}`)(QUIET);
    await Promise.race([connecting, sleep(600)]);
    for (const socket of queue) socket.destroy();
    relay.child.kill('SIGCONT');
    await (await connecting).close(true);
    expect(broker.stderr()).toMatch('as cantonnier-van-07');
  });
});

it.each([
  ['will', { preConnect: (_, { will }, done) => done(will?.retain ? new Error('no') : null, true) }],
  ['message', { authorizePublish: (_, { retain }, done) => done(retain ? new Error('no') : null) }],
])('does without retaining on a broker of MQTT 3.1.1 that hangs up on a retained %s', async (_, rules) => {
  const broker = await Aedes.createBroker(rules);
  onTestFinished(() => void broker.close());
  const transport = transportTo(`mqtt://127.0.0.1:${await listen(createServer(broker.handle))}`);
  const tries = [];
  while (tries.length < 5 && tries.at(-1) !== 'sent, not retained') {
    const connection = await transport(QUIET);
    const sent = connection.publish('presence', 'online', true);
    tries.push(await sent.then(() => (connection.retains ? 'sent' : 'sent, not retained'), String));
    await connection.close(true);
  }
  expect(tries.at(-1)).toBe('sent, not retained');
});
