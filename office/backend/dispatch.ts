import type { Logger } from 'pino';
import type { Command } from '../../agent/messages/command.ts';
import { messageOf } from '../../hal/errors.ts';
import { giveUp, markSent, openCommands, type OpenCommand } from './store/commands.ts';
import type { Database } from '../database/sql.ts';
import { MINUTE_MS } from './time.ts';

const ROUND_MS = 1_000;
const FIRST_REPEAT_MS = MINUTE_MS;
const LAST_REPEAT_MS = 30 * MINUTE_MS;
/** How long a unit that has begun a command gets to finish it, restart included. */
const EXECUTION_MS = 10 * MINUTE_MS;

export interface Round {
  readonly publish: readonly OpenCommand[];
  readonly giveUp: readonly { readonly id: string; readonly reason: string }[];
}

function whyGiveUp({ state, stateMs, expiresMs }: OpenCommand, nowMs: number): string | null {
  if (state === 'waiting') return nowMs > expiresMs ? 'It expired with no answer from the unit.' : null;
  return nowMs > Math.max(expiresMs, stateMs + EXECUTION_MS) ? 'The unit began it and never said how it ended.' : null;
}

function isDue({ createdMs, sentMs, presence, presenceMs }: OpenCommand, nowMs: number): boolean {
  if (sentMs === 0) return true;
  if (presence === 'lost' || presence === 'offline') return false;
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
  readonly publish: (unit: string, command: Command) => boolean;
}

/** Carries each stored command to its unit and to a final state. */
export class Dispatcher {
  #timer: NodeJS.Timeout | undefined;
  #round: Promise<void> | null = null;
  #lastFault: string | null = null;

  constructor(private readonly parts: DispatchParts) {}

  start(): void {
    this.#timer = setInterval(() => this.wake(), ROUND_MS);
  }

  /** Runs a round now, unless one is under way. */
  wake(): void {
    this.#round ??= this.#runRound()
      .then(
        () => void (this.#lastFault = null),
        (error: unknown) => {
          const fault = messageOf(error);
          if (fault !== this.#lastFault) this.parts.log.error({ fault }, 'Cannot follow the commands. Trying again');
          this.#lastFault = fault;
        },
      )
      .finally(() => (this.#round = null));
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    await this.#round;
  }

  async #runRound(): Promise<void> {
    const { database, log, now, publish } = this.parts;
    const nowMs = now();
    const round = planRound(await openCommands(database), nowMs);
    const sent = round.publish.filter(({ unit, command }) => publish(unit, command));
    if (sent.length === 0 && round.giveUp.length === 0) return;
    await database.write(async (transaction) => {
      for (const { command } of sent) await markSent(transaction, command.id, nowMs);
      for (const { id, reason } of round.giveUp) await giveUp(transaction, id, reason, nowMs);
    });
    for (const { id, reason } of round.giveUp) log.warn({ id, reason }, 'A command failed');
  }
}
