import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startBackend } from '../../office/backend/backend.ts';
import { TcpProxy } from '../../scripts/bench/proxy.ts';
import { makeAuthority } from '../support/certificates.ts';
import { installedUnit, parseLines } from '../support/devices.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { cli, freePort, run, scratch } from '../support/process.ts';
import { findTool, lacks, ROOT } from '../support/tools.ts';

/** Mosquitto with an open listener for the backend, and one that wants a client certificate and a password. */
async function secureBroker() {
  const folder = scratch();
  const authority = makeAuthority(folder);
  const [server, van, port] = [authority.issue('broker'), authority.issue('van-07'), await freePort()];
  execFileSync(findTool('mosquitto_passwd')!, ['-c', '-b', join(folder, 'passwords'), 'van-07', 'right-s3cret']);
  const tls = [
    `cafile ${authority.ca}`,
    `certfile ${server.cert}`,
    `keyfile ${server.key}`,
    'require_certificate true',
  ];
  const broker = await startMosquitto({
    global: ['per_listener_settings true'],
    settings: [
      'allow_anonymous true',
      `listener ${port} 127.0.0.1`,
      ...tls,
      `password_file ${join(folder, 'passwords')}`,
    ],
  });
  const proxy = await TcpProxy.start(port);
  onTestFinished(() => proxy.close());
  const section = (changes = {}) => {
    const keys = {
      url: `mqtts://127.0.0.1:${proxy.port}`,
      ca_file: authority.ca,
      cert_file: van.cert,
      key_file: van.key,
      username: 'van-07',
      password: 'right-s3cret',
      ...changes,
    };
    const lines = Object.entries(keys).flatMap(([key, value]) => (value ? `${key} = "${value}"` : []));
    return ['[mqtt]', ...lines, 'flush_seconds = 1', 'keepalive_seconds = 2'].join('\n');
  };
  return { folder, broker, proxy, section };
}

async function backendOn(options) {
  const db = join(scratch(), 'backend.db');
  const backend = await startBackend({ db, listen: null, ...options });
  onTestFinished(() => backend.stop());
  return { ...backend, exported: async () => (await cli(['export', '--db', db])).stdout };
}

describe.skipIf(lacks('mosquitto') || lacks('openssl'))('the uplink, through a proxy to Mosquitto with TLS', () => {
  it('delivers with a client certificate, notices a cut and a stalled link, and comes back from each', async () => {
    const { broker, proxy, section } = await secureBroker();
    const backend = await backendOn({ broker: { url: broker.url } });
    const unit = installedUnit({ more: section() });
    const agent = await unit.run();
    const delivered = () =>
      unit.statusWhere('delivery', ({ uplink, backlog }) => uplink.state === 'connected' && backlog === 0);
    await delivered();
    for (const trouble of ['cut', 'stalled'] as const) {
      proxy.set(trouble);
      await unit.statusWhere(`the link to be found ${trouble}`, ({ uplink }) => uplink.state === 'connecting');
      proxy.set('up');
      await delivered();
    }
    await agent.stop();
    await expect.poll(backend.exported, { timeout: 30_000 }).toBe(await unit.exported());
    expect(agent.stdout() + (await unit.exported())).not.toContain('s3cret');
  });

  it('stops in good time on a stalled link', async () => {
    const { proxy, section } = await secureBroker();
    const unit = installedUnit({ more: section().replace('keepalive_seconds = 2', '') });
    const agent = await unit.run();
    await unit.statusWhere('the connection', ({ uplink }) => uplink.state === 'connected');
    proxy.set('stalled');
    expect(await agent.stop()).toBe(0);
    expect(parseLines(await unit.exported()).slice(-2)).toMatchObject([
      { event: 'stop', reason: 'SIGTERM' },
      { event: 'seal' },
    ]);
  });

  it.each([
    [
      'a wrong CA',
      (folder) => ({ ca_file: makeAuthority(folder, 'other').ca }),
      'not signed by a trusted CA. Check ca_file',
    ],
    ['a wrong password', () => ({ password: 'wrong-s3cret' }), 'refused the username or password'],
    ['no client certificate', () => ({ cert_file: '', key_file: '' }), 'client certificate'],
  ])('names %s in the status and in doctor', async (_, change, cause) => {
    const { folder, section } = await secureBroker();
    const unit = installedUnit({ more: section(change(folder)) });
    const agent = await unit.run();
    const status = await unit.statusWhere(cause, ({ uplink }) => uplink.reason.includes(cause));
    expect(JSON.stringify(status) + agent.stdout()).not.toContain('s3cret');
    expect((await cli(['doctor', '--config', unit.config])).stdout).toMatch(new RegExp(`FAIL +broker .*${cause}`));
  });

  it('keeps its memory flat through a long outage', async () => {
    const { proxy, section } = await secureBroker();
    const unit = installedUnit({ more: section() });
    proxy.set('cut');
    const { stdout, stderr } = await run(process.execPath, [
      '--expose-gc',
      join(ROOT, 'test/support/outage.js'),
      unit.config,
    ]);
    expect(stderr).toBe('');
    const [first, last] = [parseLines(stdout)[0], parseLines(stdout).at(-1)];
    expect(last.attempts - first.attempts).toBeGreaterThan(500);
    expect(last.backlog - first.backlog).toBeGreaterThan(700);
    expect(last.heapMib - first.heapMib).toBeLessThan(1);
    expect(last.handles).toBeLessThan(5);
  });

  it("names a topic that the broker's ACL refuses, and counts nothing as delivered", async () => {
    const acl = join(scratch(), 'acl');
    writeFileSync(acl, 'topic readwrite cantonnier/v1/van-08/#\n');
    const broker = await startMosquitto({ settings: ['allow_anonymous true', `acl_file ${acl}`] });
    const unit = installedUnit({ more: `[mqtt]\nurl = "${broker.url}"\nconfirm = "broker"` });
    await unit.run();
    const { backlog } = await unit.statusWhere('the refusal', ({ uplink }) =>
      /van-07\/records .*Check its ACL/.test(uplink.reason),
    );
    expect(backlog).toBeGreaterThan(0);
  });
});

it('falls back to MQTT 3.1.1 on a broker that has no 5', async () => {
  const backend = await backendOn({ brokerPort: 0 });
  const unit = installedUnit({ more: `[mqtt]\nurl = "${backend.brokerUrl}"\nflush_seconds = 1` });
  await unit.run();
  await unit.statusWhere('delivery', ({ backlog }) => backlog === 0);
  expect(parseLines(await backend.exported())[0]).toMatchObject({ unit: 'van-07', event: 'start' });
});
