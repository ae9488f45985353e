import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { zipSync } from 'fflate';
import { beforeEach, expect, test, vi } from 'vitest';
import { adopt } from '../../../agent/adopt/adopt.ts';
import { readConfig } from '../../../agent/config.ts';
import { add, init, renew } from '../../../office/enrol/enrol.ts';
import { scratch } from '../../support/process.ts';

const machine = vi.hoisted(() => ({ writesLeft: Infinity, inRam: false }));

vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  const untilCut =
    (name: string) =>
    (...args: unknown[]) => {
      if (machine.writesLeft-- <= 0) throw new Error('the power is cut');
      return real[name](...args);
    };
  const writes = ['writeFileSync', 'writeSync', 'renameSync', 'rmSync', 'mkdirSync'];
  return { ...real, ...Object.fromEntries(writes.map((name) => [name, untilCut(name)])), fsyncSync: () => undefined };
});
vi.mock('../../../hal/mounts.ts', async (original) => ({ ...(await original()), isInRam: () => machine.inRam }));
beforeEach(() => void Object.assign(machine, { writesLeft: Infinity, inRam: false }));

function unit(place = 'van-07') {
  const [dir, boot, etc] = [scratch(), scratch(), join(scratch(), 'cantonnier')];
  init({ dir, broker: 'broker.example.org', ringNumber: '+33199001234' }, Date.now());
  add('van-07', { dir }, Date.now());
  fs.writeFileSync(join(boot, 'config.txt'), "the Pi's own");
  const folder = join(boot, place);
  const copy = (id = 'van-07', to = folder) => fs.cpSync(join(dir, 'units', id), to, { recursive: true });
  copy();
  const config = join(etc, 'unit.toml');
  const edit = (path: string, change: (text: string) => string | Buffer) =>
    fs.writeFileSync(path, change(fs.readFileSync(path, 'utf8')));
  return {
    ...{ dir, boot, etc, folder, config, copy, edit },
    start: () => adopt([boot], config),
    issuedKey: () => fs.readFileSync(join(dir, 'units/van-07/unit.key'), 'utf8'),
  };
}

test.each(['van-07', 'cantonnier', 'cantonnier/van-07', 'fleet/units/van-07', '.'])(
  'a folder copied as %s is taken in, once',
  (place) => {
    const { start, config, etc, boot, folder, issuedKey } = unit(place);
    // A second name for the key's bytes shows what is left of them on the card.
    const sectors = join(scratch(), 'sectors');
    fs.linkSync(join(folder, 'unit.key'), sectors);
    expect(start()).toMatch('Took van-07 in');
    expect(readConfig(config).uplink?.broker.key).toBe(issuedKey());
    expect(fs.statSync(join(etc, 'unit.key')).mode & 0o037).toBe(0);
    expect(fs.readdirSync(folder).filter((name) => name !== 'config.txt')).toEqual(['cantonnier.txt']);
    expect(new Set(fs.readFileSync(sectors))).toEqual(new Set([0]));
    expect(fs.existsSync(join(boot, 'config.txt'))).toBe(true);
    expect(start()).toBeNull();
  },
);

test("what Windows and macOS do to a folder makes no difference, and the config's secrets come with it", () => {
  const { start, config, boot, folder, edit, copy } = unit();
  edit(join(folder, 'unit.toml'), (text) =>
    Buffer.from(
      `\ufeff${text.replace('# pin = "1234"', 'pin_file = "orange.pin"').replaceAll('\n', '\r\n')}username = "é"\r\npassword_env = "BROKER_SECRET"`,
      'utf16le',
    ),
  );
  fs.renameSync(join(folder, 'unit.toml'), join(folder, 'unit.toml.txt'));
  fs.renameSync(join(folder, 'unit.key'), join(folder, 'UNIT.KEY'));
  fs.writeFileSync(join(folder, 'Orange.pin'), '4321\r\n');
  fs.writeFileSync(join(folder, 'environment.txt'), '\ufeffBROKER_SECRET=sesame\r\n');
  fs.writeFileSync(join(folder, '._unit.key'), Buffer.alloc(4096));
  for (const bin of ['.Trashes/501', '$RECYCLE.BIN/old']) copy('van-07', join(boot, bin));
  start();
  expect(readConfig(config)).toMatchObject({
    modems: [{ pin: '4321' }],
    uplink: { broker: { username: 'é', password: 'sesame' } },
  });
  expect(fs.readdirSync(folder).sort()).toEqual(['._unit.key', 'cantonnier.txt']);
});

test("a renewal without unit.toml keeps the unit's settings, and one with it keeps them aside", () => {
  const { start, config, dir, folder, copy, edit, issuedKey } = unit();
  start();
  edit(config, (text) => text.replace('"orange"', '"sfr"'));
  renew(['van-07'], { dir }, Date.now());
  copy();
  fs.rmSync(join(folder, 'unit.toml'));
  start();
  expect(readConfig(config)).toMatchObject({ modems: [{ operator: 'sfr' }], uplink: { broker: { key: issuedKey() } } });
  copy();
  start();
  expect(readConfig(config).modems[0].operator).toBe('orange');
  expect(fs.readFileSync(`${config}.replaced`, 'utf8')).toMatch('"sfr"');
});

test("a renewal reaches a unit whose files have the released manual's names", () => {
  const { start, config, dir, etc, folder, copy, edit, issuedKey } = unit();
  start();
  edit(config, (text) => text.replaceAll('"unit.', '"van-07.'));
  for (const ending of ['crt', 'key']) fs.renameSync(join(etc, `unit.${ending}`), join(etc, `van-07.${ending}`));
  renew(['van-07'], { dir }, Date.now());
  copy();
  fs.rmSync(join(folder, 'unit.toml'));
  start();
  expect(readConfig(config).uplink?.broker.key).toBe(issuedKey());
  expect(fs.readdirSync(folder)).toEqual(['cantonnier.txt']);
});

test.each<[string, (made: ReturnType<typeof unit>) => unknown]>([
  [
    'ring_number: is missing',
    ({ edit, folder }) => edit(join(folder, 'unit.toml'), (text) => text.replace(/^ring_n/m, '# ')),
  ],
  ['does not go with', ({ folder }) => fs.truncateSync(join(folder, 'unit.key'), 100)],
  ['unit.crt is cut short', ({ folder }) => fs.truncateSync(join(folder, 'unit.crt'), 300)],
  ['ca.crt is empty or damaged', ({ folder }) => fs.truncateSync(join(folder, 'ca.crt'), 0)],
  ['has both', ({ folder }) => fs.cpSync(join(folder, 'unit.toml'), join(folder, 'unit.toml.txt'))],
  [
    'expired on',
    ({ dir, copy }) => {
      renew(['van-07'], { dir }, Date.now() - 6 * 365 * 86_400_000);
      copy();
    },
  ],
  [
    "is van-07's, but the unit's id is van-09",
    ({ edit, folder }) => edit(join(folder, 'unit.toml'), (text) => text.replace('van-07', 'van-09')),
  ],
  ['does not use it', ({ edit, folder }) => edit(join(folder, 'unit.toml'), (text) => text.split('[mqtt]')[0])],
  ['ca.crt holds no certificate', ({ folder }) => fs.truncateSync(join(folder, 'ca.crt'), 200)],
  [
    'is not from the authority',
    ({ folder }) => {
      fs.cpSync(unit().folder, folder, { recursive: true });
      fs.rmSync(join(folder, 'ca.crt'));
    },
  ],
  ["is the whole fleet's key", ({ dir, boot }) => fs.cpSync(join(dir, 'ca.key'), join(boot, 'fleet/ca.key'))],
  ['empty the bin', ({ dir, boot }) => fs.cpSync(dir, join(boot, '.Trashes/501/fleet'), { recursive: true })],
  [
    "is the whole fleet's key",
    ({ dir, boot }) => fs.cpSync(join(dir, 'ca.key'), join(boot, '$RECYCLE.BIN/S-1/$R4X.key')),
  ],
  ["several units' folders", ({ copy, boot }) => copy('van-07', join(boot, 'van-07 - Copie'))],
])('a faulty folder changes nothing, and says why on the card: %s', (message, spoil) => {
  const made = unit();
  made.start();
  const before = readConfig(made.config);
  renew(['van-07'], made, Date.now());
  made.copy();
  spoil(made);
  expect(made.start).toThrow(expect.objectContaining({ name: 'InputError' }));
  expect(fs.readFileSync(join(made.folder, 'cantonnier.txt'), 'utf8')).toMatch(message);
  expect(readConfig(made.config)).toEqual(before);
  expect(fs.existsSync(join(made.folder, 'unit.key'))).toBe(true);
});

test("another van's unit.toml alone is refused, since the certificate would not be its own", () => {
  const { start, config, dir, folder } = unit();
  start();
  add('van-08', { dir }, Date.now());
  fs.cpSync(join(dir, 'units/van-08/unit.toml'), join(folder, 'unit.toml'));
  expect(start).toThrow("is van-07's, but the unit's id is van-08");
  expect(readConfig(config).id).toBe('van-07');
});

test("a blank unit refuses another fleet's ca.crt, and names the card for a file that is missing", () => {
  const { start, config, folder } = unit();
  fs.cpSync(join(unit().folder, 'ca.crt'), join(folder, 'ca.crt'));
  expect(start).toThrow('is not from the authority');
  fs.rmSync(join(folder, 'unit.key'));
  expect(start).toThrow(join(folder, 'unit.key'));
  expect(fs.existsSync(config)).toBe(false);
});

test.each(['[mqtt]', 'cert_file'])('a unit.toml that is cut before %s does not cut a working van off', (cut) => {
  const { start, config, folder } = unit();
  start();
  const before = readConfig(config);
  fs.writeFileSync(join(folder, 'unit.toml'), fs.readFileSync(config, 'utf8').split(cut)[0]);
  expect(start).toThrow('could no longer deliver');
  expect(readConfig(config)).toEqual(before);
});

test('a renewed certificate that came without its key is refused, and not passed over', () => {
  const { start, dir, folder } = unit();
  start();
  renew(['van-07'], { dir }, Date.now());
  fs.cpSync(join(dir, 'units/van-07/unit.crt'), join(folder, 'unit.crt'));
  expect(start).toThrow('does not go with');
});

test("copies of the unit's key go too, wherever they lie, and any other secret is named", () => {
  const { start, dir, boot, folder } = unit();
  const copies = [join(folder, 'unit 2.key'), join(boot, '.Trashes/501/van-07/unit.key')];
  for (const copy of copies) fs.cpSync(join(folder, 'unit.key'), copy);
  for (const name of ['broker', 'backend']) fs.cpSync(join(dir, name), join(boot, name), { recursive: true });
  const said = start();
  expect(copies.filter((copy) => fs.existsSync(copy))).toEqual([]);
  for (const left of ['broker/broker.key', 'backend/broker.password']) {
    expect(said).toContain(join(boot, left));
    expect(fs.existsSync(join(boot, left))).toBe(true);
  }
});

test.each(['van-07.zip', 'a/b/c/van-07/unit.key', 'van-07.key'])(
  'a key that cannot be taken in is named: %s',
  (name) => {
    const { start, boot, folder, issuedKey } = unit();
    fs.rmSync(folder, { recursive: true });
    fs.mkdirSync(dirname(join(boot, name)), { recursive: true });
    const key = Buffer.from(issuedKey());
    fs.writeFileSync(join(boot, name), name.endsWith('zip') ? zipSync({ 'van-07/unit.key': key }) : key);
    expect(start()).toContain(join(boot, name));
    expect(fs.readFileSync(join(boot, 'cantonnier.txt'), 'utf8')).toContain('Nothing was taken in');
  },
);

test('after a power cut at any write, the next start ends with the new key in place and off the card', () => {
  const { start, config, dir, etc, folder, copy, issuedKey } = unit();
  start();
  const installed = scratch();
  fs.cpSync(etc, installed, { recursive: true });
  renew(['van-07'], { dir }, Date.now());
  let cuts = 0;
  for (let isCut = true; isCut; cuts++) {
    fs.rmSync(etc, { recursive: true });
    fs.cpSync(installed, etc, { recursive: true });
    copy();
    machine.writesLeft = cuts;
    try {
      start();
    } catch (error) {
      expect(String(error)).toMatch('the power is cut');
    }
    isCut = machine.writesLeft < 0;
    machine.writesLeft = Infinity;
    start();
    expect(readConfig(config).uplink?.broker.key).toBe(issuedKey());
    expect(fs.readdirSync(folder).filter((name) => !name.startsWith('cantonnier.txt'))).toEqual([]);
  }
  expect(cuts).toBeGreaterThan(25);
});

test('where /etc is in RAM, the card keeps the only lasting copy of the key', () => {
  const { start, config, folder } = unit();
  machine.inRam = true;
  expect(start()).toMatch('stays on the card');
  expect(readConfig(config).id).toBe('van-07');
  expect(fs.existsSync(join(folder, 'unit.key'))).toBe(true);
});

test("it never takes the unit's own files for a card's", () => {
  const { start, config, etc } = unit();
  start();
  expect(adopt([etc, join(etc, '..'), join(etc, 'absent')], config)).toBeNull();
  expect(readConfig(config).id).toBe('van-07');
});
