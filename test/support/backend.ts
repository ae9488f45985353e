import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startBackend } from '../../office/backend/backend.ts';
import { storedRecordLines } from '../../office/database/stored-records.ts';
import { scratch, startCli, until } from './process.ts';
import { TEN } from './unit-messages.ts';

export async function storedLines(db: string, filter = {}) {
  const lines: string[] = [];
  for await (const line of storedRecordLines(db, filter)) lines.push(line);
  return lines;
}

function apiOf(pageUrl: string | null, token?: string) {
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  const get = async (path: string) => (await fetch(`${pageUrl}api/v1/${path}`, { headers })).json();
  return {
    get,
    async post(path: string, body = {}) {
      const response = await fetch(`${pageUrl}api/v1/${path}`, { method: 'POST', headers, body: JSON.stringify(body) });
      return { status: response.status, ...(await response.json()) };
    },
    /** Waits until the API gives something with those fields. */
    shows: (path: string, fields: object) =>
      until(`${path} to have ${JSON.stringify(fields)}`, async () => {
        const body = await get(path);
        return (
          Object.entries(fields).every(([key, value]) => JSON.stringify(body[key]) === JSON.stringify(value)) && body
        );
      }),
  };
}

/** A backend in this process, on a clock that the test sets. */
export async function testBackend(options = {}) {
  const clock = { nowMs: TEN };
  const db = options.db ?? join(scratch(), 'fleet.db');
  const backend = await startBackend({ db, brokerPort: 0, listen: '127.0.0.1:0', now: () => clock.nowMs, ...options });
  onTestFinished(() => backend.stop());
  return { ...backend, ...apiOf(backend.pageUrl, options.token), db, clock };
}

/** The built `cantonnier backend`, once it has started. */
export async function backendProcess(args: string[], options = {}) {
  const program = startCli(['backend', '--listen', '127.0.0.1:0', ...args], options);
  const [line] = await until('the backend to start', () => {
    if (program.child.exitCode !== null) throw new Error(program.stderr());
    return /^.*The backend has started.*\n/m.exec(program.stdout());
  });
  const { page, broker } = JSON.parse(line);
  return { ...program, ...apiOf(page), pageUrl: page, brokerUrl: broker };
}
