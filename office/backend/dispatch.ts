import type { Logger } from 'pino';
import type { Command } from '../../agent/messages/command.ts';
import type { Coded, FailureValues } from './codes.ts';
import { failureText } from './page/words/faults.ts';
import { Rounds } from './rounds.ts';
import { giveUp, markSent, openCommands, type OpenCommand } from './store/commands.ts';
import type { Database } from '../database/sql.ts';
import { iso, MINUTE_MS } from './time.ts';

const ROUND_MS = 1_000;
const FIRST_REPEAT_MS = MINUTE_MS;
const LAST_REPEAT_MS = 30 * MINUTE_MS;
/** How long a unit that has begun a command gets to finish it, restart included. */
const EXECUTION_MS = 10 * MINUTE_MS;

export interface Round {
  readonly publish: readonly OpenCommand[];
  readonly giveUp: readonly { readonly id: string; readonly reason: Coded<FailureValues> }[];
}

function whyGiveUp({ state, stateMs, expiresMs }: OpenCommand, nowMs: number): Coded<FailureValues> | null {
  if (state === 'waiting') return nowMs > expiresMs ? { code: 'unanswered', values: {} } : null;
  return nowMs > Math.max(expiresMs, stateMs + EXECUTION_MS) ? { code: 'unfinished', values: {} } : null;
}

function isDue({ createdMs, sentMs, presence, presenceMs, contactMs }: OpenCommand, nowMs: number): boolean {
  // What the broker holds for a unit that is away cannot be taken back, so it waits here, where it can be cancelled.
  if (presence !== 'online' && (contactMs ?? 0) <= (presenceMs ?? 0)) return false;
  if (sentMs === 0) return true;
  const hasComeBack = presenceMs !== null && presenceMs > sentMs;
  return hasComeBack || nowMs - sentMs >= Math.min(Math.max(sentMs - createdMs, FIRST_REPEAT_MS), LAST_REPEAT_MS);
}

/**
 * A broker may lose a command, and a unit runs an id only once, so a command is published until it is settled. A
 * unit's open commands always leave together and in order: a lost pause must not turn up after the resume.
 */
export function planRound(open: readonly OpenCommand[], nowMs: number): Round {
  const judged = open.map((item) => ({ item, reason: whyGiveUp(item, nowMs) }));
  const alive = judged.filter(({ reason }) => reason === null).map(({ item }) => item);
  const dueUnits = new Set(alive.filter((item) => isDue(item, nowMs)).map(({ unit }) => unit));
  return {
    publish: alive.filter(({ unit }) => dueUnits.has(unit)),
    giveUp: judged.flatMap(({ item, reason }) => (reason === null ? [] : { id: item.command.id, reason })),
  };
}

export interface DispatchParts {
  readonly database: Database;
  readonly log: Logger;
  readonly now: () => number;
  readonly publish: (unit: string, command: Command, expiresInS: number) => boolean;
}

/** Carries each stored command to its unit and to a final state. */
export class Dispatcher {
  readonly #rounds: Rounds;

  constructor(private readonly parts: DispatchParts) {
    this.#rounds = new Rounds(() => this.#runRound(), parts.log, 'Cannot follow the commands. Trying again');
  }

  start(): void {
    this.#rounds.start(ROUND_MS);
  }

  wake(): void {
    this.#rounds.wake();
  }

  stop(): Promise<void> {
    return this.#rounds.stop();
  }

  async #runRound(): Promise<void> {
    const { database, log, now, publish } = this.parts;
    const nowMs = now();
    const isIdle = ({ publish, giveUp }: Round): boolean => publish.length + giveUp.length === 0;
    if (isIdle(planRound(await openCommands(database), nowMs))) return;
    // Planned again in the writers' turn, so that a command that has just been cancelled does not leave.
    const round = await database.write(async (transaction) => {
      const planned = planRound(await openCommands(transaction), nowMs);
      for (const { unit, command, expiresMs, aheadMs } of planned.publish) {
        // A unit judges the expiry by its own clock, however wrong.
        const dated = { ...command, expires: iso(expiresMs + aheadMs) };
        if (publish(unit, dated, (expiresMs - nowMs) / 1000)) await markSent(transaction, command.id, nowMs);
      }
      for (const { id, reason } of planned.giveUp) await giveUp(transaction, id, reason, nowMs);
      return planned;
    });
    for (const { id, reason } of round.giveUp) log.warn({ id, reason: failureText('en', reason) }, 'A command failed');
  }
}
