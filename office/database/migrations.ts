import { MAKE_POSTGRES_ROWS_QUERYABLE } from './queryable.ts';
import type { Database } from './sql.ts';

export type Migration = (engine: Database['engine']) => readonly string[];

/** A text that both engines sort alike, by its bytes. */
const keyType = (engine: Database['engine']): string => (engine === 'sqlite' ? 'TEXT' : 'TEXT COLLATE "C"');

function firstSchema(engine: Database['engine']): readonly string[] {
  const isSqlite = engine === 'sqlite';
  const id = isSqlite ? 'id INTEGER PRIMARY KEY' : 'id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY';
  const key = keyType(engine);
  return [
    `CREATE TABLE records (
      ${id},
      stream ${key} NOT NULL,
      seq BIGINT NOT NULL,
      unit ${key} NOT NULL,
      kind TEXT NOT NULL,
      operator TEXT,
      received_ms BIGINT NOT NULL,
      body TEXT NOT NULL,
      UNIQUE (stream, seq))`,
    `CREATE INDEX records_of_unit ON records (unit, id)`,
    `CREATE TABLE units (
      unit ${key} PRIMARY KEY,
      presence TEXT,
      presence_ms BIGINT,
      contact_ms BIGINT,
      last_call_ms BIGINT,
      status TEXT,
      state TEXT,
      state_ms BIGINT,
      retired_ms BIGINT)`,
    `CREATE TABLE commands (
      ${id},
      command_id ${key} NOT NULL UNIQUE,
      unit ${key} NOT NULL,
      name TEXT NOT NULL,
      args TEXT NOT NULL,
      created_ms BIGINT NOT NULL,
      expires_ms BIGINT NOT NULL,
      sent_ms BIGINT NOT NULL,
      state TEXT NOT NULL,
      state_ms BIGINT NOT NULL,
      settled_by TEXT,
      reason TEXT,
      result TEXT)`,
    `CREATE INDEX commands_of_unit ON commands (unit, id)`,
    `CREATE INDEX open_commands ON commands (id) WHERE settled_by IS NULL`,
    `CREATE TABLE set_aside (
      ${id},
      digest ${key} NOT NULL UNIQUE,
      unit ${key} NOT NULL,
      channel TEXT NOT NULL,
      kind TEXT NOT NULL,
      reason TEXT NOT NULL,
      first_ms BIGINT NOT NULL,
      last_ms BIGINT NOT NULL,
      times BIGINT NOT NULL,
      dismissed_ms BIGINT,
      bytes BIGINT NOT NULL,
      content ${isSqlite ? 'BLOB' : 'BYTEA'} NOT NULL)`,
    `CREATE INDEX set_aside_of_unit ON set_aside (unit, id)`,
  ];
}

/** `pg_restore --clean` of an older dump puts the version back and leaves this table, hence IF NOT EXISTS. */
function absences(engine: Database['engine']): readonly string[] {
  const key = keyType(engine);
  return [
    `CREATE TABLE IF NOT EXISTS absences (
      stream ${key} NOT NULL,
      from_seq BIGINT NOT NULL,
      to_seq BIGINT NOT NULL,
      reason TEXT NOT NULL,
      unit ${key} NOT NULL,
      day TEXT,
      noted_ms BIGINT NOT NULL,
      dismissed_ms BIGINT,
      PRIMARY KEY (stream, from_seq, to_seq, reason, unit))`,
    `CREATE INDEX IF NOT EXISTS gone_records ON absences (unit, day) WHERE reason = 'gone'`,
  ];
}

/** The index of passages.ts and mentions.ts. Any that an older dump has left is of other records, and the backend fills it anew. */
function passages(engine: Database['engine']): readonly string[] {
  const key = keyType(engine);
  return [
    `DROP TABLE IF EXISTS passages`,
    `DROP TABLE IF EXISTS passages_mark`,
    `DROP TABLE IF EXISTS mentions`,
    `CREATE TABLE passages (
      stream ${key} NOT NULL,
      unit ${key} NOT NULL,
      hour_ms BIGINT NOT NULL,
      square BIGINT NOT NULL,
      from_seq BIGINT NOT NULL,
      to_seq BIGINT NOT NULL,
      last_id BIGINT NOT NULL,
      PRIMARY KEY (stream, unit, hour_ms, square))`,
    `CREATE INDEX passages_by_hour ON passages (hour_ms, unit)`,
    `CREATE INDEX passages_by_square ON passages (square)`,
    `CREATE INDEX passages_by_arrival ON passages (last_id)`,
    `CREATE TABLE passages_mark (edition TEXT NOT NULL, record_id BIGINT NOT NULL, record_stamp TEXT NOT NULL)`,
    `CREATE TABLE mentions (
      of_stream ${key} NOT NULL,
      stream ${key} NOT NULL,
      seq BIGINT NOT NULL,
      kind TEXT NOT NULL,
      PRIMARY KEY (of_stream, stream, seq))`,
    `CREATE INDEX mentions_by_stream ON mentions (stream, seq)`,
  ];
}

/** What the backend has concluded from a unit's statuses, and whether someone has said that it is expected. */
const UNIT_COLUMNS = ['ALTER TABLE units ADD COLUMN signs TEXT', 'ALTER TABLE units ADD COLUMN expected_ms BIGINT'];

const linesAsReceived: Migration = (engine) => [
  'ALTER TABLE records ADD COLUMN as_received TEXT',
  ...(engine === 'postgres' ? [MAKE_POSTGRES_ROWS_QUERYABLE] : []),
];

const ERASURES = `CREATE TABLE IF NOT EXISTS erasures (
  erasure_id TEXT PRIMARY KEY,
  erased_ms BIGINT NOT NULL,
  unit TEXT,
  from_day TEXT,
  to_day TEXT,
  timezone TEXT NOT NULL)`;

/** What has been told, and the messages that wait for a receiver. An id is never used twice. */
const notifications: Migration = (engine) => [
  'CREATE TABLE IF NOT EXISTS watch (memory TEXT NOT NULL)',
  `CREATE TABLE IF NOT EXISTS notifications (
    id ${engine === 'sqlite' ? 'INTEGER PRIMARY KEY AUTOINCREMENT' : 'BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY'},
    receiver TEXT NOT NULL,
    message TEXT NOT NULL,
    created_ms BIGINT NOT NULL,
    next_ms BIGINT NOT NULL,
    failures BIGINT NOT NULL,
    fault TEXT)`,
];

/** The seals whose records have not all come yet, and the keys that each unit has shown. */
function seals(engine: Database['engine']): readonly string[] {
  const key = keyType(engine);
  return [
    `CREATE TABLE IF NOT EXISTS waiting_seals (
      stream ${key} NOT NULL,
      seq BIGINT NOT NULL,
      of_stream ${key} NOT NULL,
      from_seq BIGINT NOT NULL,
      to_seq BIGINT NOT NULL,
      PRIMARY KEY (stream, seq))`,
    `CREATE INDEX IF NOT EXISTS waiting_seals_of_stream ON waiting_seals (of_stream)`,
    `CREATE TABLE IF NOT EXISTS seal_keys (
      unit ${key} NOT NULL,
      fingerprint TEXT NOT NULL,
      is_first BIGINT NOT NULL,
      PRIMARY KEY (unit, fingerprint))`,
  ];
}

const secondSchema: Migration = (engine) => [
  ...absences(engine),
  ...passages(engine),
  ...UNIT_COLUMNS,
  ...linesAsReceived(engine),
  ERASURES,
  ...notifications(engine),
  ...seals(engine),
];

/** The schema's version is the number of these that have run. Add to the end; never change one that is released. */
export const MIGRATIONS: readonly Migration[] = [firstSchema, secondSchema];
