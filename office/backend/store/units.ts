import type { Presence } from '../../../agent/messages/delivery.ts';
import { statusSchema, type Status } from '../../../agent/messages/status.ts';
import { NO_SIGNS, withSighting, type Sighting, type Signs } from '../signs.ts';
import { later } from '../time.ts';
import { allForKeys, type Reader, type Table, type Transaction } from '../../database/sql.ts';

/** What one message says about its unit. */
export interface UnitNews {
  readonly unit: string;
  readonly contactMs: number | null;
  readonly lastCallMs: number | null;
  readonly presence?: { readonly value: Presence; readonly retained: boolean };
  /** The text is as it came, with the fields that this version does not know. */
  readonly status?: { readonly text: string; readonly state: string; readonly sighting: Sighting };
}

export interface KnownUnit {
  readonly unit: string;
  readonly presence: Presence | null;
  readonly presenceMs: number | null;
  readonly contactMs: number | null;
  readonly lastCallMs: number | null;
  readonly status: Status | null;
  /** Since when its statuses have given the same state. */
  readonly stateMs: number | null;
  readonly signs: Signs;
  /** Someone has said that it belongs to the fleet. */
  readonly isExpected: boolean;
}

interface UnitRow {
  unit: string;
  presence: Presence | null;
  presence_ms: number | null;
  contact_ms: number | null;
  last_call_ms: number | null;
  status: string | null;
  state_ms: number | null;
  signs: string | null;
  expected_ms: number | null;
}

const keepLater = (column: string): string =>
  `${column} = CASE WHEN excluded.${column} > coalesce(units.${column}, 0) THEN excluded.${column} ELSE units.${column} END`;

const UNITS: Table = {
  name: 'units',
  columns: {
    unit: 'text',
    contact_ms: 'bigint',
    last_call_ms: 'bigint',
    status: 'text',
    state: 'text',
    state_ms: 'bigint',
    signs: 'text',
  },
  onConflict: `(unit) DO UPDATE SET ${keepLater('contact_ms')}, ${keepLater('last_call_ms')},
    status = coalesce(excluded.status, units.status),
    signs = coalesce(excluded.signs, units.signs),
    state = coalesce(excluded.state, units.state),
    state_ms = CASE WHEN excluded.state IS NULL OR excluded.state = units.state
      THEN units.state_ms ELSE excluded.state_ms END`,
};

/** One item for each unit, since a statement may change a row only once. */
function merged(news: readonly UnitNews[]): UnitNews[] {
  const byUnit = new Map<string, UnitNews>();
  for (const next of news) {
    const { unit, contactMs, lastCallMs, status } = byUnit.get(next.unit) ?? next;
    byUnit.set(unit, {
      unit,
      contactMs: later(contactMs, next.contactMs),
      lastCallMs: later(lastCallMs, next.lastCallMs),
      status: next.status ?? status,
    });
  }
  return [...byUnit.values()];
}

export const signsIn = (stored: string | null): Signs => (stored === null ? NO_SIGNS : (JSON.parse(stored) as Signs));

/** One column of those units that have it. */
async function columnOf(
  reader: Reader,
  column: 'signs' | 'status',
  units: readonly string[],
): Promise<Map<string, string>> {
  const sql = `SELECT unit, ${column} AS text FROM units WHERE ${column} IS NOT NULL AND unit`;
  const rows = await allForKeys<{ unit: string; text: string }>(reader, sql, units);
  return new Map(rows.map(({ unit, text }) => [unit, text]));
}

/** The last status of each, as it came. */
export function statusTextsOf(reader: Reader, units: readonly string[]): Promise<Map<string, string>> {
  return columnOf(reader, 'status', units);
}

/** Of the units that this news is about, and that have ever sent a status. It stores nothing. */
export async function signsAfter(reader: Reader, news: readonly UnitNews[]): Promise<Map<string, Signs>> {
  const stored = await columnOf(
    reader,
    'signs',
    news.map(({ unit }) => unit),
  );
  const signs = new Map([...stored].map(([unit, text]) => [unit, signsIn(text)]));
  for (const { unit, status } of news) {
    if (status) signs.set(unit, withSighting(signs.get(unit) ?? NO_SIGNS, status.sighting));
  }
  return signs;
}

/** The status that the broker retains, and repeats at each subscription, may be older than one that came in a batch. */
function withoutOutdated(news: UnitNews, signs: Signs | undefined): UnitNews {
  const { stream, uptimeS = 0 } = news.status?.sighting ?? {};
  const isOutdated = signs?.runs.some((run) => run.stream === stream && run.uptimeS > uptimeS);
  return isOutdated ? { ...news, status: undefined } : news;
}

/** Gives the signs of each unit that has sent a status. */
export async function noteNews(
  transaction: Transaction,
  news: readonly UnitNews[],
  nowMs: number,
): Promise<Map<string, Signs>> {
  const signs = await signsAfter(
    transaction,
    news.filter(({ status }) => status),
  );
  if (news.length === 0) return signs;
  const current = news.map((item) => withoutOutdated(item, signs.get(item.unit)));
  const rows = merged(current).map(({ unit, contactMs, lastCallMs, status }) => {
    // One call dated in the future would otherwise hide every later stall.
    const callMs = lastCallMs && Math.min(lastCallMs, nowMs);
    const ofStatus = status
      ? [status.text, status.state, contactMs ?? nowMs, JSON.stringify(signs.get(unit))]
      : [null, null, null, null];
    return [unit, contactMs, callMs, ...ofStatus];
  });
  await transaction.insert(UNITS, rows);
  for (const { unit, presence } of news) {
    if (presence === undefined) continue;
    // The broker repeats a retained presence at every subscription, which is no news unless it differs.
    await transaction.run(
      `UPDATE units SET presence = $2, presence_ms = $3
       WHERE unit = $1 ${presence.retained ? `AND coalesce(presence, '') <> $2` : ''}`,
      [unit, presence.value, nowMs],
    );
  }
  return signs;
}

function knownUnit(row: UnitRow): KnownUnit {
  return {
    unit: row.unit,
    presence: row.presence,
    presenceMs: row.presence_ms,
    contactMs: row.contact_ms,
    lastCallMs: row.last_call_ms,
    stateMs: row.state_ms,
    signs: signsIn(row.signs),
    isExpected: row.expected_ms !== null,
    // Parsed again because another version of the backend may have stored it.
    status: row.status === null ? null : (statusSchema.safeParse(JSON.parse(row.status)).data ?? null),
  };
}

const IN_SERVICE = '(retired_ms IS NULL OR contact_ms > retired_ms)';

/** A retired unit is left out until it is heard again. */
export async function listUnits(reader: Reader): Promise<KnownUnit[]> {
  return (await reader.all<UnitRow>(`SELECT * FROM units WHERE ${IN_SERVICE} ORDER BY unit`)).map(knownUnit);
}

export async function listUnitIds(reader: Reader): Promise<string[]> {
  const rows = await reader.all<{ unit: string }>(`SELECT unit FROM units WHERE ${IN_SERVICE} ORDER BY unit`);
  return rows.map(({ unit }) => unit);
}

export async function findUnit(reader: Reader, unit: string): Promise<KnownUnit | undefined> {
  return (await reader.all<UnitRow>('SELECT * FROM units WHERE unit = $1', [unit])).map(knownUnit)[0];
}

/** A contact that a wrong or simulated clock has dated in the future would pass for one made since. */
export async function retireUnit(transaction: Transaction, unit: string, nowMs: number): Promise<void> {
  await transaction.run(
    'UPDATE units SET retired_ms = $2, contact_ms = CASE WHEN contact_ms > $2 THEN $2 ELSE contact_ms END WHERE unit = $1',
    [unit, nowMs],
  );
}

/** Lists a unit before it is first heard, or a retired one again. */
export async function expectUnit(transaction: Transaction, unit: string, nowMs: number): Promise<void> {
  await transaction.run(
    `INSERT INTO units (unit, expected_ms) VALUES ($1, $2)
     ON CONFLICT (unit) DO UPDATE SET expected_ms = excluded.expected_ms, retired_ms = NULL`,
    [unit, nowMs],
  );
}
