import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import mqtt, { type MqttClient } from 'mqtt';
import { topicOf } from '../../agent/messages/topics.ts';
import { DIAL_TO_DIAL_MS } from '../../agent/protocol/rules.ts';
import { count } from '../../office/backend/page/format.ts';
import { storedRecordLines } from '../../office/database/stored-records.ts';
import { endsWithin } from '../../office/backend/time.ts';
import { PACKAGE_ROOT } from '../../config/package.ts';
import { freePort, Stage, type Row } from './harness.ts';
import { startScratchPostgres } from './ingest-postgres.ts';
import { trafficOf, type Flush } from './ingest-traffic.ts';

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
const RUN_DEADLINE_MS = 60_000;

/** The shipped example's limits, without its TLS. */
function brokerLimits(): string[] {
  const example = readFileSync(join(PACKAGE_ROOT, 'config/mosquitto.example.conf'), 'utf8');
  return [...example.split('\n').filter((line) => line.startsWith('max_')), 'connection_messages false'];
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

async function measure(stage: Stage, engine: string, units: readonly SimulatedUnit[], url?: string): Promise<Row> {
  const port = await stage.mosquitto(brokerLimits());
  const db = await stage.backend(port, url);
  const drives: (() => Promise<void>)[] = [];
  for (const unit of units) {
    const client = await mqtt.connectAsync(`mqtt://127.0.0.1:${port}`, {
      clientId: `cantonnier-${unit.id}`,
      protocolVersion: 5,
      reconnectPeriod: 0,
      log: () => undefined,
    });
    stage.atEnd(() => client.end(true));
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
}

/** The built `cantonnier backend`, behind Mosquitto, from the first publish to the last committed ack. */
export async function ingestBench(): Promise<Row[]> {
  const sizes = Array<number>(MINUTES).fill(RECORDS_A_FLUSH);
  const units = Array.from({ length: UNITS }, (_, index) => ({
    id: `van-${index}`,
    flushes: trafficOf(`van-${index}`, index, sizes),
  }));
  return [
    await Stage.run((stage) => measure(stage, 'SQLite', units)),
    await Stage.run(async (stage) => {
      const postgres = await startScratchPostgres(await freePort());
      stage.atEnd(() => postgres.remove());
      return measure(stage, 'PostgreSQL', units, await postgres.createDatabase());
    }),
  ];
}
