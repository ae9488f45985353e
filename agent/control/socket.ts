import { once } from 'node:events';
import { chmodSync, closeSync, openSync, rmSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { codeOf, messageOf } from '../../hal/errors.ts';

// LevelDB admits one process, so `status` and `export` ask the running agent, over a socket in its data folder.
// The client sends one word. The agent sends lines, then `.` and a closing note, or `!` and an error.

export type Request = 'status' | 'export';
export type Responder = (request: Request) => AsyncGenerator<string, string>;

const NAME = 'agent.sock';
const MAX_PATH_BYTES = 100;
const ANSWER_TIMEOUT_MS = 30_000;
// An export may be piped into a pager.
const CLIENT_TIMEOUT_MS = 600_000;
const MAX_CLIENTS = 8;

/** A socket's path has a short limit. On Linux an open folder gives any path a short alias. */
function socketPath(dataDir: string): { path: string; release: () => void } {
  const path = join(dataDir, NAME);
  if (Buffer.byteLength(path) <= MAX_PATH_BYTES) return { path, release: () => undefined };
  const folder = openSync(dataDir, 'r');
  return { path: `/proc/self/fd/${folder}/${NAME}`, release: () => closeSync(folder) };
}

async function* answer(request: string, respond: Responder): AsyncGenerator<string> {
  try {
    if (request !== 'status' && request !== 'export') throw new Error('unknown request');
    yield `.${yield* respond(request)}\n`;
  } catch (error) {
    yield `!${messageOf(error).replaceAll('\n', ' ')}\n`;
  }
}

/** Call it only once no other agent answers there. Resolves with the function that closes it. */
export async function serveSocket(dataDir: string, respond: Responder): Promise<() => void> {
  const clients = new Set<Socket>();
  const server = createServer((client) => {
    clients.add(client);
    client.setTimeout(CLIENT_TIMEOUT_MS, () => client.destroy());
    client.on('error', () => client.destroy()).on('close', () => clients.delete(client));
    client.once(
      'data',
      (word) => void pipeline(answer(word.toString().trim(), respond), client).catch(() => client.destroy()),
    );
  });
  server.maxConnections = MAX_CLIENTS;
  const { path, release } = socketPath(dataDir);
  rmSync(path, { force: true });
  await once(server.listen(path), 'listening');
  chmodSync(path, 0o660);
  return () => {
    server.close(release);
    for (const client of clients) client.destroy();
  };
}

/** Null if no agent is running there. */
export async function connectToAgent(dataDir: string): Promise<Socket | null> {
  try {
    const { path, release } = socketPath(dataDir);
    const socket = connect(path);
    await once(socket, 'connect').finally(release);
    return socket;
  } catch (error) {
    if (['ENOENT', 'ECONNREFUSED', 'ENOTDIR'].includes(String(codeOf(error)))) return null;
    throw error;
  }
}

/** Passes on whole lines only, and resolves with the closing note. Rejects if the answer is cut short. */
export async function askAgent(
  socket: Socket,
  request: Request,
  onLines: (text: string) => Promise<void> | void,
): Promise<string> {
  const expectAnswer = (): Socket => socket.setTimeout(ANSWER_TIMEOUT_MS);
  socket.on('timeout', () => socket.destroy(new Error('the agent is running but does not answer. Restart it')));
  expectAnswer().setEncoding('utf8').write(`${request}\n`);
  let rest = '';
  for await (const chunk of socket as AsyncIterable<string>) {
    const text = rest + chunk;
    const whole = text.slice(0, text.lastIndexOf('\n') + 1);
    rest = text.slice(whole.length);
    // Not with the `m` flag, which would also begin a line at a U+2028 inside a record.
    const end = /(?<=^|\n)([.!])([^\n]*)/.exec(whole);
    socket.setTimeout(0);
    await onLines(whole.slice(0, end?.index));
    expectAnswer();
    if (end?.[1] === '!') throw new Error(end[2]);
    if (end) return end[2] ?? '';
  }
  throw new Error('the agent stopped before it had answered in full. Run the command again');
}
