import { chmodSync, chownSync, copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { backendProcess, storedLines, testBackend } from '../support/backend.ts';
import { cli, run, scratch, until } from '../support/process.ts';
import { connectUnit } from '../support/scripted-unit.ts';
import { ROOT } from '../support/tools.ts';
import { batch, calls, status, STREAM } from '../support/unit-messages.ts';

const PAGE_BYTES = 4_096;

/** Runs in a process of its own, since the library keeps a file locked until its statements are collected. */
async function withDatabase(db: string, body: string) {
  const built = (name: string) => JSON.stringify(join(ROOT, `dist/office/database/${name}.js`));
  const script = `import { openDatabase } from ${built('database')}; import { eraseSpans } from ${built('absences')};
    const database = await openDatabase(${JSON.stringify(db)}, 'write');
    console.log(JSON.stringify(await (${body}))); await database.close();`;
  const { stdout, stderr } = await run(process.execPath, ['--input-type=module', '-e', script]);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

async function running(db = join(scratch(), 'fleet.db')) {
  const backend = await backendProcess(['--db', db, '--broker-port', '0']);
  const unit = await connectUnit(backend.brokerUrl);
  const store = async (from: number, to: number) => {
    await unit.send('records', batch(calls(from, to)));
    await unit.acked(to);
  };
  return { db, backend, unit, store, out: join(dirname(db), 'backup.db') };
}

async function zeroRootPage(db: string, name: string) {
  const [{ rootpage }] = await withDatabase(
    db,
    `database.all("SELECT rootpage FROM sqlite_master WHERE name = '${name}'")`,
  );
  writeFileSync(db, readFileSync(db).fill(0, (rootpage - 1) * PAGE_BYTES, rootpage * PAGE_BYTES));
}

const exported = async (db: string) => (await cli(['export', '--db', db])).stdout.split('\n').length - 1;

test('a backup is made beside a running backend, and restored once that has crashed', async () => {
  const { db, out, backend, store } = await running();
  await store(1, 300);
  expect(await cli(['backup', '--db', db, '--out', out])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('holds 300 records'),
  });
  await store(301, 700);
  expect(await cli(['backup', '--db', db, '--out', out])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('it exists'),
  });
  const refusal = await cli(['restore', '--db', db, out]);
  expect([refusal.code, refusal.stderr]).toEqual([2, expect.stringContaining('a backend or a report has it open')]);
  await store(701, 710);

  await backend.stop('SIGKILL');
  const owner = process.getuid!() === 0 ? 4242 : process.getuid!();
  chownSync(db, owner, -1);
  chmodSync(db, 0o640);
  const { code, stdout } = await cli(['restore', '--db', db, out]);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/now holds 300 records[^]*kept as .*fleet.db.replaced-1/)]);
  expect(statSync(db)).toMatchObject({ uid: owner, mode: 0o100640 });
  expect([await exported(db), await exported(`${db}.replaced-1`)]).toEqual([300, 710]);

  // A backend that has had nothing to store yet holds it too.
  const idle = await backendProcess(['--db', db, '--broker-port', '0']);
  expect((await cli(['restore', '--db', db, out])).stderr).toMatch('has it open');
  await idle.stop();
});

test('a backup copied over the database beside the -wal of a crash is refused untouched, and can be restored', async () => {
  const { db, out, backend, store } = await running();
  await store(1, 300);
  await cli(['backup', '--db', db, '--out', out]);
  await store(301, 700);
  await backend.stop();
  const again = await running(db);
  await again.store(701, 900);
  await again.backend.stop('SIGKILL');
  copyFileSync(out, db);

  for (const command of [['backend', '--broker-port', '0', '--listen', '127.0.0.1:0'], ['export']]) {
    const { code, stderr } = await cli([...command, '--db', db], { timeout: 20_000 });
    expect([code, stderr]).toEqual([2, expect.stringContaining('fleet.db-wal belongs to another database')]);
  }
  expect((await cli(['restore', '--db', db, `${out}.mistyped`])).code).toBe(2);
  expect(readFileSync(db).equals(readFileSync(out))).toBe(true);
  expect((await cli(['restore', '--db', db, out])).code).toBe(0);
  expect(await storedLines(db)).toHaveLength(300);
});

test('a restore does not bring back what was erased since the backup', async () => {
  const { db, out, backend, store } = await running();
  await store(1, 30);
  await cli(['backup', '--db', db, '--out', out]);
  await backend.stop();
  await withDatabase(db, `database.write((transaction) => eraseSpans(transaction, [['${STREAM}', 1, 20]], 0))`);
  expect((await cli(['restore', '--db', db, out])).stdout).toMatch(/holds 10 records.\n20 records .* erased/);
  expect(await storedLines(db)).toEqual(calls(21, 30).map((record) => JSON.stringify(record)));
});

describe('one zeroed page', () => {
  async function damaged(name: string) {
    const { db, out, backend, unit, store } = await running();
    await store(1, 300);
    await unit.send('status', status({ position: null, time: null }));
    await backend.shows('units/van-07', { backlog: 3 });
    await backend.stop();
    copyFileSync(db, out);
    await zeroRootPage(db, name);
    return { db, out };
  }

  test.each(['records', 'records_of_unit', 'units'])('in %s is blamed on the database', async (name) => {
    const backend = await testBackend(await damaged(name));
    backend.clock.nowMs += 3_600_000;
    const unit = await connectUnit(backend.brokerUrl);
    await unit.send('records', batch(calls(301, 310)));
    await until('the fault', async () => (await backend.get('units')).faults.length === 2);
    const health = await fetch(`${backend.pageUrl}healthz`);
    expect([health.status, await health.json()]).toEqual([503, { ok: false, broker: true, database: false }]);
    const { faults, units } = await backend.get('units');
    expect(faults[0]).toMatch(/^The database is damaged.*cantonnier restore/);
    expect(units.filter(({ attention, alarms }) => attention === 'act' || alarms.length > 0)).toEqual([]);
    expect([unit.acks, await backend.get('set-aside')]).toEqual([[], { setAside: [] }]);
  });

  test('is neither backed up nor restored, and a sound backup replaces it', async () => {
    const { db, out } = await damaged('records_of_unit');
    const before = readFileSync(out);
    for (const args of [
      ['backup', '--db', db, '--out', `${out}2`],
      ['restore', '--db', out, db],
    ]) {
      const { code, stderr } = await cli(args);
      expect([code, stderr]).toEqual([2, expect.stringContaining(`${db}: it is damaged`)]);
    }
    expect(readdirSync(dirname(db)).filter((name) => /partial|replaced|2$/.test(name))).toEqual([]);
    expect(readFileSync(out).subarray(100).equals(before.subarray(100))).toBe(true);
    writeFileSync(db, readFileSync(db).fill(0, 0, PAGE_BYTES));
    expect(await cli(['restore', '--db', db, out])).toMatchObject({ code: 0 });
    expect(await storedLines(db)).toHaveLength(300);
  });
});

test('what cannot be done is refused with its remedy, and leaves nothing', async () => {
  const folder = scratch();
  const [db, text] = [join(folder, 'fleet.db'), join(folder, 'records.jsonl')];
  writeFileSync(text, '{"v":1}\n');
  const url = 'postgres://me:s3cret@127.0.0.1:1/fleet';
  for (const [args, remedy] of [
    [['backup', '--db', url, '--out', 'fleet.dump'], 'pg_dump --format=custom --file=fleet.dump postgres://me@127'],
    [['restore', '--db', url, 'fleet.dump'], 'pg_restore --clean --if-exists --single-transaction'],
    [['restore', '--db', db, text], 'Name the file that "cantonnier backend" writes'],
    [['restore', '--db', text, text], 'this is the database itself'],
  ]) {
    const { code, stderr } = await cli(args);
    expect([code, stderr]).toEqual([2, expect.stringContaining(remedy)]);
  }
  rmSync(text);
  expect([existsSync(db), readdirSync(folder)]).toEqual([false, []]);
});

test.each(['deleted', 'replaced'])(
  'a backend whose file is %s under it acknowledges nothing, and says so',
  async (how) => {
    const { db, backend, unit, store } = await running();
    await store(1, 5);
    rmSync(db);
    if (how === 'replaced') writeFileSync(db, '');
    await unit.send('records', batch(calls(6, 10)));
    await until('the backend to be unhealthy', async () => (await fetch(`${backend.pageUrl}healthz`)).status === 503);
    expect(unit.acks.map(({ to }) => to)).toEqual([5]);
  },
);
