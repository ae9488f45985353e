import * as z from 'zod';
import { streamSchema } from '../protocol/record.ts';

// How a unit and a backend compare what they hold. It all travels in fields of the status, the ack and an event record,
// so a broker needs no new rule, and a unit or a backend that knows nothing of it ignores it.

/** So many fit in about 3 kB. */
export const MAX_SPANS = 100;

const seq = z.int().min(1);

export const spanSchema = z
  .tuple([streamSchema, seq, seq])
  .describe('A stream, and the first and the last seq of consecutive records');
export type Span = z.infer<typeof spanSchema>;

export const spansSchema = z.array(spanSchema).max(MAX_SPANS);

export const questionSchema = z
  .object({ id: streamSchema, spans: spansSchema })
  .describe('Asks which of these records the backend lacks. The answer is an ack of the stream `id`, with `missing`');
export type Question = z.infer<typeof questionSchema>;

/** The id of an answer to a status's `acked`. */
export const ACKED_ID = 'acked';

const goneSpanSchema = z.object({
  span: spanSchema,
  day: z.iso.date().nullable().describe('The local date of those records; null if the unit never knew it'),
});
export type GoneSpan = z.infer<typeof goneSpanSchema>;

/** The fields of the event by which a unit says that it no longer has what a backend lacks. */
export const goneEventSchema = z.object({ event: z.literal('gone'), spans: z.array(goneSpanSchema).max(MAX_SPANS) });
