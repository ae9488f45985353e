import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import mqtt, { type MqttClient } from 'mqtt';
import { topicOf } from '../../agent/messages/topics.ts';
import { DIAL_TO_DIAL_MS } from '../../agent/protocol/rules.ts';
import { count } from '../backend/page/format.ts';
import { storedRecordLines } from '../backend/stored-records.ts';
import { endsWithin } from '../backend/time.ts';
import { PACKAGE_ROOT } from '../package.ts';
import { startScratchPostgres } from './ingest-postgres.ts';
import { trafficOf, type Flush } from './ingest-traffic.ts';

interface Row {
  what: string;
  measured: string;
  baseline: string;
  target: string;
  met: boolean;
}

interface SimulatedUnit {
  readonly id: string;
  readonly flushes: readonly Flush[];
}

const UNITS = 1_000;
/** By default a unit sends a batch and a status each minute. Batches this small are the costly case. */
const RECORDS_A_FLUSH = 60_000 / DIAL_TO_DIAL_MS;
const MINUTES = 30;
const LIVE_RATE = (UNITS * 1000) / DIAL_TO_DIAL_MS;
const TARGET_FACTOR = 100;
const START_DEADLINE_MS = 20_000;
const RUN_DEADLINE_MS = 60_000;

type Undo = (() => unknown)[];

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Starts a program and waits for the line that says that it is ready. */
async function startProgram(undo: Undo, command: string, args: string[], ready: RegExp): Promise<void> {
  const env = { ...process.env, PATH: [process.env.PATH, '/usr/sbin'].join(delimiter) };
  const child = spawn(command, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'exit');
  undo.push(() => (child.kill() ? exited : undefined));
  let lastLine = '';
  const isReady = new Promise<boolean>((settle) => {
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on('line', (line) => ready.test((lastLine = line)) && settle(true));
    }
  });
  const outcome = Promise.race([isReady, exited.then(() => false)]);
  if (!(await endsWithin(outcome, START_DEADLINE_MS)) || !(await outcome))
    throw new Error(`${command} did not start: ${lastLine}`);
}

/** With the example's limits, and without its TLS. */
async function startMosquitto(undo: Undo, folder: string): Promise<string> {
  const example = readFileSync(join(PACKAGE_ROOT, 'config/mosquitto.example.conf'), 'utf8');
  const limits = example.split('\n').filter((line) => /^(max_|set_tcp_nodelay)/.test(line));
  const port = await freePort();
  const config = join(folder, 'mosquitto.conf');
  const access = [
    `user ${userInfo().username}`,
    `listener ${port} 127.0.0.1`,
    'allow_anonymous true',
    'connection_messages false',
  ];
  writeFileSync(config, [...limits, ...access, ''].join('\n'));
  await startProgram(undo, 'mosquitto', ['-c', config], /running/);
  return `mqtt://127.0.0.1:${port}`;
}

/** Each minute's messages leave as soon as the minute before is acknowledged. Nothing is ever sent twice. */
async function drive(client: MqttClient, { id, flushes }: SimulatedUnit): Promise<void> {
  for (const { records, status } of flushes) {
    const acked = new Promise((settle) => client.once('message', settle));
    client.publish(topicOf(id, 'status'), status, { qos: 1, retain: true });
    client.publish(topicOf(id, 'records'), records, { qos: 1 });
    await acked;
  }
}

async function measure(engine: string, db: string, folder: string, units: readonly SimulatedUnit[]): Promise<Row> {
  const undo: Undo = [];
  try {
    const broker = await startMosquitto(undo, folder);
    const command = [join(PACKAGE_ROOT, 'dist/scripts/cantonnier.js'), 'backend', '--db', db, '--broker', broker];
    await startProgram(undo, process.execPath, [...command, '--listen', '127.0.0.1:0'], /has started/);
    const drives: (() => Promise<void>)[] = [];
    for (const unit of units) {
      const client = await mqtt.connectAsync(broker, {
        clientId: `cantonnier-${unit.id}`,
        protocolVersion: 5,
        reconnectPeriod: 0,
        log: () => undefined,
      });
      undo.push(() => client.end(true));
      await client.subscribeAsync(topicOf(unit.id, 'ack'), { qos: 1 });
      drives.push(() => drive(client, unit));
    }

    const startMs = performance.now();
    await endsWithin(Promise.all(drives.map((start) => start())), RUN_DEADLINE_MS);
    const seconds = (performance.now() - startMs) / 1000;

    const missing = new Set(units.flatMap(({ flushes }) => flushes.flatMap(({ lines }) => lines)));
    const sent = missing.size;
    let extra = 0;
    for await (const line of storedRecordLines(db)) if (!missing.delete(line)) extra++;
    const rate = (sent - missing.size) / seconds;
    return {
      what: `Ingest from ${count(UNITS)} simulated units, ${engine}`,
      measured: `${count(rate)} records a second (${count(rate / LIVE_RATE)}×); of ${count(sent)}, ${count(missing.size)} missing and ${count(extra)} doubled or altered`,
      baseline: `their live rate, ${count(LIVE_RATE)} records a second`,
      target: `${TARGET_FACTOR}× or more, nothing lost`,
      met: rate >= TARGET_FACTOR * LIVE_RATE && missing.size === 0 && extra === 0,
    };
  } finally {
    for (const step of undo.reverse()) await step();
  }
}

/** The built `cantonnier backend`, behind Mosquitto, from the first publish to the last committed ack. */
export async function ingestBench(): Promise<Row[]> {
  const sizes = Array<number>(MINUTES).fill(RECORDS_A_FLUSH);
  const units = Array.from({ length: UNITS }, (_, index) => ({
    id: `van-${index}`,
    flushes: trafficOf(`van-${index}`, index, sizes),
  }));
  const folder = mkdtempSync(join(tmpdir(), 'cantonnier-bench-'));
  try {
    const sqlite = await measure('SQLite', join(folder, 'fleet.db'), folder, units);
    const postgres = await startScratchPostgres(await freePort());
    try {
      return [sqlite, await measure('PostgreSQL', await postgres.createDatabase(), folder, units)];
    } finally {
      await postgres.remove();
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
