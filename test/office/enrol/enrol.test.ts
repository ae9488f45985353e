import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readConfig } from '../../../agent/config.ts';
import { add, init, list, renew, revoke } from '../../../office/enrol/enrol.ts';
import { manualAuthority } from '../../support/certificates.ts';
import { scratch } from '../../support/process.ts';
import { lacks } from '../../support/tools.ts';

const NOW = Date.now();
const inYears = (years: number) => NOW + years * 365.25 * 86_400_000;

function fleet(flags = {}) {
  const dir = join(scratch(), 'fleet');
  init({ dir, broker: 'broker.example.org', ringNumber: '+33199001234', ...flags }, NOW);
  add('van-07', { dir }, NOW);
  return dir;
}

/** OpenSSL's verdict on a certificate, as Mosquitto or a unit would ask for it. */
function verdict(
  dir: string,
  cert: string,
  { atMs = NOW + 60_000, more = ['-purpose', 'sslclient'], ca = 'broker/ca.crt' } = {},
) {
  const args = [
    'verify',
    '-CAfile',
    ca,
    '-CRLfile',
    'broker/revoked.crl',
    '-crl_check',
    '-attime',
    String(Math.floor(atMs / 1000)),
  ];
  const { stdout, stderr } = spawnSync('openssl', [...args, ...more, cert], { cwd: dir, encoding: 'utf8' });
  return /lookup: (.*)/.exec(stderr)?.[1] ?? stdout.trim().split(': ')[1] ?? stderr;
}

const VAN = 'units/van-07/unit.crt';
const asServer = (host: string) => ({
  more: ['-purpose', 'sslserver', host.match(/^[\d:]/) ? '-verify_ip' : '-verify_hostname', host],
});
const contents = (dir: string) =>
  readdirSync(dir, { recursive: true, encoding: 'utf8' })
    .filter((name) => statSync(join(dir, name)).isFile())
    .map((name) => [name, readFileSync(join(dir, name), 'utf8')]);

describe.skipIf(lacks('openssl'))('what OpenSSL makes of it', () => {
  test('the certificates pass its strict rules, each for its own purpose alone', () => {
    const dir = fleet();
    add('broker.example.org', { dir }, NOW);
    expect(verdict(dir, VAN, { more: ['-x509_strict', '-purpose', 'sslclient'] })).toBe('OK');
    expect(verdict(dir, 'broker/broker.crt', { more: ['-x509_strict'] })).toBe('OK');
    expect(verdict(dir, 'units/broker.example.org/unit.crt', asServer('broker.example.org'))).toMatch('purpose');
    expect(verdict(dir, 'broker/broker.crt')).toMatch('purpose');
    // A Pi that starts at the date of its image.
    expect(verdict(dir, 'broker/broker.crt', { ...asServer('broker.example.org'), atMs: inYears(-0.9) })).toBe('OK');
  });

  test.each([
    ['Broker.Example.org', 'broker.example.org', 'mqtts://broker.example.org:8883'],
    ['mqtts://broker.example.org:443/', 'broker.example.org', 'mqtts://broker.example.org:443'],
    ['relevés.example.org', 'xn--relevs-fva.example.org', 'mqtts://xn--relevs-fva.example.org:8883'],
    ['192.0.2.7:9000', '192.0.2.7', 'mqtts://192.0.2.7:9000'],
    ['2001:db8::7', '2001:db8::7', 'mqtts://[2001:db8::7]:8883'],
  ])('--broker %s', (broker, host, url) => {
    const dir = fleet({ broker });
    expect(verdict(dir, 'broker/broker.crt', asServer(host))).toBe('OK');
    expect(readConfig(join(dir, 'units/van-07/unit.toml')).uplink?.broker.url).toBe(url);
  });

  test('a revocation outlasts every later command, and the loss of the list', () => {
    const dir = fleet();
    cpSync(join(dir, VAN), join(dir, 'stolen.crt'));
    revoke('van-07', { dir }, NOW);
    expect(readdirSync(join(dir, 'units/van-07')).sort()).toEqual(['ca.crt', 'unit.toml']);
    expect(revoke('van-07', { dir }, NOW).lines[0]).toMatch('already revoked');
    expect(() => renew(['van-07'], { dir }, NOW)).toThrow('is revoked');
    rmSync(join(dir, 'broker/revoked.crl'));
    expect(add('van-07', { dir }, NOW).warnings).toEqual([expect.stringContaining('revoked.crl')]);
    renew([], { dir }, NOW);
    expect([verdict(dir, 'stolen.crt'), verdict(dir, VAN)]).toEqual(['certificate revoked', 'OK']);
  });

  test('certificates are warned of before they end, and renewed', () => {
    const dir = fleet();
    expect(list({ dir }, inYears(4.7)).warnings).toEqual([]);
    expect(verdict(dir, VAN, { atMs: inYears(4.99) })).toBe('OK');
    expect(verdict(dir, VAN, { atMs: inYears(5.01) })).toBe('certificate has expired');
    expect(add('van-08', { dir }, inYears(4.8)).warnings).toEqual([
      expect.stringMatching(/^the broker's certificate expires on .* "cantonnier enrol renew"/),
      expect.stringMatching(/^van-07's certificate expires on .* "cantonnier enrol renew van-07"/),
    ]);
    expect(list({ dir }, inYears(5.01)).warnings[1]).toMatch('expired on');
    renew([], { dir }, inYears(4.8));
    expect(renew(['van-07'], { dir }, inYears(4.8)).warnings).toEqual([]);
    expect(verdict(dir, VAN, { atMs: inYears(9) })).toBe('OK');
  });

  test('an adopted authority and its list are warned of, and prolonged under what it has signed', () => {
    const from = manualAuthority(scratch());
    const dir = scratch();
    init({ dir, from, broker: 'broker.example.org' }, NOW);
    expect(list({ dir }, inYears(9.9)).warnings.join()).toMatch(
      /authority's certificate expires.*revocation list expires/,
    );
    expect(renew([], { dir }, inYears(9.9)).warnings).toEqual([expect.stringMatching(/^van-07's/)]);
    const [atMs, ca] = [inYears(9.9), join(from, 'ca.crt')];
    expect(verdict(dir, join(from, 'van-07.crt'), { atMs })).toBe('OK');
    expect(verdict(dir, 'broker/broker.crt', { ...asServer('broker.example.org'), atMs, ca })).toBe('OK');
    renew(['van-07'], { dir }, atMs);
    expect(verdict(dir, VAN, { atMs: inYears(14) })).toBe('OK');
  });

  test('only a new fleet has its statuses in batches, since an old one may have programs that watch them', () => {
    const [from, dir] = [scratch(), scratch()];
    const statuses = (folder) =>
      readFileSync(join(folder, 'backend/backend.env'), 'utf8').match(/^CANTONNIER_STATUSES=(.*)/m)[1];
    init({ dir: from, broker: 'broker.example.org' }, NOW);
    for (const name of ['ca.crt', 'ca.key']) writeFileSync(join(dir, name), readFileSync(join(from, name)));
    init({ dir, broker: 'broker.example.org' }, NOW);
    expect([statuses(from), statuses(dir)]).toEqual(['batches', 'messages']);
  });

  test("a fleet's own folder is not adopted, which would forget whom it has revoked", () => {
    const from = scratch();
    init({ dir: from, broker: 'broker.example.org' }, NOW);
    add('van-07', { dir: from }, NOW);
    expect(() => init({ dir: scratch(), from, broker: 'other.example.org' }, NOW)).toThrow('To move the broker');
  });

  test.each(['192.168.001.010', '192.168.1', '0x7f.0.0.1:8883'])('%s is not read as some other address', (broker) => {
    expect(() => init({ dir: scratch(), broker }, NOW)).toThrow('is not a host');
  });

  test('an RSA authority is adopted in its own folder, with what OpenSSL had revoked', () => {
    const dir = manualAuthority(scratch(), { newKey: 'rsa:2048', units: ['van-01', 'van-02', 'van-03'] });
    writeFileSync(join(dir, 'index'), '');
    writeFileSync(join(dir, 'ca.cnf'), '[ca]\ndefault_ca=own\n[own]\ndatabase=index\ndefault_md=sha256\n');
    const ca = (args: string) =>
      execFileSync('openssl', `ca -config ca.cnf -cert ca.crt -keyfile ca.key ${args}`.split(' '), {
        cwd: dir,
        stdio: 'pipe',
      });
    ca('-revoke van-01.crt');
    ca('-gencrl -crldays 30 -out revoked.crl');
    renameSync(join(dir, 'van-03.crt'), join(dir, 'van-03.pem'));
    cpSync(join(manualAuthority(scratch()), 'van-07.crt'), join(dir, 'van-07.crt'));
    const before = readFileSync(join(dir, 'ca.crt'), 'utf8');

    expect(init({ dir, broker: 'broker.example.org' }, NOW).warnings[0]).toMatch('van-07.crt is no unit');
    expect(readFileSync(join(dir, 'ca.crt'), 'utf8')).toBe(before);
    expect(() => revoke('van-03', { dir }, NOW)).toThrow('--cert');
    expect(() => revoke('van-07', { dir, cert: join(dir, 'van-07.crt') }, NOW)).toThrow('not a certificate that this');
    revoke('van-03', { dir, cert: join(dir, 'van-03.pem') }, NOW);
    const atMs = Date.now() + 60_000;
    expect(['van-01.crt', 'van-02.crt', 'van-03.pem'].map((cert) => verdict(dir, cert, { atMs }))).toEqual([
      'certificate revoked',
      'OK',
      'certificate revoked',
    ]);
  });
});

test("a unit's config takes the fleet's defaults, under its own flags", () => {
  const dir = fleet({ operator: 'Bouygues Télécom', answerNumber: '01.99.00.56.78' });
  add('van-08', { dir, operator: 'free', ringNumber: '0199001235', port: '/dev/ttyAMA0', gps: true }, NOW);
  const [seven, eight] = ['van-07', 'van-08'].map((id) => readConfig(join(dir, 'units', id, 'unit.toml')));
  expect(seven).toMatchObject({ id: 'van-07', dataDir: '/var/lib/cantonnier', warnings: [] });
  expect([...seven.modems, ...eight.modems]).toMatchObject([
    { operator: 'bouygues', port: '/dev/cantonnier/modem', ringNumber: '+33199001234', answerNumber: '+33199005678' },
    { operator: 'free', port: '/dev/ttyAMA0', gps: true, ringNumber: '+33199001235' },
  ]);
});

test('with no number, none is made up, and it says so', () => {
  const dir = fleet({ ringNumber: undefined });
  expect(add('van-08', { dir }, NOW).warnings).toEqual([expect.stringContaining('has no ring_number')]);
  expect(() => readConfig(join(dir, 'units/van-08/unit.toml'))).toThrow('ring_number: is missing');
});

test("the secrets are their owner's alone, and the authority's key is in one place", () => {
  const dir = fleet();
  const key = readFileSync(join(dir, 'ca.key'), 'utf8');
  expect(contents(dir).filter(([, text]) => text.includes(key))).toHaveLength(1);
  const secrets = contents(dir).filter(([name]) => /key$|password/.test(name));
  expect(secrets.map(([name]) => statSync(join(dir, name)).mode & 0o077)).toEqual([0, 0, 0, 0, 0]);
});

test.each<[string, (dir: string) => unknown]>([
  ['already holds a fleet', (dir) => init({ dir, broker: 'other.example.org' }, NOW)],
  ['is already enrolled', (dir) => add('van-07', { dir }, NOW)],
  ['would share a folder with van-07', (dir) => add('VAN-07', { dir }, NOW)],
  ['becomes part of a topic', (dir) => add('../van', { dir }, NOW)],
  ['becomes part of a topic', (dir) => add('_backend', { dir }, NOW)],
  ['--ring-number: "112" is an emergency', (dir) => add('van-08', { dir, ringNumber: '112' }, NOW)],
  ['same as the ring number', (dir) => add('van-08', { dir, answerNumber: '0199001234' }, NOW)],
  ['Did you mean "orange"', (dir) => add('van-08', { dir, operator: 'ornage' }, NOW)],
  ['--port', (dir) => add('van-08', { dir, port: 'ttyUSB2' }, NOW)],
  ['Did you mean "van-07"', (dir) => revoke('van07', { dir }, NOW)],
  ['is not enrolled', (dir) => renew(['van-07', 'van-09'], { dir }, NOW)],
  ['holds no fleet.toml', (dir) => add('van-08', { dir: join(dir, 'typo') }, NOW)],
  ['--broker: is not a host', (dir) => init({ dir: join(dir, 'new'), broker: 'mqtt://broker' }, NOW)],
  ['ca.key: no such file', (dir) => init({ dir: join(dir, 'new'), from: join(dir, 'broker'), broker: 'b' }, NOW)],
])('a mistake changes nothing: %s', (message, command) => {
  const dir = fleet();
  const before = contents(dir);
  expect(() => command(dir)).toThrow(
    expect.objectContaining({ name: 'InputError', message: expect.stringContaining(message) }),
  );
  expect(contents(dir)).toEqual(before);
  expect(existsSync(join(dir, 'new'))).toBe(false);
});
