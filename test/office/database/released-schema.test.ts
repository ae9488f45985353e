import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Libsql from 'libsql';
import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../../office/database/database.ts';
import { storedLines, testBackend } from '../../support/backend.ts';
import { lacksPostgres, usePostgres } from '../../support/postgres.ts';
import { scratch } from '../../support/process.ts';
import { connectUnit } from '../../support/scripted-unit.ts';
import { access, batch, status, STREAM, TEN } from '../../support/unit-messages.ts';

const DUMP = readFileSync(join(import.meta.dirname, '../../fixtures/backend-schema-1.sql'), 'utf8');
const MANUAL = readFileSync(join(import.meta.dirname, '../../../docs/fleet.md'), 'utf8');
const TABLES = ['records', 'units', 'commands', 'set_aside'];
/** A NUL, two in a row, one behind a backslash, the mere spelling of one, half a pair, and the stand-in itself. */
const ODD = ['a\0b', '\0\0', '\\\0', '\\u0000', '\ud800', '\ufffd'];
const oddLine = (seq: number) =>
  JSON.stringify(access(seq, { detail: ODD[seq % ODD.length] })).replace('\ufffd', '\\ufffd');
const oddLines = (from: number) => ODD.map((_, at) => oddLine(from + at));

/** The released dump, in the types that the release used on PostgreSQL. */
const FOR_POSTGRES = DUMP.replaceAll('INTEGER PRIMARY KEY', 'BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY')
  .replace('BLOB', 'BYTEA')
  .replace(/X'(\w+)'/g, "'\\x$1'")
  .replace(/^(INSERT INTO "(?:records|commands|set_aside)" VALUES\()\d+/gm, '$1DEFAULT');

function suite(released: () => Promise<string>, query: string) {
  test("every row comes through, is served, and the manual's query takes any text", async () => {
    const db = await released();
    const old = await openDatabase(db, 'write', [() => []]);
    onTestFinished(() => old.close());
    await old.write(async (transaction) => {
      await transaction.run('UPDATE units SET status = $1', [JSON.stringify(status())]);
      for (const [at, line] of oddLines(1).entries()) {
        await transaction.run(
          `INSERT INTO records (stream, seq, unit, kind, received_ms, body) VALUES ($1, $2, 'van-07', 'access', $3, $4)`,
          [STREAM, at + 1, TEN, line],
        );
      }
    });
    const before = await Promise.all(TABLES.map((table) => old.all(`SELECT * FROM ${table} ORDER BY 1`)));
    const exported = await storedLines(db);
    expect(exported.slice(-ODD.length)).toEqual(oddLines(1));

    const backend = await testBackend({ db });
    const migrated = await openDatabase(db, 'read');
    onTestFinished(() => migrated.close());
    for (const [at, table] of TABLES.entries()) {
      const rows = await migrated.all(`SELECT * FROM ${table} ORDER BY 1`);
      expect(rows.map((row) => (row.as_received ? { ...row, body: row.as_received } : row))).toMatchObject(before[at]);
    }
    expect(await backend.get('units/van-07')).toMatchObject({ backlog: 3, alarms: [{ code: 'bad-payload' }] });

    const unit = await connectUnit(backend.brokerUrl);
    await unit.send('records', batch([...oddLines(1), ...oddLines(7)]));
    await unit.acked(12);
    expect(await storedLines(db)).toEqual([...exported, ...oddLines(7)]);
    expect((await backend.get('set-aside')).setAside).toHaveLength(1);
    expect(MANUAL).toMatch(`\`${query}\``);
    const outcomes = await migrated.all(`SELECT ${query} AS outcome FROM records`);
    expect(outcomes.slice(-12)).toEqual(Array(12).fill({ outcome: 'success' }));
  });
}

describe('a database of the released schema, on SQLite', () => {
  suite(async () => {
    const db = join(scratch(), 'fleet.db');
    const file = new Libsql(db);
    file.exec(DUMP);
    file.close();
    return db;
  }, "body ->> 'outcome'");
});

describe.skipIf(lacksPostgres())('a database of the released schema, on PostgreSQL', () => {
  const server = usePostgres();
  suite(async () => {
    const db = await server().createDatabase();
    const client = new pg.Client(db);
    await client.connect();
    await client.query(FOR_POSTGRES).finally(() => client.end());
    return db;
  }, "body::json ->> 'outcome'");
});
