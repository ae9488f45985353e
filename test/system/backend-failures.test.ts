import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { backendProcess, storedLines } from '../support/backend.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { lacksPostgres, usePostgres } from '../support/postgres.ts';
import { scratch, until } from '../support/process.ts';
import { connectUnit } from '../support/scripted-unit.ts';
import { lacks } from '../support/tools.ts';
import { batch, calls, range } from '../support/unit-messages.ts';

const UNITS = 4;
const BATCHES = 40;
const RECORDS = 50;

/** Units that, like real ones, send again whatever is not acknowledged, and forget what is. */
async function fleet(url: string) {
  const units = await Promise.all(
    range(1, UNITS).map(async (number) => {
      const own = { unit: `van-${number}`, stream: `stream-${number}` };
      const batches = range(0, BATCHES - 1).map((index) => calls(index * RECORDS + 1, (index + 1) * RECORDS, own));
      return { ...(await connectUnit(url, own.unit)), batches };
    }),
  );
  const isAcked = ({ acks }, records) => acks.some(({ to }) => to === records.at(-1).seq);
  const linesOf = (keep) =>
    units
      .flatMap((unit) => unit.batches.filter((records) => keep(unit, records)).flat())
      .map((record) => JSON.stringify(record));
  const send = (from: number, to: number) =>
    Promise.all(
      units.flatMap((unit) =>
        unit.batches
          .slice(from, to)
          .filter((records) => !isAcked(unit, records))
          .map((records) => unit.send('records', batch(records))),
      ),
    );
  const delivered = (count: number) =>
    until(`${count} batches of each unit to be acknowledged`, () =>
      units.every((unit) => unit.batches.slice(0, count).every((records) => isAcked(unit, records))),
    );
  return { units, send, delivered, all: () => linesOf(() => true).sort(), acked: () => linesOf(isAcked) };
}

async function storedBy({ pageUrl }) {
  return Number(/records_total\{result="stored"\} (\d+)/.exec(await (await fetch(`${pageUrl}metrics`)).text())![1]);
}

/** Kills a backend at the next ack, while later batches are on their way. */
function killAtNextAck(units, backend) {
  for (const { client } of units) client.once('message', () => backend.child.kill('SIGKILL'));
  return backend.exited;
}

describe.skipIf(lacks('mosquitto'))('on SQLite', () => {
  test('a backend killed in mid-stream has stored all that it acknowledged, and the next one stores the rest', async () => {
    const { url } = await startMosquitto();
    const db = join(scratch(), 'fleet.db');
    const first = await backendProcess(['--db', db, '--broker', url]);
    const { units, send, delivered, all, acked } = await fleet(url);
    await Promise.all([killAtNextAck(units, first), send(0, BATCHES - 1)]);
    const stored = new Set(await storedLines(db));
    expect(acked().length).toBeGreaterThan(0);
    expect(acked().filter((line) => !stored.has(line))).toEqual([]);

    const second = await backendProcess(['--db', db, '--broker', url]);
    await send(0, BATCHES);
    await delivered(BATCHES);
    expect((await storedLines(db)).sort()).toEqual(all());
    expect(await second.stop()).toBe(0);
  });
});

describe.skipIf(lacks('mosquitto') || lacksPostgres())('on PostgreSQL', () => {
  const server = usePostgres();

  test('two backends share the work, and with one killed in mid-stream every record is stored exactly once', async () => {
    const broker = await startMosquitto();
    const db = await server().createDatabase();
    const [one, other] = await Promise.all([1, 2].map(() => backendProcess(['--db', db, '--broker', broker.url])));
    const { units, send, delivered, all } = await fleet(broker.url);
    await send(0, 10);
    await delivered(10);
    const shares = [await storedBy(one), await storedBy(other)];
    expect(Math.min(...shares)).toBeGreaterThan(0);
    expect(units.flatMap(({ acks }) => acks)).toHaveLength(UNITS * 10);

    await Promise.all([killAtNextAck(units, one), send(10, 30)]);
    await until('the broker to see it go', () =>
      /Client cantonnier_backend\S+ (closed|disconnected)/.test(broker.stderr()),
    );
    await send(0, BATCHES);
    await delivered(BATCHES);
    expect((await storedLines(db)).sort()).toEqual(all());
    expect(await other.get('set-aside')).toEqual({ setAside: [] });
  });

  test('while the database is down nothing is acknowledged and /healthz says so; afterwards nothing is missing', async () => {
    const { url } = await startMosquitto();
    const db = await server().createDatabase();
    const backend = await backendProcess(['--db', db, '--broker', url]);
    const { send, delivered, all, acked } = await fleet(url);
    await send(0, 10);
    await delivered(10);

    await server().crash();
    await send(10, BATCHES);
    await until('the fault to be logged', () => backend.stdout().includes('Cannot write to the database'));
    expect(await (await fetch(`${backend.pageUrl}healthz`)).json()).toEqual({
      ok: false,
      broker: true,
      database: false,
    });
    expect(await (await fetch(`${backend.pageUrl}metrics`)).text()).toMatch('cantonnier_database_up 0');
    expect(acked()).toHaveLength(UNITS * 10 * RECORDS);

    await server().start();
    await delivered(BATCHES);
    expect((await storedLines(db)).sort()).toEqual(all());
    expect((await fetch(`${backend.pageUrl}healthz`)).status).toBe(200);
  });
});
