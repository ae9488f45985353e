import * as z from 'zod';
import { streamSchema } from '../protocol/record.ts';
import { spansSchema } from './comparison.ts';

/** A batch holds consecutive records of one stream. */
export const MAX_BATCH_RECORDS = 500;

/** The stream of the ack by which a backend tells a unit of what only it can see. No record has it. */
export const ALARMS_ID = 'alarms';

export const ackSchema = z
  .object({
    stream: streamSchema,
    from: z.int().min(1),
    to: z.int().min(1),
    missing: spansSchema
      .optional()
      .describe("Makes it the answer to a status's compare or acked: the records that the backend lacks"),
    alarms: z
      .array(z.string())
      .optional()
      .describe('With the stream "alarms", in answer to a status: twin, clock or both, for the unit to raise'),
    status: z
      .string()
      .optional()
      .describe('wanted, if the batch offered to carry statuses and the backend reads them; stored, if it carried one'),
  })
  .describe('The records from..to of a stream, both included, are committed');
export type Ack = z.infer<typeof ackSchema>;

export const presenceSchema = z.enum(['online', 'offline', 'lost']);
export type Presence = z.infer<typeof presenceSchema>;
