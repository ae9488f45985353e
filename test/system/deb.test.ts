import { execFileSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { VERSION } from '../../config/package.ts';
import { checkLibraries } from '../../scripts/deb/libraries.ts';
import { measureWith, unpack } from '../support/deb.ts';
import { run, scratch } from '../support/process.ts';
import { lacks, lacksNamespaces, ROOT } from '../support/tools.ts';

// test/deb/ installs the real packages on a fresh Debian. These tests build one around this machine's Node, offline.

const BUILD = join(ROOT, 'dist/scripts/deb/main.js');
const ARCH = process.arch === 'x64' ? 'amd64' : process.arch;
const NODE = realpathSync(process.execPath);
const HEADERS = join(dirname(NODE), '../include');

function lacksSources() {
  if ([join(HEADERS, 'node'), join(ROOT, 'node_modules/epoll')].every((path) => existsSync(path))) return false;
  process.stderr.write("Skipping tests. The Debian package needs Node's headers, and the optional onoff package.\n");
  return true;
}

describe.skipIf(lacks('dpkg-deb', 'dpkg') || lacks('g++') || lacksSources())('the Debian package', () => {
  let folder: string;
  let deb: string;
  let command: string[];
  const packaged = (...args: string[]) => run(command[0]!, [...command.slice(1), ...args]);

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'cantonnier-'));
    const node = join(folder, 'node');
    mkdirSync(join(node, 'bin'), { recursive: true });
    symlinkSync(NODE, join(node, 'bin/node'));
    symlinkSync(HEADERS, join(node, 'include'));
    writeFileSync(join(node, 'LICENSE'), "Node's licence");
    const flags = ['--arch', ARCH, '--node', node, '--out', folder, '--no-compress'];
    deb = execFileSync(process.execPath, [BUILD, ...flags], { encoding: 'utf8', stdio: 'pipe' }).trim();
    command = unpack(deb, join(folder, 'root'));
  }, 600_000);
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  it("needs no compiler and no npm, and has at most 15 MB beside Node, all of it root's", async () => {
    expect(deb).toBe(join(folder, `cantonnier_${VERSION}_${ARCH}.deb`));
    expect((await run('dpkg-deb', ['--field', deb, 'Depends'])).stdout).toMatch(/^(?!.*(node|npm|g\+\+|build)).*gpsd/);
    const entries = (await run('dpkg-deb', ['--contents', deb])).stdout
      .trim()
      .split('\n')
      .map((line) => line.split(/ +/));
    const besideNode = entries.filter((entry) => entry[5] !== './usr/lib/cantonnier/node');
    expect(besideNode.reduce((sum, [, , bytes]) => sum + Number(bytes), 0)).toBeLessThan(15e6);
    expect(new Set(entries.map(([mode, owner]) => `${mode} ${owner}`))).toEqual(
      new Set(['drwxr-xr-x root/root', '-rwxr-xr-x root/root', '-rw-r--r-- root/root']),
    );
  });

  it('has services that run its own command', () => {
    const services = join(folder, 'root/usr/lib/systemd/system');
    const starts = readdirSync(services).flatMap((name) =>
      readFileSync(join(services, name), 'utf8').match(/^ExecStart=\S+ \w+/gm),
    );
    expect(starts).toEqual(['ExecStart=/usr/bin/cantonnier adopt', 'ExecStart=/usr/bin/cantonnier run']);
  });

  it('carries the licences of what it holds', () => {
    const copyright = readFileSync(join(folder, 'root/usr/share/doc/cantonnier/copyright'), 'utf8');
    for (const name of ['Node.js', 'mqtt', 'zod', 'onoff', 'epoll', 'classic-level/deps/leveldb/leveldb-1.20']) {
      expect(copyright).toContain(`----\n\n${name}\n`);
    }
  });

  it.skipIf(lacks('gpsd') || lacksNamespaces())('places a call, stores it and drives a pin', async () => {
    expect(await measureWith(command, 1)).toEqual({
      exitCode: 0,
      alarms: [],
      ledDirection: 'low',
      outcomes: ['success'],
    });
  });

  it('has doctor and adopt', async () => {
    expect((await packaged('doctor', '--config', 'none.toml')).stderr).toContain('none.toml: no such file');
    const adopt = await packaged('adopt', '--from', scratch(), '--config', join(scratch(), 'unit.toml'));
    expect(adopt).toMatchObject({ code: 0, stdout: expect.stringContaining('no enrolled folder') });
  });

  it.each(['report', 'enrol add van-07', 'demo', 'export --db fleet.db'])('says where to get %s', async (words) => {
    expect(await packaged(...words.split(' '))).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/^cantonnier: .*only the van's commands.*npm install --global.*\n$/),
    });
  });

  it.each([
    [['--arch', 'armhf'], 'arm64, amd64'],
    [['--revision', '1-2'], 'whole number'],
    [['--node', '.'], 'Add --arch'],
    [['--arch', ARCH, '--node', '.'], 'has no bin/node'],
  ])('refuses to build with %j', async (flags, remedy) => {
    const result = await run(process.execPath, [BUILD, ...flags], { cwd: scratch() });
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(remedy) });
  });
});

it('refuses a binary that needs newer libraries than Debian 12 has', () => {
  const needing = (symbol: string) => () => checkLibraries('epoll.node', `    0x069691b8 0x00 05 ${symbol}\n`);
  for (const symbol of ['GLIBC_2.4', 'GLIBC_2.36', 'GLIBCXX_3.4.9', 'GLIBCXX_3.4.30'])
    expect(needing(symbol)).not.toThrow();
  for (const symbol of ['GLIBC_2.38', 'GLIBCXX_3.4.32', 'CXXABI_1.3.15']) expect(needing(symbol)).toThrow(symbol);
});
