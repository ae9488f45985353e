import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectAsync } from 'mqtt';
import { connectToAgent } from '../../agent/control/socket.ts';
import { recordKey, wrap } from '../../agent/store/entry.ts';
import { LevelMedium } from '../../agent/store/level-medium.ts';
import { members, pieces } from '../../agent/messages/ranges.ts';
import { topicOf } from '../../agent/messages/topics.ts';
import { withUnit } from '../../agent/store/stamp.ts';
import { fetchStatus } from '../unit/status.ts';
import { freePort, median, residentMib, Stage, until, type Row } from './harness.ts';
import { TcpProxy } from './proxy.ts';
import { driveOneDay, startVan } from './simulated-drive.ts';

const BACKLOG = 1_000_000;
const DRAINED = 200_000;
const STARTS = 7;
const PUBLISHED = 50_000;
const IN_FLIGHT = 100;
const NETWORK_SURVEY_BYTES = 511;

/** One day's records over and over, each time as a new stream. */
function repeating(day: readonly string[]): (index: number) => string {
  const run = randomBytes(4).toString('hex');
  return (index) => {
    const stream =
      run +
      Math.floor((index - 1) / day.length)
        .toString(16)
        .padStart(8, '0');
    return day[(index - 1) % day.length]?.replace(/"stream":"\w+"/, `"stream":"${stream}"`) ?? '';
  };
}

async function fillStore(dataDir: string, count: number, record: (index: number) => string): Promise<void> {
  const medium = new LevelMedium(dataDir);
  await medium.open();
  for (const piece of pieces([[1, count]], 500)) {
    await medium.write(
      members(piece).map((index) => [recordKey(index), wrap(recordKey(index), record(index))]),
      false,
    );
  }
  await medium.close();
}

async function untilDelivered(dataDir: string): Promise<void> {
  const isDelivered = async (): Promise<boolean> => {
    const agent = await connectToAgent(dataDir);
    return agent !== null && (await fetchStatus(agent)).backlog === 0;
  };
  await until('the backlog to be acknowledged', isDelivered, 600_000, 100);
}

async function startRows(stage: Stage, day: readonly string[]): Promise<Row[]> {
  const mqtt = `url = "mqtt://127.0.0.1:${await freePort()}"`;
  await fillStore(join(stage.folder, 'full'), BACKLOG, repeating(day));
  const costs = {
    empty: { ms: [] as number[], mib: [] as number[] },
    full: { ms: [] as number[], mib: [] as number[] },
  };
  for (let round = 0; round < STARTS; round++) {
    for (const id of ['empty', 'full'] as const) {
      const startMs = performance.now();
      const agent = stage.agent(stage.unitConfig(id, { mqtt }));
      await agent.ready;
      costs[id].ms.push(performance.now() - startMs);
      await sleep(2_000);
      costs[id].mib.push(residentMib(agent.child));
      await agent.stop();
    }
  }
  return (
    [
      ['Start to ready', 'ms', 'ms'],
      ['Memory once ready', 'mib', 'MiB'],
    ] as const
  ).map(([what, cost, unit]) => {
    const [empty, full] = [median(costs.empty[cost]), median(costs.full[cost])];
    const measured = `${full.toFixed(0)} ${unit} (${(full / empty).toFixed(2)}x)`;
    return {
      what: `${what}, backlog of 1,000,000`,
      measured,
      baseline: `${empty.toFixed(0)} ${unit}, empty store`,
      target: '1.2x at most',
      met: full <= 1.2 * empty,
    };
  });
}

/** The plain way to do the same job: one record a message, each awaited until the same backend has committed it. */
async function oneAMessageRate(brokerPort: number, record: (index: number) => string): Promise<number> {
  const client = await connectAsync(`mqtt://127.0.0.1:${brokerPort}`);
  (client.stream as Socket).setNoDelay(true);
  const lines = members([1, PUBLISHED]).map((index) => `${withUnit('plain', record(index))}\n`);
  let [sent, acked] = [0, 0];
  const publishNext = (): void => {
    const line = lines[sent++];
    if (line) client.publish(topicOf('plain', 'records'), line, { qos: 1 });
  };
  client.on('message', () => {
    acked++;
    publishNext();
  });
  await client.subscribeAsync(topicOf('plain', 'ack'), { qos: 1 });
  const startMs = performance.now();
  while (sent < IN_FLIGHT) publishNext();
  await until('each record to be acknowledged', () => acked >= PUBLISHED, 600_000);
  const rate = (PUBLISHED / (performance.now() - startMs)) * 1000;
  await client.endAsync();
  return rate;
}

async function drainRow(stage: Stage, brokerPort: number, day: readonly string[]): Promise<Row> {
  await fillStore(join(stage.folder, 'draining'), DRAINED, repeating(day));
  const agent = stage.agent(
    stage.unitConfig('draining', { mqtt: `url = "mqtt://127.0.0.1:${brokerPort}"\nflush_seconds = 1` }),
  );
  await agent.ready;
  const startMs = performance.now();
  await untilDelivered(join(stage.folder, 'draining'));
  const rate = (DRAINED / (performance.now() - startMs)) * 1000;
  const peakMib = residentMib(agent.child, 'VmHWM');
  await agent.stop();
  const plainRate = await oneAMessageRate(brokerPort, repeating(day));
  return {
    what: 'Draining a backlog to a committed ack',
    measured: `${rate.toFixed(0)} records a second (${(rate / plainRate).toFixed(2)}x); memory peaks at ${peakMib.toFixed(0)} MiB`,
    baseline: `${plainRate.toFixed(0)} a second, one a message and ${IN_FLIGHT} in flight, to the same backend`,
    target: '3x or more',
    met: rate >= 3 * plainRate,
  };
}

async function wireRow(stage: Stage, brokerPort: number): Promise<{ row: Row; day: string[] }> {
  const drain = await TcpProxy.start(brokerPort);
  stage.atEnd(() => drain.close());
  const day = await driveOneDay(await startVan('offline', 1, stage.folder, 0, { transport: null }));
  const agent = stage.agent(
    stage.unitConfig('offline', { mqtt: `url = "mqtt://127.0.0.1:${drain.port}"\nflush_seconds = 1` }),
  );
  await untilDelivered(join(stage.folder, 'offline'));
  await agent.stop();

  const bytes = (drain.bytes.up + drain.bytes.down) / day.length;
  return {
    day,
    row: {
      what: 'Bytes a record on the wire, in a backlog',
      measured: `${bytes.toFixed(1)} bytes, over ${day.length} records`,
      baseline: `${NETWORK_SURVEY_BYTES}, Network Survey's GSM message`,
      target: '64 at most',
      met: bytes <= 64,
    },
  };
}

export function backlogBench(): Promise<Row[]> {
  return Stage.run(async (stage) => {
    const brokerPort = await stage.mosquitto();
    await stage.backend(brokerPort);
    const { row, day } = await wireRow(stage, brokerPort);
    return [row, await drainRow(stage, brokerPort, day), ...(await startRows(stage, day))];
  });
}
