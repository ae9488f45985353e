import pg from 'pg';
import { InputError } from '../../config/input-error.ts';
import { withoutSecrets } from '../../config/secrets.ts';
import { binaryArray } from './postgres-array.ts';
import { storable, type Database, type SqlValue, type Transaction } from './sql.ts';

/** Any number will do, as long as every backend uses the same. */
const WRITERS_LOCK = 2007_0178;
const DEADLINE_MS = 60_000;

// The local settings matter: an ack promises that the records are on disk, and a frozen backend must give up its turn.
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL synchronous_commit = on;
  SET LOCAL idle_in_transaction_session_timeout = ${DEADLINE_MS / 2};
  SELECT pg_advisory_xact_lock(${WRITERS_LOCK})`;

/** Every bigint here (ids, seq, milliseconds) is a safe integer. */
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);

/** A broken connection fails the query that is using it, which is where it is handled. */
const ignore = (): void => undefined;

function statements(client: pg.Pool | pg.PoolClient): Transaction {
  return {
    all: async <Row>(sql: string, params: readonly SqlValue[] = []) =>
      (await client.query(sql, params.map(storable))).rows as Row[],
    run: async (sql, params = []) => (await client.query(sql, params.map(storable))).rowCount ?? 0,
    async insert({ name, columns, onConflict }, rows) {
      const arrays = Object.values(columns).map((type, index) => `$${index + 1}::${type}[]`);
      const { rowCount } = await client.query(
        `INSERT INTO ${name} (${Object.keys(columns).join()}) SELECT * FROM unnest(${arrays.join()}) ON CONFLICT ${onConflict}`,
        Object.values(columns).map((type, index) =>
          binaryArray(
            type,
            rows.map((row) => storable(row[index] ?? null)),
          ),
        ),
      );
      return rowCount ?? 0;
    },
  };
}

async function write<Result>(pool: pg.Pool, work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
  const client = await pool.connect();
  try {
    await client.query(BEGIN);
    const result = await work(statements(client));
    await client.query('COMMIT');
    client.release();
    return result;
  } catch (error) {
    // Closing the connection rolls back, also where the server no longer answers.
    client.release(true);
    throw error;
  }
}

function connectionError(name: string, error: unknown): Error {
  const { code = '', message } = error as NodeJS.ErrnoException;
  if (code === '3D000') return new InputError(`${name}: ${message}. Create it with createdb, or check its name.`);
  if (code.startsWith('28') || /password/.test(message)) {
    return new InputError(`${name}: ${message}. Check the user, and the password in the URL or in PGPASSWORD.`);
  }
  if (code === 'ERR_INVALID_URL') return new InputError(`${name}: write it as postgres://user@host:5432/database.`);
  return new Error(`${name}: cannot reach PostgreSQL (${message || code}). Check the address and that it is running.`);
}

export async function openPostgres(url: string): Promise<Database> {
  const name = withoutSecrets(url);
  const pool = new pg.Pool({
    connectionString: url,
    application_name: 'cantonnier',
    max: 4,
    connectionTimeoutMillis: 10_000,
    query_timeout: DEADLINE_MS,
    keepAlive: true,
    types,
  });
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  const reader = statements(pool);
  try {
    const [server] = await reader.all<{ server_encoding: string }>('SHOW server_encoding');
    if (server?.server_encoding !== 'UTF8') {
      throw new InputError(`${name}: its encoding is not UTF8. Create it with "createdb -E UTF8 -T template0".`);
    }
  } catch (error) {
    await pool.end();
    throw error instanceof InputError ? error : connectionError(name, error);
  }
  return {
    engine: 'postgres',
    name,
    damage: null,
    async place() {
      // A dump restored on the same server has another oid, and a server made from a copy of the files another start.
      const rows = await reader.all(
        `SELECT oid::text, extract(epoch FROM pg_postmaster_start_time())::text AS started
         FROM pg_database WHERE datname = current_database()`,
      );
      return JSON.stringify(rows);
    },
    all: (sql, params) => reader.all(sql, params),
    write: (work) => write(pool, work),
    close: () => pool.end(),
  };
}
