import type { UnitConfig } from '../../config/unit.ts';
import { InputError } from '../../config/input-error.ts';
import { Nap, type Clock } from '../../hal/clock.ts';
import { messageOf } from '../../hal/errors.ts';
import { recordInterrupted } from '../cycle/turn-record.ts';
import type { DayKeeper } from '../day.ts';
import type { Journal } from '../journal.ts';
import { MAX_SPANS, type Span } from '../messages/comparison.ts';
import { count, type Ranges } from '../messages/ranges.ts';
import { DAY_MS, localDay } from '../protocol/hours.ts';
import type { Catalogue } from '../store/catalogue.ts';
import type { Medium } from '../store/medium.ts';
import { isLow, pruneForAge, pruneForSpace } from '../store/retention.ts';
import type { Damage, Store } from '../store/store.ts';
import type { Alarms } from './alarms.ts';

export interface HousekeeperParts {
  readonly config: Pick<UnitConfig, 'keepDays' | 'timezone'>;
  readonly clock: Clock;
  readonly medium: Medium;
  readonly store: Store;
  readonly catalogue: Catalogue;
  readonly journal: Journal;
  readonly alarms: Alarms;
  readonly days: DayKeeper;
  readonly utcMs: () => number | null;
  /** Whether the day's last window has closed, by trusted time. */
  readonly isDayOver: () => boolean;
  readonly onOpened: () => void;
  /** An event has named records that the store no longer has. */
  readonly onAbsenceNamed: () => void;
}

const ROUND_MS = 60_000;
const TROUBLED_ROUND_MS = 5_000;
const DAMAGE_ALARM_MS = DAY_MS;
const PRUNED_WORTH_AN_EVENT = 100;
// The seals that remain name only the streams that were pruned last.
const PRUNED_SPANS_NAMED = 10;
const MEGABYTE = 1024 * 1024;

/** Keeps the store open and the disk from filling, and does each day's chores. One thing at a time. */
export class Housekeeper {
  freeMb: number | null = null;

  private readonly nap: Nap;
  private damagedMs = -Infinity;
  private prunedUnreported = 0;
  private choresDue = false;
  private pruningDue = false;
  private stopped = false;
  private running: Promise<void> = Promise.resolve();

  constructor(private readonly parts: HousekeeperParts) {
    this.nap = new Nap(parts.clock);
  }

  /** Why no call may start, if the store is why. */
  get hold(): string | null {
    const { journal, store } = this.parts;
    return (
      journal.fault ??
      (store.hasReserve ? null : 'the disk is full of records that are not delivered, or of other files')
    );
  }

  /** Rejects if the store is another agent's or a newer release's. Any other trouble is waited out. */
  async start(): Promise<void> {
    await this.round(true);
    this.running = (async () => {
      while (!this.stopped) {
        await this.nap.wait(this.hold === null ? ROUND_MS : TROUBLED_ROUND_MS);
        await this.round(false);
      }
    })();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.nap.wake();
    await this.running;
  }

  /** For when something has changed that a round would notice. */
  wake(): void {
    this.nap.wake();
  }

  /** The calendar's daily job. Its clock may be wrong, so the round checks the GPS's. */
  askForChores(): void {
    this.choresDue = true;
    this.nap.wake();
  }

  noteDamage(damage: Damage): void {
    this.damagedMs = this.parts.clock.monotonicMs();
    void this.parts.journal.event('store', damage);
    this.parts.alarms.set('store', damage.message);
  }

  /** A record is needed until its seal is made. */
  private get sealedThrough(): number {
    return this.parts.journal.memory.sealedThrough ?? Infinity;
  }

  private async round(isFirst: boolean): Promise<void> {
    const { clock, journal, alarms } = this.parts;
    let trouble: string | null;
    try {
      if (!journal.isOpen) await this.open();
      trouble = await this.tendDisk().finally(() => journal.flush());
      if (journal.fault === null) await this.tendDay();
      // The agent is not ready before the first round ends, so that one reads no more than it must.
      if (journal.fault === null && !isFirst) await this.tendRecords();
    } catch (error) {
      if (isFirst && error instanceof InputError) throw error;
      trouble = `the store cannot be used (${messageOf(error)}). Check the card and the rights on data_dir`;
      if (!journal.isOpen) journal.fault = trouble;
    }
    const { hold } = this;
    alarms.set('disk', hold === null ? trouble : `measuring is paused: ${hold}`);
    if (clock.monotonicMs() - this.damagedMs > DAMAGE_ALARM_MS) alarms.set('store', null);
  }

  private async open(): Promise<void> {
    await this.parts.journal.open();
    await recordInterrupted(this.parts.journal);
    this.parts.onOpened();
  }

  private async tendDisk(): Promise<string | null> {
    const { medium, store, catalogue } = this.parts;
    let space = await medium.space();
    try {
      if (isLow(space)) {
        this.notePruning(await pruneForSpace(store, catalogue, () => medium.space(), this.sealedThrough), 'space');
        space = await medium.space();
      }
    } finally {
      this.freeMb = Math.floor(space.freeBytes / MEGABYTE);
    }
    if (!store.hasReserve) await store.holdReserve();
    return isLow(space) ? `the disk is nearly full: ${this.freeMb} MB are left` : null;
  }

  private async tendDay(): Promise<void> {
    const { config, journal, days } = this.parts;
    const utcMs = this.parts.utcMs();
    if (utcMs === null) return;
    const day = localDay(utcMs, config.timezone);
    // A unit that was off when the chores were due catches up as soon as it learns that the date has changed.
    const isNewDay = day !== journal.memory.today?.day;
    const isEvening = this.choresDue && this.parts.isDayOver();
    this.choresDue = false;

    await (isNewDay ? days.turnTo(day) : days.storeDistance());
    if (isEvening && !isNewDay) await days.summarise();
    this.pruningDue ||= isNewDay || isEvening;
  }

  /** Keeps the catalogue up to date. Pruning by age waits for it, since it tells on which days the unit measured. */
  private async tendRecords(): Promise<void> {
    const { config, store, catalogue } = this.parts;
    const isUpToDate = await catalogue.update();
    if (isUpToDate) await this.nameLosses();
    const utcMs = this.parts.utcMs();
    if (!isUpToDate || !this.pruningDue || utcMs === null) return;
    this.pruningDue = false;
    this.notePruning(await pruneForAge(store, catalogue, utcMs - config.keepDays * DAY_MS, this.sealedThrough), 'age');
  }

  /** Whoever checks the seals can then tell what the card lost from what somebody removed. */
  private async nameLosses(): Promise<void> {
    const { store, journal } = this.parts;
    const { lost } = store.ledger;
    if (count(lost) === journal.memory.namedLosses) return;
    await journal.eventOrNothing('lost', { spans: this.newestSpans(lost, MAX_SPANS) }, () => ({
      namedLosses: count(lost),
    }));
    this.parts.onAbsenceNamed();
  }

  private newestSpans(records: Ranges, most: number): Span[] {
    return this.parts.catalogue
      .runsOf(records)
      .slice(-most)
      .map(({ span }) => span);
  }

  /** On a disk that stays low, each event would be delivered, pruned, and reported by another: so small runs add up. */
  private notePruning(records: number, cause: 'space' | 'age'): void {
    this.prunedUnreported += records;
    if (this.prunedUnreported < (cause === 'space' ? PRUNED_WORTH_AN_EVENT : 1)) return;
    const spans = this.newestSpans(this.parts.store.ledger.pruned, PRUNED_SPANS_NAMED);
    void this.parts.journal
      .event('pruned', { records: this.prunedUnreported, cause, spans })
      .then(this.parts.onAbsenceNamed);
    this.prunedUnreported = 0;
  }
}
