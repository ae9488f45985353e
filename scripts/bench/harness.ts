import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer, type AddressInfo } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PACKAGE_ROOT } from '../../config/package.ts';

export interface Row {
  readonly what: string;
  readonly measured: string;
  readonly baseline: string;
  readonly target: string;
  /** Null for a figure that has no target. */
  readonly met: boolean | null;
}

export const CLI = join(PACKAGE_ROOT, 'dist/scripts/cantonnier.js');

/** What the shipped service sets for the agent, so that it is measured as it runs in a van. */
export function agentEnvironment(): NodeJS.ProcessEnv {
  const service = readFileSync(join(PACKAGE_ROOT, 'systemd/cantonnier.service'), 'utf8');
  const settings = [...service.matchAll(/^Environment=(\w+)=(.*)$/gm)].map(
    ([, name = '', value]) => [name, value] as const,
  );
  return { ...process.env, ...Object.fromEntries(settings) };
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Polls until `probe` gives something, and says what was awaited if it never does. */
export async function until<T>(
  what: string,
  probe: () => T | Promise<T>,
  timeoutMs = 30_000,
  pollMs = 50,
): Promise<NonNullable<T>> {
  const deadlineMs = performance.now() + timeoutMs;
  while (performance.now() < deadlineMs) {
    const value = await probe();
    if (value) return value;
    await sleep(pollMs);
  }
  throw new Error(`Waited ${timeoutMs} ms for ${what}`);
}

export function listening(port: number): Promise<boolean> {
  return until(`port ${port} to listen`, () => {
    const socket = connect(port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => Boolean(socket.destroy()),
      () => false,
    );
  });
}

export const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;

export function residentMib({ pid }: ChildProcess, field: 'VmRSS' | 'VmHWM' | 'RssAnon' = 'VmRSS'): number {
  return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid ?? ''}/status`, 'utf8'))?.[1]) / 1024;
}

/** Of all its threads. proc(5) counts it in hundredths of a second, after a name that may hold spaces. */
export function processorSeconds({ pid }: ChildProcess): number {
  const stat = readFileSync(`/proc/${pid ?? ''}/stat`, 'utf8');
  const fields = stat.slice(stat.lastIndexOf(') ') + 2).split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/** The folder, the servers and the processes of one benchmark, all gone when it ends. */
export class Stage {
  readonly folder = mkdtempSync(join(tmpdir(), 'cantonnier-bench-'));
  private readonly undo: (() => unknown)[] = [];

  static async run<T>(work: (stage: Stage) => T | Promise<T>): Promise<T> {
    const stage = new Stage();
    try {
      return await work(stage);
    } finally {
      for (const step of stage.undo.reverse()) await step();
      rmSync(stage.folder, { recursive: true, force: true });
    }
  }

  atEnd(step: () => unknown): void {
    this.undo.push(step);
  }

  /** `ready` resolves once it has printed that text. */
  start(
    command: string,
    args: readonly string[],
    readyText = '',
    env = process.env,
  ): { child: ChildProcess; ready: Promise<void>; stop(): Promise<unknown> } {
    const PATH = [env['PATH'], '/usr/sbin'].join(delimiter);
    const child = spawn(command, args, { env: { ...env, PATH }, stdio: ['ignore', 'pipe', 'ignore'] });
    const closed = once(child, 'close');
    const printed = new Promise<void>((resolve) =>
      child.stdout.on('data', (text: Buffer) => text.includes(readyText) && resolve()),
    );
    const ready = Promise.race([
      printed,
      closed.then(() => Promise.reject(new Error(`${command} ended before it was ready`))),
    ]);
    ready.catch(() => undefined);
    const stop = (): Promise<unknown> => (child.kill(), closed);
    this.atEnd(stop);
    return { child, ready, stop };
  }

  /** Real Mosquitto. `settings` follow those of its first listener, which is plain and open. */
  async mosquitto(settings: readonly string[] = []): Promise<number> {
    const port = await freePort();
    const config = join(this.folder, `mosquitto-${port}.conf`);
    writeFileSync(
      config,
      [
        `user ${userInfo().username}`,
        `listener ${port} 127.0.0.1`,
        'allow_anonymous true',
        'set_tcp_nodelay true',
        ...settings,
        '',
      ].join('\n'),
    );
    this.start('mosquitto', ['-c', config]);
    await listening(port);
    return port;
  }

  /** The real backend, on SQLite unless told otherwise. Gives the database's name. */
  async backend(brokerPort: number, db = join(this.folder, `backend-${brokerPort}.db`)): Promise<string> {
    const flags = ['--db', db, '--broker', `mqtt://127.0.0.1:${brokerPort}`, '--listen', '127.0.0.1:0'];
    await this.start(process.execPath, [CLI, 'backend', ...flags], 'has started').ready;
    return db;
  }

  /** Writes a unit's config, with a data folder of the same name. */
  unitConfig(
    id: string,
    { ports = ['/dev/absent-modem'], gpsPort = 1, mqtt = '' }: { ports?: string[]; gpsPort?: number; mqtt?: string },
  ): string {
    const modems = ports.map(
      (port, at) => `[[modem]]\noperator = "orange"\nport = "${port}"\nring_number = "+3319900123${at}"`,
    );
    const path = join(this.folder, `${id}.toml`);
    writeFileSync(
      path,
      [`[unit]\nid = "${id}"\ndata_dir = "${id}"`, ...modems, `[gps]\nport = ${gpsPort}`, `[mqtt]\n${mqtt}`].join('\n'),
    );
    return path;
  }

  agent(config: string): ReturnType<Stage['start']> {
    return this.start(process.execPath, [CLI, 'run', '--config', config], '"ready"', agentEnvironment());
  }
}
