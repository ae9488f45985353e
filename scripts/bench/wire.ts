import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { parseTopic, topicOf, type Channel } from '../../agent/messages/topics.ts';
import { startBackend } from '../../office/backend/backend.ts';
import { Stage, until, type Row } from './harness.ts';
import { TcpProxy } from './proxy.ts';
import { driveOneDay, startVan, type Van } from './simulated-drive.ts';

const UNIT = 'van-07';
const TARGET_BYTES = 400_000;
const COUNTED: readonly Channel[] = ['records', 'status', 'ack'];

const kilobytes = (bytes: number): string => `${(bytes / 1000).toFixed(0)} kB`;

interface Day {
  readonly bytes: number;
  readonly text: string;
}

/** The proxy counts all that MQTT sends both ways, and a subscriber shares the payloads out by channel. */
async function liveDay(stage: Stage, statuses: 'messages' | 'batches'): Promise<Day> {
  const brokerPort = await stage.mosquitto();
  const url = `mqtt://127.0.0.1:${brokerPort}`;
  let van: Van | null = null;
  // On any clock but the van's, the backend would answer each status with an alarm.
  const now = (): number => van?.clock.utcMs() ?? Date.now();
  const backend = await startBackend({
    db: join(stage.folder, 'fleet.db'),
    broker: { url },
    listen: null,
    now,
    statuses,
  });
  stage.atEnd(() => backend.stop());
  const proxy = await TcpProxy.start(brokerPort);
  const watcher = await connectAsync(url);
  stage.atEnd(() => (proxy.close(), watcher.endAsync()));
  const seen: { channel: Channel | undefined; payload: Buffer }[] = [];
  watcher.on('message', (topic, payload) => seen.push({ channel: parseTopic(topic)?.channel, payload }));
  await watcher.subscribeAsync([...COUNTED, 'presence' as const].map((channel) => topicOf(UNIT, channel)));

  van = await startVan(UNIT, 1, stage.folder, proxy.port);
  const records = await driveOneDay(van);
  await until('the goodbye', () => seen.some(({ payload }) => payload.toString() === 'offline'));

  const shares = COUNTED.map((name) => {
    const sizes = seen.filter(({ channel }) => channel === name).map(({ payload }) => payload.length);
    return `${name} ${kilobytes(sizes.reduce((sum, size) => sum + size, 0))} in ${sizes.length}`;
  });
  const { up, down } = proxy.bytes;
  const text = `${kilobytes(up + down)} for ${records.length} records, ${kilobytes(up)} of it up (${shares.join(', ')})`;
  return { bytes: up + down, text };
}

export async function wireBench(): Promise<Row[]> {
  const day = await Stage.run((stage) => liveDay(stage, 'batches'));
  const plain = await Stage.run((stage) => liveDay(stage, 'messages'));
  return [
    {
      what: 'A live day on the wire, both ways, with --statuses batches',
      measured: day.text,
      baseline: `${plain.text}, without it`,
      target: `${kilobytes(TARGET_BYTES)} at most`,
      met: day.bytes <= TARGET_BYTES,
    },
  ];
}
