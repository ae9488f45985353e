import { join } from 'node:path';
import { describe, onTestFinished } from 'vitest';
import { openDatabase } from '../../office/database/database.ts';
import { indexRecords } from '../../office/database/passages.ts';
import { insertRecords } from '../../office/database/records.ts';
import { lacksPostgres, usePostgres } from './postgres.ts';
import { scratch } from './process.ts';
import { TEN } from './unit-messages.ts';

/** A database that a test fills, and indexes as the backend would. */
async function indexedDatabase(db: string) {
  const database = await openDatabase(db, 'write');
  onTestFinished(() => database.close());
  const insert = (records: readonly object[]) => {
    const received = records.map((record) => ({ record, line: JSON.stringify(record) }));
    return database.write((transaction) => insertRecords(transaction, received, TEN));
  };
  const index = async () => {
    while (await database.write((transaction) => indexRecords(transaction, 700)));
  };
  return { db, database, insert, index, store: (records: readonly object[]) => insert(records).then(index) };
}

export function onBothEngines(suite: (fresh: () => ReturnType<typeof indexedDatabase>) => void) {
  describe('on SQLite', () => suite(() => indexedDatabase(join(scratch(), 'fleet.db'))));
  describe.skipIf(lacksPostgres())('on PostgreSQL', () => {
    const server = usePostgres();
    suite(async () => indexedDatabase(await server().createDatabase()));
  });
}
