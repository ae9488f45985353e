import { setImmediate as breathe } from 'node:timers/promises';
import type { Logger } from 'pino';
import { ACKED_ID, type Question, type Span } from '../../agent/messages/comparison.ts';
import type { Ack } from '../../agent/messages/delivery.ts';
import { messageOf } from '../../hal/errors.ts';
import { missingFrom } from '../database/absences.ts';
import type { Reader } from '../database/sql.ts';

/** One for each unit, so only a flood of made-up units reaches it. A unit asks again if it gets no answer. */
const MAX_WAITING = 10_000;
/** An answer has no more spans than this or than its question, so it is shorter than the status that the broker took. */
const FEW_SPANS = 8;

export interface AnswersParts {
  readonly database: Reader;
  readonly log: Logger;
  readonly publish: (unit: string, answer: Ack) => void;
}

/** The records of a question that the database lacks. Where they are too scattered to list, a few more with them. */
export async function lacking(reader: Reader, unit: string, spans: readonly Span[]): Promise<Span[]> {
  const exact: Span[] = [];
  const rough: Span[] = [];
  for (const span of spans) {
    const ranges = await missingFrom(reader, unit, span);
    const [first, last] = [ranges[0], ranges.at(-1)];
    for (const range of ranges) exact.push([span[0], ...range]);
    if (first && last) rough.push([span[0], first[0], last[1]]);
    // SQLite's library is synchronous, and the acks must not wait for a whole question.
    await breathe();
  }
  return exact.length <= Math.max(spans.length, FEW_SPANS) ? exact : rough;
}

/** Tells each unit that asks which of its records the database lacks, one question at a time. */
export class Answers {
  readonly #waiting = new Map<string, Question>();
  #working: Promise<void> | null = null;
  #lastFault: string | null = null;
  #isStopped = false;

  constructor(private readonly parts: AnswersParts) {}

  /** Call it once the messages that came before the question are committed. */
  accept(unit: string, question: Question): void {
    // A unit has one place in the queue, and a whole question keeps it against a later status's mere `acked`.
    const isOutranked = question.id === ACKED_ID && (this.#waiting.get(unit)?.id ?? ACKED_ID) !== ACKED_ID;
    if (this.#isStopped || isOutranked || this.#waiting.size >= MAX_WAITING) return;
    this.#waiting.set(unit, question);
    this.#working ??= this.#work();
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#waiting.clear();
    await this.#working;
  }

  async #work(): Promise<void> {
    for (const [unit, question] of this.#waiting) {
      this.#waiting.delete(unit);
      await this.#answer(unit, question).catch((error: unknown) => {
        const fault = messageOf(error);
        if (fault !== this.#lastFault) this.parts.log.error({ fault }, "Cannot compare a unit's records");
        this.#lastFault = fault;
      });
    }
    this.#working = null;
  }

  async #answer(unit: string, { id, spans }: Question): Promise<void> {
    const { database, log, publish } = this.parts;
    const missing = await lacking(database, unit, spans);
    this.#lastFault = null;
    const records = missing.reduce((sum, [, from, to]) => sum + to - from + 1, 0);
    if (records > 0) log.warn({ unit, records }, 'The database lacks records that were acknowledged. Asking for them');
    // In the shape of an ack, which is all that a reader of that topic expects.
    if (records > 0 || id !== ACKED_ID) publish(unit, { stream: id, from: 1, to: 1, missing });
  }
}
