import * as z from 'zod';
import { goneEventSchema, spanSchema, type Span } from '../../agent/messages/comparison.ts';
import { streamSchema, type EventRecord } from '../../agent/protocol/record.ts';

/** Why records are absent, by the word of whoever keeps them. No unit has signed this. */
export const excusesSchema = z.object({
  erased: z.array(spanSchema),
  /** Streams from before a dossier's first call. */
  leftOut: z.array(streamSchema),
});
export type Excuses = z.infer<typeof excusesSchema>;

/** Why a record that a seal names is absent, where that is no tampering. */
export type Absence = 'erased' | 'lost' | 'pruned' | 'left-out';

/** An event by which a unit says that it no longer has some records. It counts only if it is itself sealed. */
export interface Statement {
  readonly stream: string;
  readonly seq: number;
  readonly why: 'lost' | 'pruned';
  readonly spans: readonly Span[];
}

const namingEventSchema = z.object({ event: z.enum(['lost', 'pruned']), spans: z.array(spanSchema) });

export function statementIn(record: EventRecord): Statement | null {
  const { stream, seq, event } = record;
  if (event === 'gone') {
    const spans = goneEventSchema.safeParse(record).data?.spans.map(({ span }) => span);
    return spans ? { stream, seq, why: 'lost', spans } : null;
  }
  const named = event === 'lost' || event === 'pruned' ? namingEventSchema.safeParse(record).data : undefined;
  return named ? { stream, seq, why: named.event, spans: named.spans } : null;
}
