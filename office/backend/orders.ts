import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import { COMMAND_ARGS, isCommandName } from '../../agent/messages/command.ts';
import { DAY_MS } from '../../agent/protocol/hours.ts';
import { groupBy } from '../lists.ts';
import { InputError } from '../../config/input-error.ts';
import { suggest } from '../../config/toml.ts';
import type { CommandView } from './api.ts';
import { describeIssues } from './ingest/faults.ts';
import { addCommand, openCommands } from './store/commands.ts';
import type { Database } from '../database/sql.ts';
import { listUnitIds } from './store/units.ts';
import { iso } from './time.ts';

const MAX_OPEN_COMMANDS_A_UNIT = 20;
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

  const known = Object.keys(COMMAND_ARGS[name].shape);
  const unknown = Object.keys(args).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    const remedy = known.length > 0 ? suggest(unknown, known) : 'It takes none.';
    throw new InputError(`${name} has no argument "${unknown}". ${remedy}`);
  }
  if (name === 'configure' && Object.keys(args).length === 0) {
    throw new InputError(`configure needs a setting: ${known.join(', ')}.`);
  }
  const checked = COMMAND_ARGS[name].safeParse(args);
  if (checked.success) return order;
  if (name === 'resend')
    throw new InputError('resend needs since: a date such as 2027-06-15, or a time such as 2027-06-15T08:00:00Z.');
  throw new InputError(`${name}: ${describeIssues(checked.error).replace(/\.$/, '')}.`);
}

export function unknownUnit(unit: string, known: readonly string[]): string {
  // With no near name, `suggest` lists them all, which a large fleet makes unreadable.
  const hint = known.length === 0 ? 'No unit has been heard yet.' : suggest(unit, known);
  return `no unit "${unit}" is known. ${hint.length < 200 ? hint : 'Check its id.'}`;
}

/** Stores a command of its own for each unit, or none at all. The dispatcher publishes them. */
export function placeOrder(database: Database, order: Order, nowMs: number): Promise<CommandView[]> {
  return database.write(async (transaction) => {
    const known = await listUnitIds(transaction);
    const units = order.units === 'all' ? known : [...new Set(order.units)];
    if (units.length === 0) throw new InputError('no unit has been heard yet, so there is none to command.');
    const open = groupBy(await openCommands(transaction), ({ unit }) => unit);
    const commands: CommandView[] = [];
    for (const unit of units) {
      if (!known.includes(unit)) throw new InputError(unknownUnit(unit, known));
      if ((open.get(unit)?.length ?? 0) >= MAX_OPEN_COMMANDS_A_UNIT) {
        throw new InputError(
          `${unit} has ${MAX_OPEN_COMMANDS_A_UNIT} commands waiting. Let it answer, or let them expire.`,
        );
      }
      const id = randomBytes(8).toString('hex');
      const command = { id, name: order.name, args: order.args, expires: iso(nowMs + order.expiresInS * 1000) };
      commands.push(await addCommand(transaction, unit, command, nowMs));
    }
    return commands;
  });
}
