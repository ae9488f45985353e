import { execFileSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { postgresFolders } from '../../scripts/bench/ingest-postgres.ts';
import { storedLines, testBackend } from '../support/backend.ts';
import { installedUnit } from '../support/devices.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { lacksPostgres, usePostgres } from '../support/postgres.ts';
import { cli, run, scratch, until } from '../support/process.ts';
import { connectUnit } from '../support/scripted-unit.ts';
import { SQUARE_RECORDS, squareSurvey } from '../support/survey-files.ts';
import { findTool, lacks } from '../support/tools.ts';
import { access, batch, range, status } from '../support/unit-messages.ts';

/** The real backend gets all that a unit sends, although another runs on a copy of its database. */
async function expectNoneTaken(db: string, copy: string) {
  const broker = await startMosquitto();
  for (const location of [db, copy]) await testBackend({ db: location, broker: { url: broker.url } });
  const unit = await connectUnit(broker.url);
  for (const seq of range(1, 20)) await unit.send('records', batch([access(seq)]));
  await until('the acks of both', () => unit.acks.length === 40);
  expect(await storedLines(db)).toHaveLength(20);
}

describe.skipIf(lacks('mosquitto'))('on SQLite', () => {
  test('the built agent fills a restored database by itself', async () => {
    const broker = await startMosquitto();
    const [db, backup] = [join(scratch(), 'fleet.db'), join(scratch(), 'backup.db')];
    const unit = installedUnit({ more: `[mqtt]\nurl = "${broker.url}"\nflush_seconds = 1` });
    const drive = async () => {
      const agent = await unit.run();
      await unit.statusWhere('delivery', ({ backlog }) => backlog === 0);
      return agent;
    };
    const first = await testBackend({ db, broker: { url: broker.url } });
    const agent = await drive();
    await cli(['backup', '--db', db, '--out', backup]);
    await agent.stop();
    await (await drive()).stop();
    await first.stop();

    const restored = join(scratch(), 'fleet.db');
    await cli(['restore', '--db', restored, backup]);
    const all = (await unit.exported()).trimEnd().split('\n');
    expect((await storedLines(restored)).length).toBeLessThan(all.length - 2);
    await testBackend({ db: restored, broker: { url: broker.url } });
    await drive();
    await expect.poll(() => storedLines(restored), { timeout: 30_000 }).toEqual(expect.arrayContaining(all));
  });

  test('a backend on a copy of the file takes nothing from the real one', async () => {
    const { db, stop } = await testBackend();
    await stop();
    const copy = join(scratch(), 'fleet.db');
    copyFileSync(db, copy);
    await expectNoneTaken(db, copy);
  });
});

describe.skipIf(lacks('mosquitto') || lacksPostgres())('on PostgreSQL, with the commands of the manual', () => {
  const server = usePostgres();
  const dump = (db: string) => {
    const file = join(scratch(), 'fleet.dump');
    execFileSync(findTool('pg_dump', postgresFolders())!, ['--format=custom', `--file=${file}`, db]);
    return file;
  };
  const restore = async (db: string, file: string) => {
    const flags = ['--clean', '--if-exists', '--single-transaction', `--dbname=${db}`];
    expect(await run(findTool('pg_restore', postgresFolders())!, [...flags, file])).toMatchObject({ code: 0 });
  };

  test('a backend on a copy of the database takes nothing from the real one', async () => {
    const [db, copy] = [await server().createDatabase(), await server().createDatabase()];
    await (await testBackend({ db })).stop();
    await restore(copy, dump(db));
    await expectNoneTaken(db, copy);
  });

  test("a restore under a running backend shows in the canton's progress, and in what the unit is asked for", async () => {
    const db = await server().createDatabase();
    const backend = await testBackend({ db, survey: squareSurvey(scratch()).survey });
    const withSamples = (count: number) =>
      until(`${count} samples`, async () => (await backend.get('cantons')).cantons[0]?.checks.samples.value === count);
    const unit = await connectUnit(backend.brokerUrl);
    const file = dump(db);
    await unit.send('records', batch(SQUARE_RECORDS));
    await withSamples(3);

    await restore(db, file);
    // Newer records take the ids of those that were lost.
    await unit.send('records', batch(range(1, 9).map((seq) => access(seq, { stream: 'next', lat: 48, lon: 2 }))));
    await withSamples(0);
    const { stream } = SQUARE_RECORDS[0];
    await unit.send('status', status({ stream, acked: SQUARE_RECORDS.length }));
    expect((await until('the answer', () => unit.acks.find(({ missing }) => missing))).missing).toEqual([
      [stream, 1, SQUARE_RECORDS.length],
    ]);
    await unit.send('records', batch(SQUARE_RECORDS));
    await withSamples(3);
  });
});
