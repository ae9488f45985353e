// The trace of the erasures, as a file that can outlive its database.
import * as z from 'zod';
import { spanSchema } from '../../agent/messages/comparison.ts';
import { timeSchema } from '../../agent/protocol/record.ts';
import { InputError } from '../../config/input-error.ts';
import { readText } from '../../config/text.ts';
import { knownTimezone } from '../../config/timezone.ts';
import type { Trace } from './erase.ts';

const day = z.iso.date().nullable();

const fileSchema = z.object({
  erasures: z.array(
    z.object({
      id: z.string(),
      time: timeSchema,
      unit: z.string().nullable(),
      from: day,
      to: day,
      timezone: z.string().refine(knownTimezone),
    }),
  ),
  spans: z.array(z.object({ span: spanSchema, time: timeSchema })),
});

/** One item a line. */
export function traceText({ erasures, spans }: Trace): string {
  const list = (items: readonly { erasedMs: number }[]): string =>
    items
      .map(({ erasedMs, ...item }) => `\n    ${JSON.stringify({ time: new Date(erasedMs).toISOString(), ...item })}`)
      .join();
  return `{\n  "erasures": [${list(erasures)}\n  ],\n  "spans": [${list(spans)}\n  ]\n}\n`;
}

export function readTraceFile(path: string): Trace {
  const text = readText(path);
  const refusal = (cause: string): InputError =>
    new InputError(`${path}: ${cause}. Give what "cantonnier erase --trace" printed.`);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw refusal('it is not JSON');
  }
  const { data, error } = fileSchema.safeParse(value);
  if (error) throw refusal(`it is no trace of erasures (see ${error.issues[0]?.path.join('.') ?? ''})`);
  return {
    erasures: data.erasures.map(({ time, ...erasure }) => ({ ...erasure, erasedMs: Date.parse(time) })),
    spans: data.spans.map(({ time, span }) => ({ span, erasedMs: Date.parse(time) })),
  };
}
