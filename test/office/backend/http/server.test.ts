import { once } from 'node:events';
import { request } from 'node:http';
import { describe, expect, test } from 'vitest';
import { pageSettings } from '../../../../office/backend/options.ts';
import { testBackend } from '../../../support/backend.ts';
import { connectUnit } from '../../../support/scripted-unit.ts';
import { batch, calls, status, TEN } from '../../../support/unit-messages.ts';

const TOKEN = '0123456789abcdef0123';
const JSON_TYPE = { 'content-type': 'application/json' };
const PAUSE = JSON.stringify({ units: 'all', name: 'pause' });

/** Unlike fetch, this sends any header and any path as given. */
async function statusOf({ pageUrl }, path: string, headers = {}, body?: string) {
  const sent = request(pageUrl, { path, headers, method: body === undefined ? 'GET' : 'POST', agent: false }).end(body);
  const [response] = await once(sent, 'response');
  response.resume();
  return response.statusCode;
}

async function withUnit(options = {}) {
  const backend = await testBackend(options);
  const unit = await connectUnit(backend.brokerUrl);
  await unit.send('status', status());
  await backend.shows('units/van-07', { backlog: 3 });
  return { backend, unit };
}

describe('with no token', () => {
  test("another site's page can neither read nor command", async () => {
    const { backend } = await withUnit();
    const { origin, port } = new URL(backend.pageUrl);
    for (const headers of [
      { origin: 'https://other.example' },
      { origin: 'null' },
      { origin: 'http://127.0.0.1:1' },
      { 'sec-fetch-site': 'cross-site' },
      { 'sec-fetch-site': 'same-site' },
      { host: `other.example:${port}`, origin: `http://other.example:${port}`, 'sec-fetch-site': 'same-origin' },
      { host: `127.0.0.1.other.example:${port}` },
    ]) {
      expect(await statusOf(backend, '/api/v1/units', headers)).toBe(403);
      expect(await statusOf(backend, '/metrics', headers)).toBe(403);
      expect(await statusOf(backend, '/api/v1/units/van-07/retire', headers, '')).toBe(403);
      expect(await statusOf(backend, '/api/v1/commands', { ...JSON_TYPE, ...headers }, PAUSE)).toBe(403);
    }
    expect(await statusOf(backend, '/api/v1/commands', { 'content-type': 'text/plain' }, PAUSE)).toBe(415);
    expect(await backend.get('commands')).toEqual({ commands: [] });
    expect(await statusOf(backend, '/api/v1/commands', { ...JSON_TYPE, origin }, PAUSE)).toBe(202);
    expect(await statusOf(backend, '/api/v1/units', { host: `localhost:${port}` })).toBe(200);
  });

  test('the page may be linked to but not framed, and loads nothing from elsewhere but its tiles', async () => {
    const backend = await testBackend({ tiles: 'https://{s}.tiles.example.org/{z}/{x}/{y}.png' });
    expect(await statusOf(backend, '/', { 'sec-fetch-site': 'cross-site' })).toBe(200);
    const { headers } = await fetch(backend.pageUrl);
    // The one digest is that of the report's style sheet.
    expect(headers.get('content-security-policy').replace(/'sha256-[\w+/=]+'/, 'DIGEST')).toBe(
      "default-src 'self'; style-src 'self' DIGEST; img-src 'self' data: https://*.tiles.example.org; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    );
    expect(headers.get('access-control-allow-origin')).toBeNull();
  });

  test('a wrong request gets its own status', async () => {
    const { backend } = await withUnit();
    for (const path of [
      '/assets/..%2f..%2fbackend.js',
      '/assets/none.js',
      '/api/v1/units/van-08',
      '/api/v1/points?unit=van-08',
      '/api/v1/commands/none',
      '/api/v1/set-aside/1',
      '/api/v1/cantons',
    ]) {
      expect([path, await statusOf(backend, path)]).toEqual([path, 404]);
    }
    expect(await statusOf(backend, '/api/v1/points?limit=1e9')).toBe(400);
    expect(await statusOf(backend, '/api/v1/commands', JSON_TYPE, '{')).toBe(400);
    expect(await statusOf(backend, '/api/v1/commands', { ...JSON_TYPE, 'content-length': 300_000 }, '')).toBe(413);
  });
});

test('with a token, only the empty page and /healthz are open, under any name', async () => {
  const { backend } = await withUnit({ token: TOKEN });
  const host = 'fleet.example.org';
  for (const path of ['/', '/assets/leaflet.js', '/healthz']) expect(await statusOf(backend, path, { host })).toBe(200);
  for (const path of ['/metrics', '/api/v1/units', '/api/v1/points', '/api/v1/commands', '/api/v1/set-aside']) {
    expect(await statusOf(backend, path)).toBe(401);
    expect(await statusOf(backend, path, { authorization: `Bearer ${TOKEN}x` })).toBe(401);
    expect(await statusOf(backend, path, { host, authorization: `Bearer ${TOKEN}` })).toBe(200);
  }
  expect(await statusOf(backend, '/api/v1/commands', JSON_TYPE, PAUSE)).toBe(401);
});

test('anywhere but on loopback, the page needs a token that is long enough', () => {
  expect(pageSettings({ db: '' })).toEqual({ address: { host: '127.0.0.1', port: 8178 }, token: null, tiles: null });
  for (const listen of ['9000', ':9000', 'localhost:9000', '[::1]:9000'])
    expect(pageSettings({ db: '', listen }).address.port).toBe(9000);
  for (const listen of ['0.0.0.0:80', '[::]:80', '192.0.2.1:80', '127.example.org:80']) {
    expect(() => pageSettings({ db: '', listen })).toThrow('it needs a token');
    expect(() => pageSettings({ db: '', listen, token: 'short' })).toThrow('16 characters or more');
    expect(pageSettings({ db: '', listen, token: TOKEN }).token).toBe(TOKEN);
  }
});

test('/metrics counts what came in, and gives the state of each unit', async () => {
  const { backend, unit } = await withUnit();
  for (const payload of ['junk', batch(calls(1, 10)), batch(calls(8, 12))]) await unit.send('records', payload);
  await unit.acked(12);
  expect((await (await fetch(`${backend.pageUrl}metrics`)).text()).split('\n')).toEqual(
    expect.arrayContaining([
      'cantonnier_records_total{result="stored"} 12',
      'cantonnier_records_total{result="duplicate"} 3',
      'cantonnier_messages_total{channel="records"} 3',
      'cantonnier_set_aside_total{kind="payload"} 1',
      'cantonnier_broker_up 1',
      'cantonnier_database_up 1',
      'cantonnier_units{state="measuring"} 1',
      'cantonnier_unit_attention{unit="van-07"} 2',
      'cantonnier_unit_backlog_records{unit="van-07"} 3',
      `cantonnier_unit_last_contact_timestamp_seconds{unit="van-07"} ${TEN / 1000}`,
    ]),
  );
  expect(await (await fetch(`${backend.pageUrl}healthz`)).json()).toEqual({ ok: true, broker: true, database: true });
});

test('the second token reads everything and changes nothing', async () => {
  const readToken = 'fedcba9876543210fedc';
  const { backend } = await withUnit({ token: TOKEN, readToken, language: 'fr' });
  const headers = { ...JSON_TYPE, authorization: `Bearer ${readToken}` };
  const ask = async (path: string, more = {}) =>
    (await fetch(`${backend.pageUrl}api/v1/${path}`, { headers, ...more })).json();
  expect(await ask('units')).toMatchObject({ mayWrite: false, language: 'fr', units: [{ unit: 'van-07' }] });
  expect(await backend.get('units')).toMatchObject({ mayWrite: true });
  expect(await statusOf(backend, '/metrics', headers)).toBe(200);
  for (const path of ['commands', 'commands/a/cancel', 'units/van-07/retire', 'units/van-07/dismiss', 'units/a/expect'])
    expect(await ask(path, { method: 'POST', body: PAUSE })).toMatchObject({ code: 'read-only' });
  expect(await backend.get('commands')).toEqual({ commands: [] });

  for (const token of [undefined, readToken])
    expect(() => pageSettings({ db: '', token, readToken })).toThrow('a different token');
  expect(() => pageSettings({ db: '', token: TOKEN, readToken: 'short' })).toThrow('the read token needs 16');
});
