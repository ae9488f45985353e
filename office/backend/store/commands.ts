import type { Command, Reply } from '../../../agent/messages/command.ts';
import type { Presence } from '../../../agent/messages/delivery.ts';
import type { CommandDetail, CommandState, CommandView } from '../api.ts';
import type { Coded, FailureValues } from '../codes.ts';
import { failureText } from '../page/words/faults.ts';
import { failureOf } from '../recognise.ts';
import { iso } from '../time.ts';
import type { ListQuery } from './set-aside.ts';
import { signsIn } from './units.ts';
import type { Reader, Transaction } from '../../database/sql.ts';

/** From the `reply` topic, or from the event record that the command left. */
export interface UnitReply extends Omit<Reply, 'result'> {
  readonly unit: string;
  readonly resultJson?: string | undefined;
}

/** A command that neither its unit nor the backend has settled. */
export interface OpenCommand {
  readonly unit: string;
  readonly command: Command;
  readonly state: CommandState;
  readonly stateMs: number;
  readonly createdMs: number;
  readonly expiresMs: number;
  readonly sentMs: number;
  readonly presence: Presence | null;
  readonly presenceMs: number | null;
  readonly contactMs: number | null;
  /** How wrong its unit's clock is known to be. */
  readonly aheadMs: number;
}

interface CommandRow {
  command_id: string;
  unit: string;
  name: string;
  args: string;
  created_ms: number;
  expires_ms: number;
  sent_ms: number;
  state: CommandState;
  state_ms: number;
  reason: string | null;
  has_result: number;
}

const COLUMNS = `command_id, commands.unit, name, args, created_ms, expires_ms, sent_ms, reason,
  commands.state, commands.state_ms, CASE WHEN result IS NULL THEN 0 ELSE 1 END AS has_result`;

function envelope(row: CommandRow): Command {
  const args = JSON.parse(row.args) as Command['args'];
  return { id: row.command_id, name: row.name, expires: iso(row.expires_ms), args };
}

function view(row: CommandRow): CommandView {
  return {
    ...envelope(row),
    unit: row.unit,
    created: iso(row.created_ms),
    state: row.state,
    updated: iso(row.state_ms),
    reason: row.reason,
    reasonCode: row.reason === null ? null : failureOf(row.reason),
    hasResult: row.has_result === 1,
  };
}

export async function addCommand(
  transaction: Transaction,
  unit: string,
  { id, name, args, expires }: Command,
  nowMs: number,
): Promise<CommandView> {
  const [row] = await transaction.all<CommandRow>(
    `INSERT INTO commands (command_id, unit, name, args, expires_ms, created_ms, state_ms, sent_ms, state)
     VALUES ($1, $2, $3, $4, $5, $6, $6, 0, 'waiting') RETURNING *, 0 AS has_result`,
    [id, unit, name, JSON.stringify(args), Date.parse(expires), nowMs],
  );
  if (!row) throw new Error(`the command ${id} was not stored`);
  return view(row);
}

interface UnitColumns {
  presence: Presence | null;
  presence_ms: number | null;
  contact_ms: number | null;
  signs: string | null;
}

/** Oldest first. */
export async function openCommands(reader: Reader): Promise<OpenCommand[]> {
  const rows = await reader.all<CommandRow & UnitColumns>(
    `SELECT ${COLUMNS}, presence, presence_ms, contact_ms, signs
     FROM commands LEFT JOIN units ON units.unit = commands.unit
     WHERE settled_by IS NULL ORDER BY id`,
  );
  return rows.map((row) => ({
    unit: row.unit,
    command: envelope(row),
    state: row.state,
    stateMs: row.state_ms,
    createdMs: row.created_ms,
    expiresMs: row.expires_ms,
    sentMs: row.sent_ms,
    presence: row.presence,
    presenceMs: row.presence_ms,
    contactMs: row.contact_ms,
    aheadMs: signsIn(row.signs).clock?.aheadMs ?? 0,
  }));
}

export async function markSent(transaction: Transaction, id: string, nowMs: number): Promise<void> {
  await transaction.run('UPDATE commands SET sent_ms = $2 WHERE command_id = $1', [id, nowMs]);
}

/** Gives the command as it now is, unless it was already settled. */
export async function giveUp(
  transaction: Transaction,
  id: string,
  why: Coded<FailureValues>,
  nowMs: number,
): Promise<CommandView | undefined> {
  const rows = await transaction.all<CommandRow>(
    `UPDATE commands SET state = 'failed', settled_by = 'backend', reason = $2, state_ms = $3
     WHERE command_id = $1 AND settled_by IS NULL RETURNING *, 0 AS has_result`,
    [id, failureText('en', why), nowMs],
  );
  return rows.map(view)[0];
}

/** The unit's word replaces the backend's guess, and its first final word stands. A unit answers only for itself. */
export async function noteReplies(
  transaction: Transaction,
  replies: readonly UnitReply[],
  nowMs: number,
): Promise<void> {
  for (const { id, unit, state, reason = null, resultJson } of replies) {
    await transaction.run(
      `UPDATE commands SET state = $3, settled_by = $4, reason = $5, state_ms = $6
       WHERE command_id = $1 AND unit = $2 AND (settled_by = 'backend' OR (settled_by IS NULL AND state <> $3))`,
      [id, unit, state, state === 'executing' ? null : 'unit', reason, nowMs],
    );
    if (resultJson === undefined) continue;
    // On its own, because the event record may have settled the command before the reply brings the result.
    await transaction.run('UPDATE commands SET result = $4 WHERE command_id = $1 AND unit = $2 AND state = $3', [
      id,
      unit,
      state,
      resultJson,
    ]);
  }
}

/** Newest first. */
export async function listCommands(reader: Reader, { unit, limit }: ListQuery): Promise<CommandView[]> {
  const rows = await reader.all<CommandRow>(
    `SELECT ${COLUMNS} FROM commands ${unit === undefined ? '' : 'WHERE unit = $2'} ORDER BY id DESC LIMIT $1`,
    [limit, ...(unit === undefined ? [] : [unit])],
  );
  return rows.map(view);
}

export async function findCommand(reader: Reader, id: string): Promise<CommandDetail | undefined> {
  const [row] = await reader.all<CommandRow & { result: string | null }>(
    `SELECT ${COLUMNS}, result FROM commands WHERE command_id = $1`,
    [id],
  );
  return row && { ...view(row), result: JSON.parse(row.result ?? 'null') as CommandDetail['result'] };
}
