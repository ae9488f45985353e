import type { Reader, Transaction } from '../../database/sql.ts';

/** A message that one receiver has not taken yet. */
export interface Unsent {
  readonly id: number;
  readonly message: string;
  readonly nextMs: number;
  readonly failures: number;
  readonly fault: string | null;
}

/** What the watchers of all the backends remember together, as JSON. */
export async function readWatch(reader: Reader): Promise<string | null> {
  const [row] = await reader.all<{ memory: string }>('SELECT memory FROM watch');
  return row?.memory ?? null;
}

export async function writeWatch(transaction: Transaction, memory: string): Promise<void> {
  await transaction.run('DELETE FROM watch');
  await transaction.run('INSERT INTO watch VALUES ($1)', [memory]);
}

export async function addUnsent(
  transaction: Transaction,
  receiver: string,
  message: string,
  nowMs: number,
): Promise<void> {
  await transaction.run(
    'INSERT INTO notifications (receiver, message, created_ms, next_ms, failures) VALUES ($1, $2, $3, $3, 0)',
    [receiver, message, nowMs],
  );
}

/** A receiver gets its messages in order, so that "well again" never comes before the trouble. */
export async function oldestUnsent(reader: Reader, receiver: string): Promise<Unsent | undefined> {
  const rows = await reader.all<Unsent>(
    'SELECT id, message, next_ms AS "nextMs", failures, fault FROM notifications WHERE receiver = $1 ORDER BY id LIMIT 1',
    [receiver],
  );
  return rows[0];
}

export async function putOff(transaction: Transaction, { id, nextMs, failures, fault }: Unsent): Promise<void> {
  await transaction.run('UPDATE notifications SET next_ms = $2, failures = $3, fault = $4 WHERE id = $1', [
    id,
    nextMs,
    failures,
    fault,
  ]);
}

export async function removeUnsent(transaction: Transaction, id: number): Promise<void> {
  await transaction.run('DELETE FROM notifications WHERE id = $1', [id]);
}

export function unsentBefore(reader: Reader, createdMs: number): Promise<Pick<Unsent, 'id' | 'message' | 'fault'>[]> {
  return reader.all('SELECT id, message, fault FROM notifications WHERE created_ms < $1', [createdMs]);
}
