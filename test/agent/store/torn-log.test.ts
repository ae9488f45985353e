import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Level } from 'level';
import { expect, it } from 'vitest';
import { recordInterrupted, recordOf, replaceIntent } from '../../../agent/cycle/turn-record.ts';
import { Journal } from '../../../agent/journal.ts';
import { wholeWrites } from '../../../agent/store/level-log.ts';
import { LevelMedium } from '../../../agent/store/level-medium.ts';
import { Store } from '../../../agent/store/store.ts';
import { realClock } from '../../../hal/clock.ts';
import { scratch } from '../../support/process.ts';

const BLOCK_BYTES = 32_768;
const logOf = (folder: string) =>
  join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.log'))!,
  );

const intent = (dial: number) => ({
  kind: 'access',
  time: `2027-06-15T07:0${dial}:00.000Z`,
  operator: 'orange',
  imei: '356938035643809',
  lat: 44.7,
  lon: 3.8,
  speedKmh: 50,
  odometerM: dial,
});

async function boot(dataDir: string, stream: string) {
  const damage = [];
  const store = new Store(new LevelMedium(dataDir), (found) => damage.push(found));
  const journal = new Journal(stream, store, realClock, () => null);
  await journal.open();
  await recordInterrupted(journal);
  return { store, journal, damage };
}

it('gives each dial exactly one record, wherever its last two commits are cut', { timeout: 300_000 }, async () => {
  const original = scratch();
  const { store, journal } = await boot(original, 'aa');
  const logBytes = () => statSync(logOf(join(original, 'records'))).size;
  const intend = (dial) => journal.remember(({ intents }) => ({ intents: { ...intents, [dial]: intent(dial) } }));
  const finish = (dial) => replaceIntent(journal, `${dial}`, recordOf(intent(dial), { reason: 'ringback' }));
  await intend(1);
  await finish(1);
  // So that the last commit lies across two blocks.
  await store.commit(null, { padding: 'x'.repeat(BLOCK_BYTES - logBytes() - 500) });
  const [start, witness] = [logBytes(), readFileSync(join(original, 'witness'))];
  await intend(2);
  // The modem dials only once this much is synced.
  const dialledAt = logBytes();
  await finish(2);
  await store.close();
  const log = readFileSync(logOf(join(original, 'records')));
  expect([dialledAt < BLOCK_BYTES, log.length > BLOCK_BYTES]).toEqual([true, true]);

  const folder = scratch();
  const reasonsAfterCut = async (bytes: number) => {
    const dataDir = join(folder, `${bytes}`);
    cpSync(original, dataDir, { recursive: true });
    writeFileSync(logOf(join(dataDir, 'records')), log.subarray(0, bytes));
    writeFileSync(join(dataDir, 'witness'), witness);
    const again = await boot(dataDir, 'bb');
    const records = (await again.store.read([1, 9])).map(({ json }) => JSON.parse(json));
    await again.store.close();
    const second = bytes === log.length ? ['ringback'] : bytes >= dialledAt ? ['interrupted'] : [];
    expect({ bytes, damage: again.damage, records: records.map(({ time, reason }) => [time, reason]) }).toEqual({
      bytes,
      damage: [],
      records: ['ringback', ...second].map((reason, at) => [intent(at + 1).time, reason]),
    });
  };
  const cuts = Array.from({ length: log.length - start + 1 }, (_, at) => start + at);
  while (cuts.length > 0) await Promise.all(cuts.splice(0, 8).map(reasonsAfterCut));
});

it('reads from a log of LevelDB every write but the one with a damaged byte', async () => {
  const folder = scratch();
  const writes = [
    [['a', 'é'.repeat(100)]],
    [
      ['b', 'x'.repeat(2 * BLOCK_BYTES)],
      ['a', null],
    ],
    [['c', '']],
  ];
  const database = new Level(folder);
  const ends = [];
  for (const changes of writes) {
    await database.batch(changes.map(([key, value]) => ({ type: value === null ? 'del' : 'put', key, value })));
    ends.push(statSync(logOf(folder)).size);
  }
  await database.close();
  const log = readFileSync(logOf(folder));
  expect(wholeWrites(log)).toEqual(writes);

  const headers = [0, ends[0], BLOCK_BYTES, 2 * BLOCK_BYTES, ends[1]];
  for (const at of headers.flatMap((start) => [0, 4, 5, 6, 7, 16, 20].map((offset) => start + offset))) {
    const damaged = Buffer.from(log);
    damaged[at]! ^= 1;
    expect(wholeWrites(damaged), `byte ${at}`).toEqual(
      writes.toSpliced(
        ends.findIndex((end) => at < end),
        1,
      ),
    );
  }
});

it('does not keep a change whose write failed and reached the card all the same', async () => {
  const dataDir = scratch();
  const medium = new LevelMedium(dataDir);
  const store = new Store(medium, () => undefined);
  const journal = new Journal('aa', store, realClock, () => null);
  await journal.open();
  const write = medium.write.bind(medium);
  medium.write = (...args) => write(...args).then(() => Promise.reject(new Error('the sync failed')));
  expect(await journal.remember(() => ({ paused: true }))).toBe(false);
  medium.write = write;
  await journal.event('later');
  await store.close();

  const again = await boot(dataDir, 'bb');
  await again.store.close();
  expect(again.journal.memory.paused).toBe(false);
});
