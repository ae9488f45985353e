import { DAY_MS } from '../../../agent/protocol/hours.ts';
import type { Attention, CantonView, UnitView } from '../api.ts';
import type { Coded, FaultValues, Language } from '../codes.ts';
import { Rounds } from '../rounds.ts';
import { addUnsent, readWatch, removeUnsent, unsentBefore, writeWatch } from '../store/notifications.ts';
import { MINUTE_MS } from '../time.ts';
import type { WorkingDays } from '../working-time.ts';
import { Courier, type CourierParts } from './courier.ts';
import { BLANK_MEMORY, decide, type Memory, type News, type Sight } from './decide.ts';
import { messageFor, type Message } from './message.ts';
import type { Receiver } from './receivers.ts';

export interface WatcherParts extends CourierParts {
  readonly receivers: readonly Receiver[];
  readonly language: Language;
  readonly timezone: string;
  readonly workingDays: WorkingDays;
  readonly brokerFault: () => string | null;
  readonly canStore: () => boolean;
  readonly units: () => Promise<readonly UnitView[]>;
  readonly cantons: () => readonly CantonView[];
}

interface Stored {
  /** Of the units that have some, as it was last logged. */
  readonly attention: readonly (readonly [unit: string, Attention])[];
  readonly told: Memory;
}

interface Outcome {
  readonly stored: string;
  readonly changes: readonly { readonly view: UnitView; readonly from: Attention }[];
  readonly news: readonly News[];
}

const BLANK = JSON.stringify({ attention: [], told: BLANK_MEMORY } satisfies Stored);
/** For what the broker has kept to come in after a start, and for the units to connect again after an outage. */
const SETTLING_MS = { start: 30_000, outage: 2 * MINUTE_MS };
/** A weekend, and a day to mend the receiver. */
const GIVE_UP_MS = 3 * DAY_MS;

/** Logs each change of attention, and stores for each receiver the messages that are due. */
export class Watcher {
  readonly #rounds: Rounds;
  readonly #couriers: readonly Courier[];
  #settledMs = Infinity;

  constructor(private readonly parts: WatcherParts) {
    this.#rounds = new Rounds(() => this.#runRound(), parts.log, 'Cannot watch the units. Trying again');
    this.#couriers = parts.receivers.map((receiver) => new Courier(receiver, parts));
  }

  get faults(): Coded<FaultValues>[] {
    return this.#couriers.flatMap(({ receiver, fault }) =>
      fault === null ? [] : { code: 'receiver-down', values: { receiver: receiver.name, text: fault } },
    );
  }

  start(everyMs: number): void {
    this.#settledMs = this.parts.now() + SETTLING_MS.start;
    this.#rounds.start(everyMs);
    for (const { rounds } of this.#couriers) rounds.start(everyMs);
  }

  /** Waits for a message that is on its way, which would otherwise go twice. */
  async stop(): Promise<void> {
    await this.#rounds.stop();
    await Promise.all(this.#couriers.map(({ rounds }) => rounds.stop()));
  }

  async #look(): Promise<Sight> {
    const { now, timezone, workingDays, canStore, units, cantons } = this.parts;
    const nowMs = now();
    const brokerFault = this.parts.brokerFault();
    const canJudge = brokerFault === null && canStore();
    if (!canJudge) this.#settledMs = nowMs + SETTLING_MS.outage;
    const isSettled = nowMs >= this.#settledMs;
    return {
      nowMs,
      timezone,
      workingDays,
      brokerFault,
      isSettled,
      units: canJudge ? await units() : null,
      cantons: cantons(),
    };
  }

  #outcome(stored: string, sight: Sight): Outcome {
    const before = JSON.parse(stored) as Stored;
    const logged = new Map(before.attention);
    const changes = (sight.units ?? [])
      .map((view) => ({ view, from: logged.get(view.unit) ?? 'none' }))
      .filter(({ view, from }) => view.attention !== from);
    const attention = sight.units?.flatMap(({ unit, attention: level }) =>
      level === 'none' ? [] : [[unit, level] as const],
    );
    // With nobody to tell, nothing counts as told.
    const { memory, news } = this.#couriers.length > 0 ? decide(before.told, sight) : { memory: before.told, news: [] };
    return {
      stored: JSON.stringify({ attention: attention ?? before.attention, told: memory } satisfies Stored),
      changes,
      news,
    };
  }

  async #runRound(): Promise<void> {
    const { database, log, receivers, language } = this.parts;
    await this.#giveUpOld();
    const seen = (await readWatch(database)) ?? BLANK;
    const sight = await this.#look();
    const { stored, changes, news } = this.#outcome(seen, sight);
    if (stored === seen) return;
    const isOurs = await database.write(async (transaction) => {
      // Another backend has concluded meanwhile, and what it told must not be told again.
      if (((await readWatch(transaction)) ?? BLANK) !== seen) return false;
      await writeWatch(transaction, stored);
      for (const item of news) {
        const message = JSON.stringify(messageFor(item, language, sight.nowMs));
        for (const { key } of receivers) await addUnsent(transaction, key, message, sight.nowMs);
      }
      return true;
    });
    if (!isOurs) return;
    for (const { view, from } of changes) {
      const { unit, attention, state, reason } = view;
      const fields = { unit, from, attention, state, reason, alarms: view.alarms.map(({ code }) => code) };
      log[attention === 'act' ? 'warn' : 'info'](fields, "A unit's attention has changed");
    }
    if (news.length > 0) for (const { rounds } of this.#couriers) rounds.wake();
  }

  async #giveUpOld(): Promise<void> {
    const { database, log, now } = this.parts;
    for (const { id, message, fault } of await unsentBefore(database, now() - GIVE_UP_MS)) {
      await database.write((transaction) => removeUnsent(transaction, id));
      log.error({ subject: (JSON.parse(message) as Message).subject, fault }, 'A notification was given up');
    }
  }
}
