import { backoffMs, type Clock } from '../../hal/clock.ts';
import type { Journal } from '../journal.ts';
import { MAX_SPANS, type GoneSpan, type Question, type Span } from '../messages/comparison.ts';
import { count, intersect, rangesOf, subtract, union, type Ranges } from '../messages/ranges.ts';
import type { Status } from '../messages/status.ts';
import { DAY_MS } from '../protocol/hours.ts';
import type { Catalogue } from '../store/catalogue.ts';
import { dueAgain, kept, type Note } from '../store/ledger.ts';
import type { Store } from '../store/store.ts';
import { chooseRuns, type Choice } from './question.ts';
import { RepeatGuard } from './repeat-guard.ts';

export interface ComparisonParts {
  readonly clock: Clock;
  readonly store: Store;
  readonly catalogue: Catalogue;
  readonly journal: Pick<Journal, 'stream' | 'event'>;
  /** There are records to send at once. */
  readonly flush: () => void;
}

export type Claims = Pick<Status, 'acked' | 'compare'>;

const MINUTE_MS = 60_000;
const ACKED_EVERY_MS = 10 * MINUTE_MS;
const FIRST_RETRY_MS = 2 * MINUTE_MS;
// A backend that acknowledges but has never answered is probably one that does not compare.
const LONGEST_RETRY_MS = { answered: 20 * MINUTE_MS, never: 240 * MINUTE_MS };
// Until a backend has answered, a question may be money spent on nothing.
const FIRST_SPANS = 12;
const FEWEST_SPANS = 4;
const GONE_SPANS_AN_EVENT = 20;
/** Stands for the stream of records that were lost before the catalogue had them. Their seq is their number in the store. */
const UNKNOWN_STREAM = 'unknown';

/**
 * Finds out what the backend has lost since it acknowledged it, and has that sent again. A question goes at each start,
 * once a day and after a backlog. Between two, the status says how far the present stream is acknowledged. Any loss that
 * either shows starts a sweep: question after question, until every record has been compared.
 */
export class Comparison {
  private readonly guard = new RepeatGuard();
  private asked: (Choice & { id: string }) | null = null;
  private questions = 0;
  private unanswered = 0;
  private askedMs = -Infinity;
  private dueMs = -Infinity;
  private ackedToldMs = -Infinity;
  private mostSpans = MAX_SPANS;
  private hasAnswered = false;
  private heardAck = false;
  /** The first ack of an earlier stream since the last question. `acked` says nothing of those. */
  private backlogAckedMs = Infinity;
  /** Whether the last answer left something to ask. */
  private goesOn = false;
  /** The canaries (see `Choice`) of the last question that was answered. Null unless a sweep is under way. */
  private sweepCanaries: Ranges | null = null;

  constructor(private readonly parts: ComparisonParts) {}

  /** Whether the next question is worth a status of its own. */
  get isUrgent(): boolean {
    return (this.goesOn || this.backlogAckedMs < Infinity) && this.isQuestionDue();
  }

  /** What the status that is about to leave should carry. A fault of the store only puts it off. */
  async claims(needsAcked: boolean): Promise<Claims> {
    const { clock } = this.parts;
    const tellsAcked = needsAcked || clock.monotonicMs() - this.ackedToldMs >= ACKED_EVERY_MS;
    if (!tellsAcked && !this.isQuestionDue()) return {};
    if (!(await this.updateCatalogue())) {
      this.dueMs = Math.max(this.dueMs, clock.monotonicMs() + FIRST_RETRY_MS);
      this.backlogAckedMs = Math.max(this.backlogAckedMs, clock.monotonicMs());
      return {};
    }
    await this.reportUnknown();
    return { acked: this.acked(), compare: this.isQuestionDue() ? this.ask() : undefined };
  }

  /** For the last status of a run, which has no time to read the store or to wait for an answer. */
  partingClaims(): Claims {
    return { acked: this.acked() };
  }

  /** The broker would not take the status that carried the last question. */
  askForLess(): void {
    this.mostSpans = Math.max(FEWEST_SPANS, Math.floor((this.asked?.runs.length ?? this.mostSpans) / 2));
  }

  /** A backend is there, so a question that it has not answered may be asked again. */
  sawAck(stream: string): void {
    const { clock, journal } = this.parts;
    this.heardAck = true;
    if (stream !== journal.stream) this.backlogAckedMs = Math.min(this.backlogAckedMs, clock.monotonicMs());
  }

  /** An answer counts for what it says is missing even if it is late, or from a second backend. */
  async receive(id: string, spans: readonly Span[]): Promise<void> {
    const { clock, store, catalogue, flush } = this.parts;
    await this.updateCatalogue();
    const nowMs = clock.monotonicMs();
    const asked = this.asked?.id === id ? this.asked : null;
    const reported = catalogue.numbersOf(spans);
    const missing = intersect(reported, this.claimed());
    if (!asked && missing.length === 0) return;

    const wanted = this.guard.admit(missing, nowMs);
    const available = intersect(wanted, kept(store.ledger));
    const gone = subtract(wanted, available);
    const startsSweep = wanted.length > 0 && !(asked && this.isExpected(wanted));
    // What is gone needs no second look: its event is a record, and is compared in its turn.
    const settled = union(subtract(asked?.records ?? [], reported), gone);
    const compared = union(startsSweep ? [] : subtract(store.ledger.compared, reported), settled);
    this.note({
      ...dueAgain(store.ledger, available),
      compared: subtract(compared, asked?.canaries ?? []),
      spotCheckedFrom: (asked ?? store.ledger).spotCheckedFrom,
    });

    const isDeferred = count(wanted) < count(missing);
    this.goesOn = startsSweep || isDeferred || asked?.leavesSome === true;
    this.sweepCanaries = this.goesOn && (startsSweep || this.sweepCanaries) ? (asked?.canaries ?? []) : null;
    this.dueMs = isDeferred ? this.guard.untilMs : nowMs + (this.goesOn ? 0 : DAY_MS);
    this.asked = null;
    this.unanswered = 0;
    this.hasAnswered = true;
    await this.reportGone(catalogue.daysOf(gone));
    if (wanted.length > 0) flush();
  }

  /** A sweep expects losses. But if the last question's canaries are among them, there has been another restore. */
  private isExpected(losses: Ranges): boolean {
    return this.sweepCanaries !== null && intersect(losses, this.sweepCanaries).length === 0;
  }

  /** What the backend should hold. All that the card no longer has is among it, so that its day can be named. */
  private claimed(): Ranges {
    const { ledger, fault } = this.parts.store;
    // What a stand-in cannot read may still be on the card.
    return union(union(ledger.delivered, ledger.pruned), fault === null ? ledger.lost : []);
  }

  /** A backlog need not be read for this. */
  private updateCatalogue(): Promise<boolean> {
    return this.parts.catalogue.update(this.claimed().at(-1)?.[1] ?? 0).catch(() => false);
  }

  private acked(): number | undefined {
    const { clock, catalogue, journal } = this.parts;
    const [first] = intersect(catalogue.numbersOf([[journal.stream, 1, Infinity]]), this.claimed());
    const [, from, to] = (first && catalogue.runsOf([first])[0]?.span) ?? [];
    if (from !== 1) return undefined;
    this.ackedToldMs = clock.monotonicMs();
    return to;
  }

  private isQuestionDue(): boolean {
    const nowMs = this.parts.clock.monotonicMs();
    // A plain consumer never answers, and is asked only once a day.
    const mayAnswer = this.hasAnswered || this.heardAck || nowMs - this.askedMs >= DAY_MS;
    return (mayAnswer && nowMs >= this.dueMs) || nowMs >= this.backlogAckedMs + FIRST_RETRY_MS;
  }

  private ask(): Question | undefined {
    const { clock, store, catalogue, journal } = this.parts;
    const nowMs = clock.monotonicMs();
    const { ledger } = store;
    const canaries = rangesOf([ledger.lastAcked, ledger.delivered.at(-1)?.[1] ?? 0].filter((index) => index > 0));
    const mostSpans = Math.min(this.mostSpans, this.hasAnswered ? MAX_SPANS : FIRST_SPANS);
    const choice = chooseRuns(catalogue.runsOf(this.claimed()), ledger, canaries, mostSpans);
    this.askedMs = nowMs;
    this.heardAck = false;
    this.backlogAckedMs = Infinity;
    if (choice.runs.length === 0) {
      this.dueMs = nowMs + (this.goesOn ? FIRST_RETRY_MS : DAY_MS);
      return undefined;
    }
    const longestMs = LONGEST_RETRY_MS[this.hasAnswered ? 'answered' : 'never'];
    this.dueMs = nowMs + backoffMs(this.unanswered++, FIRST_RETRY_MS, longestMs);
    this.asked = { ...choice, id: `${journal.stream.slice(0, 6)}-${++this.questions}` };
    return { id: this.asked.id, spans: choice.runs.map(({ span }) => span) };
  }

  /** No question can name them, and the unit's own alarm ends with its run, which the office may never have heard. */
  private async reportUnknown(): Promise<void> {
    const { store, catalogue } = this.parts;
    const { lost, delivered, compared } = store.ledger;
    const unsent = store.fault === null ? subtract(lost, union(delivered, compared)) : [];
    const unknown = subtract(
      unsent,
      union(
        [],
        catalogue.runsOf(unsent).map(({ range }) => range),
      ),
    );
    if (unknown.length === 0) return;
    await this.reportGone(unknown.map((range) => ({ span: [UNKNOWN_STREAM, ...range], day: null })));
    this.note({ compared: union(store.ledger.compared, unknown) });
  }

  private async reportGone(spans: readonly GoneSpan[]): Promise<void> {
    for (let at = 0; at < spans.length; at += GONE_SPANS_AN_EVENT) {
      await this.parts.journal.event('gone', { spans: spans.slice(at, at + GONE_SPANS_AN_EVENT) });
    }
  }

  private note(change: Note): void {
    // It holds in memory. If it never reaches the card, the next start finds the same loss again.
    this.parts.store.note(change).catch(() => undefined);
  }
}
