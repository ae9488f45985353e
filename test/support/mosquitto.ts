import { writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { freePort, listening, scratch, start } from './process.ts';
import { findTool } from './tools.ts';

/** Real Mosquitto on a loopback port. `settings` are lines of mosquitto.conf that follow the listener's. */
export async function startMosquitto({ port = 0, global = [] as string[], settings = ['allow_anonymous true'] } = {}) {
  port ||= await freePort();
  const config = join(scratch(), 'mosquitto.conf');
  writeFileSync(
    config,
    [...global, `user ${userInfo().username}`, `listener ${port} 127.0.0.1`, ...settings, ''].join('\n'),
  );
  const broker = start(findTool('mosquitto')!, ['-c', config]);
  await listening(port);
  return { ...broker, port, url: `mqtt://127.0.0.1:${port}` };
}
