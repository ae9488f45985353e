import { createHash, randomBytes } from 'node:crypto';
import { InputError } from '../../config/input-error.ts';
import { withoutSecrets } from '../../config/secrets.ts';
import { messageOf } from '../../hal/errors.ts';
import { MIGRATIONS, type Migration } from './migrations.ts';
import type { Access, Database, Reader } from './sql.ts';

const LIST_TABLES = {
  sqlite: `SELECT name FROM sqlite_master WHERE type = 'table'`,
  postgres: `SELECT tablename AS name FROM pg_tables WHERE schemaname = ANY (current_schemas(false))`,
};

export const isPostgres = (location: string): boolean => /^postgres(ql)?:\/\//i.test(location);

async function connect(location: string, access: Access): Promise<Database> {
  if (isPostgres(location)) return (await import('./postgres.ts')).openPostgres(location);
  if (location === '' || /^[a-z][\w+.-]+:\/\//i.test(location)) {
    throw new InputError(`"${withoutSecrets(location)}" is no database. Give a file's path, or a postgres:// URL.`);
  }
  return (await import('./sqlite.ts')).openSqlite(location, access);
}

function foreign({ name }: Database): InputError {
  return new InputError(`${name}: this is not a cantonnier database. Name the one that "cantonnier backend" writes.`);
}

/** 0 where the schema can be created. */
async function schemaVersion(database: Database, reader: Reader, latest: number): Promise<number> {
  const tables = await reader.all<{ name: string }>(LIST_TABLES[database.engine]);
  if (!tables.some(({ name }) => name === 'cantonnier_schema')) {
    // A PostgreSQL database may well hold other tables, such as an extension's. A file with tables is someone else's.
    if (database.engine === 'sqlite' && tables.length > 0) throw foreign(database);
    return 0;
  }
  const [row] = await reader.all<{ version: number }>('SELECT version FROM cantonnier_schema');
  if (!row) throw foreign(database);
  if (row.version > latest) {
    throw new InputError(
      `${database.name}: a newer cantonnier wrote this database (schema ${row.version}; this one knows ${latest}). ` +
        'Upgrade cantonnier here.',
    );
  }
  return row.version;
}

/** All or nothing, and once only where several backends start together. */
async function migrate(database: Database, migrations: readonly Migration[]): Promise<void> {
  await database.write(async (transaction) => {
    const version = await schemaVersion(database, transaction, migrations.length);
    try {
      if (version === 0) {
        await transaction.run('CREATE TABLE cantonnier_schema (version BIGINT NOT NULL, database_id TEXT NOT NULL)');
        await transaction.run('INSERT INTO cantonnier_schema VALUES (0, $1)', [randomBytes(6).toString('hex')]);
      }
      for (const sql of migrations.slice(version).flatMap((migration) => migration(database.engine))) {
        await transaction.run(sql);
      }
    } catch (error) {
      throw new InputError(
        `${database.name}: cannot bring the schema from version ${version} to ${migrations.length} ` +
          `(${messageOf(error)}). Nothing was changed. Use a database of its own, which this user owns.`,
        { cause: error },
      );
    }
    await transaction.run('UPDATE cantonnier_schema SET version = $1', [migrations.length]);
  });
}

/** `location` is a file's path or a postgres:// URL. Only a writer creates or migrates the schema. */
export async function openDatabase(location: string, access: Access, migrations = MIGRATIONS): Promise<Database> {
  const database = await connect(location, access);
  try {
    const version = await schemaVersion(database, database, migrations.length);
    if (access === 'read' && version === 0) throw foreign(database);
    if (access === 'write' && version < migrations.length) await migrate(database, migrations);
    // From its first write on, a connection holds the lock by which `restore` knows that a file is in use.
    else if (access === 'write' && database.engine === 'sqlite') await database.write(() => Promise.resolve());
    return database;
  } catch (error) {
    await database.close();
    if (database.damage === null) throw error;
    const remedy = 'Put a sound backup in its place with "cantonnier restore".';
    throw new InputError(`${database.name}: it is damaged (${database.damage}). ${remedy}`, { cause: error });
  }
}

/** Opens it for one piece of work, and closes it whatever comes of that. */
export async function withDatabase<Result>(
  location: string,
  access: Access,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const database = await openDatabase(location, access);
  return work(database).finally(() => database.close());
}

/** Random, and the same in every copy of a database. */
export async function databaseId(reader: Reader): Promise<string> {
  const [row] = await reader.all<{ database_id: string }>('SELECT database_id FROM cantonnier_schema');
  if (!row) throw new Error('the table cantonnier_schema is empty. Restore the database from a backup.');
  return row.database_id;
}

/** The same for every backend of one database, and another for those of a copy. */
export async function instanceId(database: Database): Promise<string> {
  const place = createHash('sha256').update(await database.place());
  return `${await databaseId(database)}_${place.digest('hex').slice(0, 8)}`;
}
