import { once } from 'node:events';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { LevelMedium } from '../../agent/store/level-medium.ts';
import { exportLines } from '../../agent/store/export.ts';
import { withSnapshot } from '../../agent/store/snapshot.ts';
import { Unit } from '../../agent/unit.ts';
import { Random } from '../../hal/sim/random.ts';
import { simulatedParts } from '../../scripts/demo/van.ts';
import { holdingClock } from '../../scripts/soak/disks.ts';
import { Life } from '../../scripts/soak/life.ts';
import { parseLines } from '../support/devices.ts';
import { cli, run, scratch, start, until } from '../support/process.ts';
import { storeScript } from '../support/store-writer.ts';
import { lacks, lacksNamespaces } from '../support/tools.ts';
import { HOUR, MINUTE, virtualUnit } from '../support/virtual-unit.ts';

async function exported(dataDir: string) {
  const damage = [];
  const records = await withSnapshot(
    dataDir,
    (found) => damage.push(found),
    async (store) => {
      let text = '';
      for await (const lines of exportLines(store, 'van-07')) text += lines;
      return parseLines(text);
    },
  );
  return { records: records!, damage };
}

it("exports a unit's local days, with the events that have no time, and no other unit's", async () => {
  const dataDir = scratch();
  // The 15th in Paris runs from 22:00 UTC on the 14th.
  const times = [null, '2027-06-14T21:59:59Z', '2027-06-14T22:00:00Z', '2027-06-15T21:59:59Z', '2027-06-15T22:00:00Z'];
  const body = `for (const [at, time] of ${JSON.stringify(times)}.entries())
    await store.commit(JSON.stringify({ v: 1, stream: 'aa', seq: at + 1, kind: 'event', time }), {});`;
  await run(process.execPath, storeScript(dataDir, body));
  const config = join(scratch(), 'unit.toml');
  writeFileSync(
    config,
    `[unit]\nid = "van-07"\ndata_dir = "${dataDir}"\n[calls]\nring_number = "+33199001234"\n[[modem]]\noperator = "sfr"\nport = "/dev/null"`,
  );
  const exporting = (flags: string) => cli(['export', '--config', config, ...flags.split(' ')]);
  const day = await exporting('--unit van-07 --from 2027-06-15 --to 2027-06-15');
  expect([parseLines(day.stdout).map(({ seq }) => seq), day.stderr]).toEqual([[1, 3, 4], '']);
  expect((await exporting('--from 2027-06-17')).stderr).toContain('there is no record');
  expect(await exporting('--unit van-08')).toMatchObject({ code: 2, stdout: '' });
});

// After a kill -9 the kernel still writes out what it holds. Only a power cut tells a synced write from another.
it.skipIf(lacks('strace'))('has the kernel put a record on the card before it says that it is stored', async () => {
  const [dataDir, trace] = [scratch(), join(scratch(), 'calls')];
  const body = `for (const seq of [1, 2, 3]) {
      await store.commit(JSON.stringify({ v: 1, seq }), {});
      say({ seq });
    }`;
  const traced = ['-f', '-y', '-e', 'trace=write,fsync,fdatasync', '-o', trace];
  expect(await run('strace', [...traced, process.execPath, ...storeScript(dataDir, body)])).toMatchObject({ code: 0 });
  const steps = readFileSync(trace, 'utf8')
    .split('\n')
    .flatMap((call) => {
      if (/ write\(1</.test(call)) return 'say';
      if (/ write\(\d+<[^>]*\.log>/.test(call)) return 'write';
      return /sync\(\d+<[^>]*\.log>/.test(call) ? 'sync' : [];
    });
  expect(steps.join(' ')).toBe('write sync say write sync say write sync say');
});

it('loses no acknowledged record to 100 kill -9 at random moments', { timeout: 300_000 }, async () => {
  const dataDir = scratch();
  const random = new Random(9);
  const said = [];
  for (let life = 0; life < 100; life++) {
    const body = `say({ opened: true });
      for (let seq = 1; ; seq++) {
        await store.commit(JSON.stringify({ v: 1, id: '${life}/' + seq, padding: 'x'.repeat(2000) }), { today: seq });
        say({ id: '${life}/' + seq });
      }`;
    const writer = start(process.execPath, storeScript(dataDir, body));
    // One kill in five comes while it is starting or recovering from the last.
    if (life % 5) await Promise.race([once(writer.child.stdout!, 'data'), writer.exited]);
    await sleep(random.between(0, life % 5 ? 40 : 250));
    await writer.stop('SIGKILL');
    expect(writer.stderr()).toBe('');
    said.push(...parseLines(writer.stdout()));
  }
  const { records, damage } = await exported(dataDir);
  const stored = new Set(records.map(({ id }) => id));
  const acknowledged = said.flatMap(({ id }) => id ?? []);
  expect(acknowledged.length).toBeGreaterThan(100);
  expect(acknowledged.filter((id) => !stored.has(id))).toEqual([]);
  expect([...damage, ...said.flatMap((line) => line.damage ?? [])].filter(({ lost }) => lost > 0)).toEqual([]);
});

/** A tmpfs in a mount namespace of its own, which goes with the process that holds it. */
async function smallFilesystem(megabytes: number) {
  const mountPoint = scratch();
  const holder = start('unshare', [
    '-m',
    'sh',
    '-c',
    `mount -t tmpfs -o size=${megabytes}m tmpfs "$0" && echo mounted && exec sleep 600`,
    mountPoint,
  ]);
  await until('the mount', () => holder.stdout().includes('mounted'));
  const root = `/proc/${holder.child.pid}/root${mountPoint}`;
  const fill = (name: string) =>
    expect(() => writeFileSync(join(root, name), Buffer.alloc(megabytes << 20))).toThrow('ENOSPC');
  const remount = (mode: 'ro' | 'rw') =>
    execFileSync('nsenter', ['-m', '-t', `${holder.child.pid}`, 'mount', '-o', `remount,${mode}`, mountPoint]);
  return { root, fill, remount };
}

const calls = (office) => [...office.records.values()].filter(({ kind }) => kind === 'access');

describe.skipIf(lacksNamespaces())('on a filesystem that is really full or read-only', () => {
  async function unitOn(dataDir: string) {
    const devices = virtualUnit({ at: '2027-06-15T06:00:00Z' });
    const { clock, office } = devices;
    const start = async (stream: string) => {
      const unit = new Unit(
        simulatedParts(clock, [devices.modem], () => ({ lat: 44.7, lon: 3.8, speedKmh: 50 }), {
          config: devices.rig.config,
          stream,
          medium: holdingClock(clock, new LevelMedium(dataDir)),
          transport: office.transport(new Life(clock)),
        }),
      );
      await clock.finish(unit.start());
      return unit;
    };
    return { ...devices, start };
  }

  it('the agent pauses with an alarm, starts again as it is, resumes with space, and has lost nothing', async () => {
    const { root, fill } = await smallFilesystem(8);
    const { clock, office, dials, start } = await unitOn(join(root, 'data'));
    office.link = 'down';
    let unit = await start('aa');
    await clock.advance(10 * MINUTE);
    fill('other');
    await clock.advance(5 * MINUTE);
    expect(unit.status()).toMatchObject({
      state: 'waiting',
      alarms: [{ code: 'disk', message: expect.stringContaining('measuring is paused') }],
    });

    // The freed reserve is taken too, and the unit restarts with no byte to spare.
    await clock.finish(unit.stop('the test'));
    rmSync(join(root, 'data/before-opening'), { recursive: true });
    fill('more');
    const dialled = dials.length;
    unit = await start('bb');
    office.link = 'up';
    await clock.advance(5 * MINUTE);
    expect(dials).toHaveLength(dialled);
    expect(office.presence).toBe('online');
    expect(unit.status()).toMatchObject({ backlog: 0, alarms: [{ code: 'disk' }] });
    expect(calls(office)).toHaveLength(dialled);

    for (const name of ['other', 'more']) rmSync(join(root, name));
    await clock.advance(10 * MINUTE);
    expect(unit.status()).toMatchObject({ state: 'measuring', alarms: [] });
    await clock.finish(unit.stop('the test'));
    const { records, damage } = await exported(join(root, 'data'));
    expect(damage).toEqual([]);
    expect([...office.records.values()]).toEqual(expect.arrayContaining(records));
    expect(calls(office)).toHaveLength(dials.length);
  });

  /** Leaves a backlog on the card, with the agent stopped. */
  async function withBacklog(root: string) {
    const dataDir = join(root, 'data');
    const van = await unitOn(dataDir);
    van.office.link = 'down';
    for (const stream of ['a1', 'a2']) {
      const unit = await van.start(stream);
      await van.clock.advance(25 * MINUTE);
      await van.clock.finish(unit.stop('the test'));
    }
    van.office.link = 'up';
    return { ...van, dataDir, dialled: van.dials.length };
  }

  it('a read-only card gives its backlog, and measuring resumes once it can be written', async () => {
    const { root, remount } = await smallFilesystem(8);
    const { clock, office, dials, start, dialled, dataDir } = await withBacklog(root);
    remount('ro');
    const unit = await start('bb');
    await clock.advance(2 * MINUTE);
    expect([calls(office).length, dials.length]).toEqual([dialled, dialled]);
    expect(unit.status()).toMatchObject({
      state: 'waiting',
      alarms: [{ code: 'disk', message: expect.stringMatching(/read-only/i) }],
    });

    remount('rw');
    await clock.advance(2 * MINUTE);
    expect(unit.status()).toMatchObject({ state: 'measuring', alarms: [] });
    await clock.finish(unit.stop('the test'));
    expect((await exported(dataDir)).records).toEqual([...office.records.values()]);
  });

  it('a torn MANIFEST is not repaired without room, and its records are delivered meanwhile', async () => {
    const { root, fill } = await smallFilesystem(8);
    const { clock, office, dials, start, dialled, dataDir } = await withBacklog(root);
    const folder = join(dataDir, 'records');
    const manifest = join(folder, readFileSync(join(folder, 'CURRENT'), 'utf8').trim());
    truncateSync(manifest, statSync(manifest).size - 5);
    rmSync(join(dataDir, 'reserve'));
    fill('other');
    const files = () => readdirSync(folder).map((name) => [name, statSync(join(folder, name)).size]);
    const copies = () => readdirSync(dataDir).filter((name) => name.startsWith('damaged'));
    const before = files();

    const unit = await start('bb');
    await clock.advance(2 * MINUTE);
    expect(dialled).toBeGreaterThanOrEqual(200);
    expect(calls(office)).toHaveLength(dialled);
    expect([files(), copies()]).toEqual([before, []]);
    expect(unit.status().reason).toMatch('its repair needs 1 MB of free space');

    rmSync(join(root, 'other'));
    await clock.advance(2 * MINUTE);
    await clock.finish(unit.stop('the test'));
    const { records, damage } = await exported(dataDir);
    expect(records.filter(({ kind }) => kind === 'access')).toHaveLength(dials.length);
    expect([dials.length > dialled, damage, copies()]).toEqual([true, [], ['damaged-1']]);
  });

  it('delivered records make room, and undelivered ones never do', async () => {
    const { root } = await smallFilesystem(2);
    const { clock, office, dials, start } = await unitOn(join(root, 'data'));
    const unit = await start('aa');
    await clock.advance(2 * HOUR);
    office.backend = 'deaf';
    const delivered = office.records.size;
    await clock.advance(10 * MINUTE);
    writeFileSync(
      join(root, 'more'),
      Buffer.alloc(Math.max(0, (await new LevelMedium(root).space()).freeBytes - 380_000)),
    );
    await clock.advance(5 * MINUTE);
    await clock.finish(unit.stop('the test'));

    const { records } = await exported(join(root, 'data'));
    expect(records[0].seq).toBe(delivered + 1);
    expect(records).toContainEqual(expect.objectContaining({ event: 'pruned', cause: 'space', records: delivered }));
    expect([...office.records.values(), ...records].filter(({ kind }) => kind === 'access')).toHaveLength(dials.length);
  });
});
