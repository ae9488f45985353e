import * as z from 'zod';
import { settingsSchema } from '../../config/settings.ts';
import { timeSchema } from '../protocol/record.ts';

const none = z.strictObject({});

/** All that a unit can be told. Nothing here reaches a number dialled, the broker, an AT line or a shell. */
export const COMMAND_ARGS = {
  pause: none,
  resume: none,
  resend: z.strictObject({ since: z.union([z.iso.date(), timeSchema]).describe('A local date, or an instant') }),
  'restart-modem': z.strictObject({ operator: z.string().max(64).optional().describe('All modems if left out') }),
  'restart-agent': none,
  diagnostics: none,
  configure: settingsSchema.partial().extend({
    reset: z.boolean().optional().describe("First go back to the settings of the unit's file"),
  }),
} as const;

export type CommandName = keyof typeof COMMAND_ARGS;
export type CommandArgs<Name extends CommandName> = z.infer<(typeof COMMAND_ARGS)[Name]>;

export function isCommandName(name: string): name is CommandName {
  return Object.hasOwn(COMMAND_ARGS, name);
}

export const commandIdSchema = z.string().regex(/^[\w.:-]{1,64}$/);

/** The envelope. A name or arguments that the unit does not know get a `failed` reply. */
export const commandSchema = z.object({
  id: commandIdSchema,
  name: z
    .string()
    .max(64)
    .describe(`One of: ${Object.keys(COMMAND_ARGS).join(', ')}`),
  expires: timeSchema,
  args: z.record(z.string(), z.unknown()).default({}),
});
export type Command = z.infer<typeof commandSchema>;

export const replySchema = z.object({
  id: commandIdSchema,
  state: z.enum(['executing', 'successful', 'failed']),
  reason: z.string().optional().describe('Why it failed'),
  result: z.record(z.string(), z.unknown()).optional(),
});
export type Reply = z.infer<typeof replySchema>;
