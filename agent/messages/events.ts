import * as z from 'zod';
import { keyEventSchema, sealSchema } from '../protocol/seal.ts';
import { commandIdSchema } from './command.ts';
import { goneEventSchema, spansSchema } from './comparison.ts';
import { alarmSchema, dayCountsSchema } from './status.ts';

// What a unit writes in each event. The journal's types and the AsyncAPI document are made from these.
// No reader refuses a record by them: a later unit may add an event, a field or a value, and its records must be kept.

/** Any event may have this beside its own fields. */
export const droppedEventsSchema = z.object({
  eventsDroppedBefore: z
    .int()
    .optional()
    .describe('How many events were dropped before it, as the store took no write'),
});

const startEventSchema = z
  .object({
    event: z.literal('start'),
    version: z.string().describe("The agent's version"),
    operators: z.array(z.string()).describe('That of each modem'),
  })
  .describe('The agent has started');

const stopEventSchema = z
  .object({ event: z.literal('stop'), reason: z.string().describe('What stopped it, in words') })
  .describe('The agent has stopped cleanly. A power cut leaves no such event');

const modemEventSchema = z
  .object({
    event: z.literal('modem'),
    operator: z.string().describe("The modem's name: its operator, or orange#2 for a second one"),
    manufacturer: z.string().optional(),
    model: z.string().optional(),
    firmware: z.string().optional(),
    imei: z.string().optional(),
    dialect: z.string().optional().describe('The family whose commands it is given'),
    warnings: z.array(z.string()).optional().describe('What could not be set as the config asks'),
    step: z.string().optional().describe('The reset that was asked for, such as reset-radio or restart'),
  })
  .describe(
    'A modem is set up, and the event has its identity. Or it is being reset, and the event has a step instead',
  );

const alarmEventSchema = z
  .object({
    event: z.literal('alarm'),
    ...alarmSchema.omit({ since: true }).shape,
    state: z.enum(['raised', 'cleared']),
  })
  .describe('An alarm is raised, or has cleared');

const commandEventSchema = z
  .object({
    event: z.literal('command'),
    id: commandIdSchema,
    name: z.string(),
    state: z.string().describe('successful or failed'),
    reason: z.string().optional().describe('Why it failed'),
  })
  .describe('A command has ended');

const summaryEventSchema = z
  .object({ event: z.literal('summary'), ...dayCountsSchema.shape })
  .describe("A day's counts. If calls follow it, a later summary of the same day replaces it");

const storeEventSchema = z
  .object({
    event: z.literal('store'),
    message: z.string(),
    lost: z.int().describe('How many records can no longer be read'),
    lostUndelivered: z.int().describe('How many of those the backend had not acknowledged'),
  })
  .describe('Damage was found in the store');

const prunedEventSchema = z
  .object({
    event: z.literal('pruned'),
    records: z.int().describe('How many, since the last such event'),
    cause: z.enum(['age', 'space']),
    spans: spansSchema.optional().describe('The newest of all that is pruned. Release 0.1.0 gives none'),
  })
  .describe('Delivered records were removed from the store');

const lostEventSchema = z
  .object({ event: z.literal('lost'), spans: spansSchema.describe('The newest of all that is lost') })
  .describe('Names the records that the card has lost, so that nobody takes them for removed');

const doctorEventSchema = z
  .object({ event: z.literal('doctor') })
  .describe('cantonnier doctor tests the way to the backend with it, in a stream of its own');

export const EVENT_SCHEMAS = {
  start: startEventSchema,
  stop: stopEventSchema,
  modem: modemEventSchema,
  alarm: alarmEventSchema,
  command: commandEventSchema,
  summary: summaryEventSchema,
  store: storeEventSchema,
  pruned: prunedEventSchema,
  lost: lostEventSchema,
  gone: goneEventSchema.describe('The unit no longer has these records, which the backend lacks'),
  seal: sealSchema.describe("Signs a range of a stream's records: see seals.md"),
  key: keyEventSchema.describe('The unit has a new key for its seals'),
  doctor: doctorEventSchema,
} as const;

export type EventName = keyof typeof EVENT_SCHEMAS;
export type EventFields<Name extends EventName> = Omit<z.infer<(typeof EVENT_SCHEMAS)[Name]>, 'event'>;
