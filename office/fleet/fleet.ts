import { setTimeout as sleep } from 'node:timers/promises';
import type { CommandDetail, CommandView, FleetView, SetAsideView, SurveyView, UnitDetail } from '../backend/api.ts';
import { plural, resultLines } from '../backend/page/format.ts';
import { BackendClient, type ClientFlags } from './client.ts';
import { cantonTable, commandTable, setAsideTable, unitSheet, unitTable } from './listings.ts';
import { parseOrder, parseSeconds } from './order.ts';
import { printable } from './table.ts';

export interface FleetFlags extends ClientFlags {
  readonly json?: boolean;
}

export interface ListFlags {
  readonly unit?: string;
  readonly limit: number;
}

export interface SendFlags {
  readonly all?: boolean;
  readonly expires: string;
  readonly wait?: string;
}

const POLL_MS = 300;

const isOpen = ({ state }: CommandView): boolean => state === 'waiting' || state === 'executing';
const query = ({ unit, limit }: ListFlags): string =>
  `?limit=${limit}${unit ? `&unit=${encodeURIComponent(unit)}` : ''}`;

function withResults(commands: readonly (CommandView | CommandDetail)[]): string {
  const results = commands.flatMap((command) =>
    'result' in command && command.result ? ['', `=== ${command.unit}`, ...resultLines(command.result)] : [],
  );
  return commandTable(commands) + results.map((line) => `${printable(line)}\n`).join('');
}

/** The subcommands of `cantonnier fleet`. */
export class Fleet {
  readonly #client: BackendClient;

  constructor(private readonly flags: FleetFlags) {
    this.#client = new BackendClient(flags);
  }

  async list(): Promise<void> {
    const fleet = await this.#client.json<FleetView>('units');
    for (const fault of fleet.faults) process.stderr.write(`${printable(fault)}\n`);
    this.#print(fleet, unitTable);
  }

  async show(unit: string): Promise<void> {
    this.#print(await this.#client.json<UnitDetail>(`units/${encodeURIComponent(unit)}`), unitSheet);
  }

  async cantons(): Promise<void> {
    this.#print(await this.#client.json<SurveyView>('cantons'), cantonTable);
  }

  async send(words: readonly string[], { all = false, expires, wait }: SendFlags): Promise<void> {
    const waitS = wait === undefined ? null : parseSeconds('--wait', wait);
    const order = { ...parseOrder(words, all), expiresInS: parseSeconds('--expires', expires) };
    const sent = (await this.#client.json<{ commands: CommandView[] }>('commands', order)).commands;
    const commands = waitS === null ? sent : await this.#follow(sent, performance.now() + waitS * 1000);
    this.#print({ commands }, () => withResults(commands));

    const failed = commands.filter(({ state }) => state === 'failed').length;
    const open = commands.filter(isOpen).length;
    if (failed > 0) throw new Error(`${plural(failed, 'command')} failed.`);
    const later = 'A command waits for its unit until it expires: follow it with "cantonnier fleet commands".';
    if (waitS === null) process.stderr.write(`${later}\n`);
    else if (open > 0) throw new Error(`${plural(open, 'unit has', 'units have')} not finished. ${later}`);
  }

  async commands(id: string | undefined, flags: ListFlags): Promise<void> {
    if (id !== undefined) {
      this.#print(await this.#command(id), (command) => withResults([command]));
      return;
    }
    const body = await this.#client.json<{ commands: CommandView[] }>(`commands${query(flags)}`);
    this.#print(body, ({ commands }) => commandTable(commands));
  }

  async cancel(ids: readonly string[]): Promise<void> {
    const commands: CommandView[] = [];
    try {
      for (const id of ids) commands.push(await this.#client.json(`commands/${encodeURIComponent(id)}/cancel`, {}));
    } finally {
      if (commands.length > 0) this.#print({ commands }, () => commandTable(commands));
    }
  }

  async setAside(id: string | undefined, flags: ListFlags): Promise<void> {
    if (id !== undefined) {
      const bytes = await this.#client.bytes(`set-aside/${encodeURIComponent(id)}`);
      process.stdout.write(process.stdout.isTTY ? `${printable(Buffer.from(bytes).toString())}\n` : bytes);
      return;
    }
    const body = await this.#client.json<{ setAside: SetAsideView[] }>(`set-aside${query(flags)}`);
    this.#print(body, ({ setAside }) => setAsideTable(setAside));
  }

  async dismiss(unit: string): Promise<void> {
    const body = await this.#client.json<{ dismissed: number }>(`units/${encodeURIComponent(unit)}/dismiss`, {});
    this.#print(
      body,
      ({ dismissed }) => `${plural(dismissed, 'item')} of ${unit} dismissed. What was set aside is kept.\n`,
    );
  }

  async expect(words: readonly string[]): Promise<void> {
    const expected = words.flatMap((word) => word.split(',')).filter(Boolean);
    for (const unit of expected) await this.#client.json(`units/${encodeURIComponent(unit)}/expect`, {});
    this.#print({ expected }, () => `Now on the list: ${expected.join(', ')}.\n`);
  }

  async retire(unit: string): Promise<void> {
    const body = await this.#client.json<object>(`units/${encodeURIComponent(unit)}/retire`, {});
    this.#print(body, () => `${unit} is off the list until it is heard again. Its records are kept.\n`);
  }

  #command(id: string): Promise<CommandDetail> {
    return this.#client.json(`commands/${encodeURIComponent(id)}`);
  }

  async #follow(sent: readonly CommandView[], deadlineMs: number): Promise<CommandView[]> {
    const commands = [...sent];
    while (commands.some(isOpen) && performance.now() < deadlineMs) {
      await sleep(POLL_MS);
      for (const [index, command] of commands.entries()) {
        if (isOpen(command)) commands[index] = await this.#command(command.id);
      }
    }
    return commands;
  }

  #print<Body>(body: Body, asText: (body: Body) => string): void {
    process.stdout.write(this.flags.json ? `${JSON.stringify(body, null, 2)}\n` : asText(body));
  }
}
