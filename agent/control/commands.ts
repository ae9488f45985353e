import * as z from 'zod';
import { messageOf } from '../../hal/errors.ts';
import type { Amend, Journal } from '../journal.ts';
import type { Log } from '../log.ts';
import type { SeenCommand } from '../memory.ts';
import { COMMAND_ARGS, commandIdSchema, commandSchema, isCommandName } from '../messages/command.ts';
import type { Command, CommandArgs, CommandName, Reply } from '../messages/command.ts';
import { parseJson } from '../messages/json.ts';

export interface Done {
  readonly result?: Reply['result'];
  /** Stored together with the final state, so that neither can outlive the other. */
  readonly amend?: Amend;
  /** The agent is restarting, and its next start gives the final state. */
  readonly unfinished?: boolean;
}

/** Each throws to fail, with the reason for its reply. */
export type Actions = { readonly [Name in CommandName]: (args: CommandArgs<Name>) => Done | Promise<Done> };

const MAX_REMEMBERED = 200;
const MAX_WAITING = 50;

const withId = z.object({ id: commandIdSchema });
const explain = ({ issues }: z.ZodError): string =>
  issues
    .map(({ path, message }) => [...path.map(String), message].join(': '))
    .join('; ')
    .slice(0, 300);

/** Carries out the office's commands: each once, in order, to a final state and an event record. */
export class Commands {
  private readonly waiting: unknown[] = [];
  /** Final replies that the store has not taken yet, so that a command that comes again does not run. */
  private readonly unstored = new Map<string, Reply>();
  private running: Promise<void> | null = null;
  private mustResume = false;
  private isStopping = false;

  constructor(
    private readonly journal: Journal,
    private readonly log: Log,
    private readonly actions: Actions,
    private readonly time: { nowUtcMs(): number; awaitGps(): Promise<void> },
    private readonly reply: (reply: Reply) => void,
  ) {}

  /** Takes up what the last run left, before any command of this one. */
  resume(): void {
    this.mustResume = true;
    this.waiting.unshift(...this.journal.memory.deferred);
    this.running ??= this.work();
  }

  /** One beyond the limit is dropped unanswered, so the backend sends it again. */
  receive(payload: Buffer): void {
    if (this.waiting.length >= MAX_WAITING) return;
    this.waiting.push(parseJson(payload));
    if (this.isStopping) this.leaveToNextStart();
    else this.running ??= this.work();
  }

  /** An agent that is stopping could only fail a command, and the broker will not deliver it again. So it is stored. */
  leaveToNextStart(): void {
    this.isStopping = true;
    const commands = this.waiting.splice(0).flatMap((message) => commandSchema.safeParse(message).data ?? []);
    if (commands.length === 0) return;
    void this.journal.remember(({ deferred, commands: seen }) => {
      const byId = new Map([...deferred, ...commands].map((command) => [command.id, command]));
      for (const { reply } of seen) byId.delete(reply.id);
      return { deferred: [...byId.values()].slice(0, MAX_WAITING) };
    });
  }

  markReplied({ id, state }: Reply): void {
    const isIt = (seen: SeenCommand): boolean => seen.reply.id === id && seen.reply.state === state && !seen.replied;
    if (state === 'executing' || !this.journal.memory.commands.some(isIt)) return;
    void this.journal.remember(({ commands }) => ({
      commands: commands.map((seen) => (isIt(seen) ? { ...seen, replied: true } : seen)),
    }));
  }

  private async work(): Promise<void> {
    do await (this.mustResume ? this.settleLastRun() : this.handle(this.waiting.shift()));
    while (this.mustResume || this.waiting.length > 0);
    this.running = null;
  }

  /** Settles what the last run left open, and repeats the replies that never reached the broker. */
  private async settleLastRun(): Promise<void> {
    this.mustResume = false;
    for (const seen of this.journal.memory.commands) {
      const { id, state } = seen.reply;
      if (state !== 'executing') {
        if (!seen.replied) this.reply(seen.reply);
      } else if (seen.name === 'restart-agent') {
        await this.settle(seen, { id, state: 'successful' });
      } else {
        await this.settle(seen, { id, state: 'failed', reason: 'the unit restarted before the command had finished' });
      }
    }
  }

  private async handle(message: unknown): Promise<void> {
    const id = withId.safeParse(message).data?.id;
    if (id === undefined) {
      this.log.warn({}, 'ignored a command that has no valid id');
      return;
    }
    const given = this.unstored.get(id) ?? this.journal.memory.commands.find(({ reply }) => reply.id === id)?.reply;
    if (given) this.reply(given);
    else await this.carryOut(id, message);
  }

  private async carryOut(id: string, message: unknown): Promise<void> {
    const parsed = commandSchema.safeParse(message);
    const command = parsed.data ?? { id, name: 'malformed', expires: new Date(0).toISOString(), args: {} };
    try {
      if (parsed.error) throw new Error(`malformed command: ${explain(parsed.error)}`);
      const done = await this.execute(command);
      if (done.unfinished) this.leaveToNextStart();
      else await this.settle(command, { id, state: 'successful', result: done.result }, done.amend);
    } catch (error) {
      await this.settle(command, { id, state: 'failed', reason: messageOf(error) });
    }
  }

  private async execute(command: Command): Promise<Done> {
    const { id, name, expires } = command;
    // Just after a start the system clock may be days behind, and these two would do lasting harm if they ran late.
    if (name === 'pause' || name === 'configure') await this.time.awaitGps();
    // Diagnostics do no harm late, and are how the office finds out why a unit takes every command for expired.
    if (name !== 'diagnostics' && Date.parse(expires) <= this.time.nowUtcMs()) throw new Error(`expired at ${expires}`);
    if (!isCommandName(name))
      throw new Error(`unknown command. This unit knows: ${Object.keys(COMMAND_ARGS).join(', ')}`);
    const args = COMMAND_ARGS[name].safeParse(command.args);
    if (args.error) throw new Error(`bad arguments: ${explain(args.error)}`);

    const executing: Reply = { id, state: 'executing' };
    const isStored = await this.journal.remember(this.noting(command, executing));
    // Without a trace on the disk it could run twice. Diagnostics may, and are most wanted then.
    if (!isStored && name !== 'diagnostics') throw this.storeFault();
    this.reply(executing);
    return (this.actions[name] as (args: unknown) => Done | Promise<Done>)(args.data);
  }

  /** Rejects if the command's change cannot be stored, and then nothing has changed. */
  private async settle(command: Pick<Command, 'name' | 'expires'>, reply: Reply, change?: Amend): Promise<void> {
    const { id, state, reason } = reply;
    // Diagnostics are too large to keep, and stale by the time that anyone asks again.
    const kept = command.name === 'diagnostics' ? { id, state, reason } : reply;
    const noting = this.noting(command, kept);
    const fields = { id, name: command.name, state, reason };
    if (change) {
      const amend: Amend = (memory) => ({ ...change(memory), ...noting(memory) });
      if (!(await this.journal.eventOrNothing('command', fields, amend))) throw this.storeFault();
    } else if (!(await this.journal.event('command', fields, noting)) && this.unstored.size < MAX_REMEMBERED) {
      this.unstored.set(id, kept);
    }
    this.log.info({ command: command.name, id, reason }, state);
    this.reply(reply);
  }

  private storeFault(): Error {
    return new Error(this.journal.fault ?? 'the store cannot be written');
  }

  /** Makes room by forgetting the command that expires first, which is the least likely to come again and run. */
  private noting({ name, expires }: Pick<Command, 'name' | 'expires'>, reply: Reply): Amend {
    return ({ commands, deferred }) => {
      const others = commands.filter((seen) => seen.reply.id !== reply.id);
      const [soonest] =
        others.length < MAX_REMEMBERED ? [] : others.toSorted((a, b) => Date.parse(a.expires) - Date.parse(b.expires));
      return {
        commands: [...others.filter((seen) => seen !== soonest), { name, expires, reply, replied: false }],
        deferred: deferred.filter(({ id }) => id !== reply.id),
      };
    };
  }
}
