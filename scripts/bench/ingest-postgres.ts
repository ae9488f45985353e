import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';

const DEBIAN_VERSIONS = '/usr/lib/postgresql';
const START_DEADLINE_MS = 60_000;

/** Debian keeps the server's programs out of the PATH. */
export function postgresFolders(): string[] {
  const versions = existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS) : [];
  return versions.sort((a, b) => Number(b) - Number(a)).map((version) => join(DEBIAN_VERSIONS, version, 'bin'));
}

export interface ScratchPostgres {
  /** Gives the URL of a new, empty database. */
  createDatabase(): Promise<string>;
  /** Stops the server at once, as a crash would. */
  crash(): Promise<void>;
  start(): Promise<void>;
  remove(): Promise<void>;
}

/** PostgreSQL refuses to run as root. */
function serverUser(): { uid?: number; gid?: number } {
  const id = (flag: string): number => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return process.getuid?.() === 0 ? { uid: id('-u'), gid: id('-g') } : {};
}

async function query(url: string, sql: string): Promise<void> {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

/** A server with its default settings, on a loopback port and in a folder of its own. The tests use it too. */
export async function startScratchPostgres(port: number): Promise<ScratchPostgres> {
  const folders = [...postgresFolders(), ...(process.env.PATH ?? '').split(delimiter)];
  const programs = folders.find((folder) => existsSync(join(folder, 'initdb')));
  if (programs === undefined) throw new Error('PostgreSQL is not installed: apt-get install postgresql');
  const data = mkdtempSync(join(tmpdir(), 'cantonnier-postgres-'));
  const user = serverUser();
  chownSync(data, user.uid ?? -1, user.gid ?? -1);
  const options = { ...user, cwd: data };
  const initdb = ['-D', data, '-U', 'cantonnier', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'];
  await promisify(execFile)(join(programs, 'initdb'), initdb, options);

  const urlOf = (database: string): string => `postgres://cantonnier@127.0.0.1:${port}/${database}`;
  let databases = 0;
  let crash = (): Promise<void> => Promise.resolve();
  const postgres: ScratchPostgres = {
    async createDatabase() {
      const name = `fleet${++databases}`;
      await query(urlOf('postgres'), `CREATE DATABASE ${name}`);
      return urlOf(name);
    },
    crash: () => crash(),
    async start() {
      const args = ['-D', data, '-h', '127.0.0.1', '-p', `${port}`, '-k', ''];
      const server = spawn(join(programs, 'postgres'), args, { ...options, stdio: 'ignore' });
      const exited = once(server, 'exit');
      crash = async () => {
        server.kill('SIGQUIT');
        await exited;
      };
      const deadlineMs = performance.now() + START_DEADLINE_MS;
      for (;;) {
        await sleep(100);
        try {
          await query(urlOf('postgres'), 'SELECT 1');
          return;
        } catch (error) {
          if (server.exitCode === null && performance.now() < deadlineMs) continue;
          await postgres.remove();
          throw new Error('PostgreSQL did not start', { cause: error });
        }
      }
    },
    async remove() {
      await crash();
      rmSync(data, { recursive: true, force: true, maxRetries: 3 });
    },
  };
  await postgres.start();
  return postgres;
}
