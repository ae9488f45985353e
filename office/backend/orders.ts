import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import { COMMAND_ARGS, isCommandName } from '../../agent/messages/command.ts';
import { DAY_MS } from '../../agent/protocol/hours.ts';
import { groupBy } from '../lists.ts';
import { InputError } from '../../config/input-error.ts';
import { suggest } from '../../config/toml.ts';
import { ApiError } from './api-error.ts';
import type { CommandView } from './api.ts';
import { describeIssues } from './ingest/faults.ts';
import { MAX_OPEN_COMMANDS_A_UNIT } from './recognise.ts';
import { addCommand, findCommand, giveUp, openCommands } from './store/commands.ts';
import type { Database } from '../database/sql.ts';
import { listUnitIds } from './store/units.ts';
import { iso } from './time.ts';

const MAX_LIFE_DAYS = 30;

const orderSchema = z.strictObject({
  units: z.union([z.literal('all'), z.array(z.string()).min(1)], { error: 'give a list of unit ids, or "all"' }),
  name: z.string(),
  args: z.record(z.string(), z.unknown()).default({}),
  expiresInS: z
    .number()
    .min(1)
    .max((MAX_LIFE_DAYS * DAY_MS) / 1000, `a command waits ${MAX_LIFE_DAYS} days at most`)
    .default(DAY_MS / 1000),
});

/** One command, for one unit or several. */
export type Order = z.output<typeof orderSchema>;

/** Refuses here what the unit would refuse, which might otherwise take hours to come back. */
export function readOrder(body: unknown): Order {
  const { data: order, error } = orderSchema.safeParse(body);
  if (error) throw new InputError(`${describeIssues(error)}.`);
  const { name, args } = order;
  if (!isCommandName(name))
    throw new InputError(`"${name}" is not a command. ${suggest(name, Object.keys(COMMAND_ARGS))}`);

  const refusal = (text: string): ApiError => new ApiError({ code: 'bad-arguments', values: { text, command: name } });
  const known = Object.keys(COMMAND_ARGS[name].shape);
  const unknown = Object.keys(args).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    const remedy = known.length > 0 ? suggest(unknown, known) : 'It takes none.';
    throw refusal(`${name} has no argument "${unknown}". ${remedy}`);
  }
  if (name === 'configure' && Object.keys(args).length === 0) {
    throw refusal(`configure needs a setting: ${known.join(', ')}.`);
  }
  const checked = COMMAND_ARGS[name].safeParse(args);
  if (checked.success) return order;
  if (name === 'resend')
    throw refusal('resend needs since: a date such as 2027-06-15, or a time such as 2027-06-15T08:00:00Z.');
  throw refusal(`${name}: ${describeIssues(checked.error).replace(/\.$/, '')}.`);
}

export function unknownUnit(unit: string, known: readonly string[], status: 400 | 404): ApiError {
  // With no near name, `suggest` lists them all, which a large fleet makes unreadable.
  const hint = known.length === 0 ? 'No unit has been heard yet.' : suggest(unit, known);
  const text = `no unit "${unit}" is known. ${hint.length < 200 ? hint : 'Check its id.'}`;
  return new ApiError({ code: 'unknown-unit', values: { text, unit } }, status);
}

/**
 * Stores a command of its own for each unit. The dispatcher publishes them. That of a unit with too many waiting fails
 * at once, so that it neither holds up the others nor goes unnoticed.
 */
export function placeOrder(database: Database, order: Order, nowMs: number): Promise<CommandView[]> {
  return database.write(async (transaction) => {
    const known = await listUnitIds(transaction);
    const units = order.units === 'all' ? known : [...new Set(order.units)];
    const [first] = units;
    if (first === undefined) {
      const text = 'no unit has been heard yet, so there is none to command.';
      throw new ApiError({ code: 'no-unit', values: { text } });
    }
    const stranger = units.find((unit) => !known.includes(unit));
    if (stranger !== undefined) throw unknownUnit(stranger, known, 400);

    const limit = MAX_OPEN_COMMANDS_A_UNIT;
    const open = groupBy(await openCommands(transaction), ({ unit }) => unit);
    const isFull = (unit: string): boolean => (open.get(unit)?.length ?? 0) >= limit;
    if (units.every(isFull)) {
      const text = `${first} has ${limit} commands waiting. Let it answer, or let them expire.`;
      throw new ApiError({ code: 'queue-full', values: { text, unit: first, limit } });
    }
    const commands: CommandView[] = [];
    for (const unit of units) {
      const id = randomBytes(8).toString('hex');
      const command = { id, name: order.name, args: order.args, expires: iso(nowMs + order.expiresInS * 1000) };
      const added = await addCommand(transaction, unit, command, nowMs);
      const failed = isFull(unit)
        ? await giveUp(transaction, id, { code: 'queue-full', values: { limit } }, nowMs)
        : undefined;
      commands.push(failed ?? added);
    }
    return commands;
  });
}

/** Fails a command that is waiting. Undefined if there is none of that id. */
export function cancelCommand(database: Database, id: string, nowMs: number): Promise<CommandView | undefined> {
  return database.write(async (transaction) => {
    const open = (await openCommands(transaction)).find(({ command }) => command.id === id);
    if (open?.state === 'waiting')
      return giveUp(transaction, id, { code: open.sentMs === 0 ? 'cancelled' : 'cancelled-late', values: {} }, nowMs);
    const command = await findCommand(transaction, id);
    if (!command) return undefined;
    const text = `the command ${id} is ${command.state}, and only one that is waiting can be cancelled.`;
    throw new ApiError({ code: 'not-waiting', values: { text } });
  });
}
