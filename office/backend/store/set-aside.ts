import { createHash } from 'node:crypto';
import type { SetAsideKind, SetAsideView } from '../api.ts';
import { iso } from '../time.ts';
import type { Reader, Transaction } from '../../database/sql.ts';

export interface SetAside {
  readonly unit: string;
  readonly channel: string;
  readonly kind: SetAsideKind;
  readonly reason: string;
  readonly content: Uint8Array;
}

/** What nobody has dismissed yet. */
export interface SetAsideCount {
  readonly unit: string;
  readonly kind: SetAsideKind;
  readonly count: number;
  readonly sinceMs: number;
}

// A refused payload is not acknowledged, so its unit still has it and these limits lose nothing. A line of an
// acknowledged batch may be the last copy, so it is kept whole and for ever.
export const KEPT_PAYLOAD_BYTES = 1 << 20;
export const KEPT_PAYLOADS_A_UNIT = 100;

interface SetAsideRow {
  id: number;
  unit: string;
  channel: string;
  kind: SetAsideKind;
  reason: string;
  first_ms: number;
  last_ms: number;
  times: number;
  bytes: number;
  dismissed_ms: number | null;
}

/** The same bytes from the same unit are kept once, and counted. */
export async function keepAside(transaction: Transaction, items: readonly SetAside[], nowMs: number): Promise<void> {
  for (const { unit, channel, kind, reason, content } of items) {
    const digest = createHash('sha256').update(`${unit}/${channel}/${kind}/`).update(content).digest('hex');
    const kept = Buffer.from(kind === 'payload' ? content.subarray(0, KEPT_PAYLOAD_BYTES) : content);
    await transaction.run(
      `INSERT INTO set_aside (digest, unit, channel, kind, reason, first_ms, last_ms, times, bytes, content)
       VALUES ($1, $2, $3, $4, $5, $6, $6, 1, $7, $8)
       ON CONFLICT (digest) DO UPDATE SET times = set_aside.times + 1, last_ms = excluded.last_ms`,
      [digest, unit, channel, kind, reason, nowMs, content.length, kept],
    );
  }
  for (const unit of new Set(items.filter(({ kind }) => kind === 'payload').map((item) => item.unit))) {
    await transaction.run(
      `DELETE FROM set_aside WHERE unit = $1 AND kind = 'payload' AND id <=
        (SELECT id FROM set_aside WHERE unit = $1 AND kind = 'payload' ORDER BY id DESC LIMIT 1 OFFSET $2)`,
      [unit, KEPT_PAYLOADS_A_UNIT],
    );
  }
}

export interface ListQuery {
  readonly unit?: string | undefined;
  readonly limit: number;
}

/** Newest first, and only those before the id `before` where it is given. */
export async function listSetAside(
  reader: Reader,
  { unit, limit, before = Number.MAX_SAFE_INTEGER }: ListQuery & { readonly before?: number | undefined },
): Promise<SetAsideView[]> {
  const rows = await reader.all<SetAsideRow>(
    `SELECT id, unit, channel, kind, reason, first_ms, last_ms, times, bytes, dismissed_ms FROM set_aside
     WHERE id < $2 ${unit === undefined ? '' : 'AND unit = $3'} ORDER BY id DESC LIMIT $1`,
    [limit, before, ...(unit === undefined ? [] : [unit])],
  );
  return rows.map(({ first_ms, last_ms, dismissed_ms, ...row }) => ({
    ...row,
    first: iso(first_ms),
    last: iso(last_ms),
    dismissed: dismissed_ms !== null,
  }));
}

export async function setAsideContent(reader: Reader, id: number): Promise<Uint8Array<ArrayBuffer> | undefined> {
  const [row] = await reader.all<{ content: ArrayBuffer }>('SELECT content FROM set_aside WHERE id = $1', [id]);
  return row && new Uint8Array(row.content);
}

export function countSetAside(reader: Reader): Promise<SetAsideCount[]> {
  return reader.all(
    `SELECT unit, kind, count(*) AS count, min(first_ms) AS "sinceMs" FROM set_aside
     WHERE dismissed_ms IS NULL GROUP BY unit, kind ORDER BY unit, kind`,
  );
}

/** Clears the alarms and keeps the content. Gives the number of items. */
export function dismissSetAside(transaction: Transaction, unit: string, nowMs: number): Promise<number> {
  return transaction.run('UPDATE set_aside SET dismissed_ms = $2 WHERE unit = $1 AND dismissed_ms IS NULL', [
    unit,
    nowMs,
  ]);
}
