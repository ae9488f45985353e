import { execFileSync } from 'node:child_process';
import { createServer, type AddressInfo } from 'node:net';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { recordSchema } from '../../agent/protocol/record.ts';
import { earliestDialMs } from '../../agent/protocol/rules.ts';
import { realClock } from '../../hal/clock.ts';
import type { AirCell } from '../../hal/sim/air.ts';
import type { Dial } from '../../hal/sim/baseband.ts';
import { FAMILIES } from '../../hal/sim/families.ts';
import { positionOf } from '../../hal/sim/landscape.ts';
import { SimulatedModem } from '../../hal/sim/modem.ts';
import { Random } from '../../hal/sim/random.ts';
import { eachSecond, nmea } from '../../hal/sim/receiver.ts';
import { storedRecordLines } from '../../office/database/stored-records.ts';
import { mean } from '../../office/lists.ts';
import { agentEnvironment, freePort, listening, processorSeconds, residentMib, Stage, type Row } from './harness.ts';
import { plugIntoPty } from './pty.ts';

// Two built agents in real time, with one modem and with four, on pseudo-terminals, gpsd, Mosquitto over TLS and the backend.

const WARM_UP_MS = 30_000;
const MEASURING_MS = 300_000;
const CELL: AirCell = {
  rat: 'gsm',
  plmn: '20801',
  levelDbm: -83,
  accessMinDbm: -102,
  channel: 20,
  area: 1,
  id: 1,
  admits: 'home',
};

async function drivingGpsd(stage: Stage): Promise<number> {
  // Yesterday morning: inside the hours, and near enough to the backend's date to raise no alarm.
  const offsetMs = new Date(Date.now() - 86_400_000).setUTCHours(7, 30, 0, 0) - performance.now();
  const source = createServer((receiver) => {
    const feed = (utcMs: number): unknown =>
      receiver.write(nmea(utcMs, { ...positionOf({ x: performance.now() / 72, y: 0 }), speedKmh: 50 }));
    receiver
      .on('error', () => undefined)
      .on(
        'close',
        eachSecond(realClock, () => performance.now() + offsetMs, feed),
      )
      .resume();
  });
  await once(source.listen(0, '127.0.0.1'), 'listening');
  stage.atEnd(() => source.close());
  const port = await freePort();
  stage.start('gpsd', ['-N', '-n', '-b', '-S', `${port}`, `tcp://127.0.0.1:${(source.address() as AddressInfo).port}`]);
  await listening(port);
  return port;
}

async function tlsBroker(stage: Stage): Promise<{ mqtt: string; db: string }> {
  const [cert, key, port] = [join(stage.folder, 'broker.crt'), join(stage.folder, 'broker.key'), await freePort()];
  const request = 'req -x509 -nodes -newkey rsa:2048 -subj /CN=broker -addext subjectAltName=IP:127.0.0.1'.split(' ');
  execFileSync('openssl', [...request, '-keyout', key, '-out', cert], { stdio: 'pipe' });
  const plainPort = await stage.mosquitto([`listener ${port} 127.0.0.1`, `certfile ${cert}`, `keyfile ${key}`]);
  return { mqtt: `url = "mqtts://127.0.0.1:${port}"\nca_file = "${cert}"`, db: await stage.backend(plainPort) };
}

/** The last is the plain 3GPP one, which announces nothing and has to be polled. */
async function plugModems(stage: Stage, count: number): Promise<{ path: string; imei: string; dials: Dial[] }[]> {
  const random = new Random(count);
  const air = { cells: () => [CELL], fate: () => ({ ringMs: random.between(3_000, 7_000) }) };
  const families = [FAMILIES.sim800, FAMILIES.sim7600, FAMILIES.ec25, FAMILIES['3gpp']].slice(0, count);
  return Promise.all(
    families.map(async (family, at) => {
      const imei = `9900000000000${count}${at}`;
      const modem = new SimulatedModem(realClock, air, family, imei);
      const dials: Dial[] = [];
      modem.baseband.onDial = (dial) => dials.push(dial);
      const { path, close } = await plugIntoPty(modem);
      stage.atEnd(close);
      return { path, imei, dials };
    }),
  );
}

function paceRow(label: string, modems: readonly { dials: readonly Dial[] }[]): Row {
  const pairs = modems.flatMap(({ dials }) => dials.slice(1).map((dial, at) => [dials[at] ?? dial, dial] as const));
  const lateMs = pairs.map(([before, dial]) => dial.atMs - earliestDialMs(before.atMs, before.releasedMs ?? Infinity));
  const perHour = 3_600_000 / mean(pairs.map(([before, dial]) => dial.atMs - before.atMs));
  const early = lateMs.filter((ms) => ms < 0).length;
  return {
    what: `Attempts an hour, ${label}`,
    measured: `${perHour.toFixed(2)} a modem (${(perHour / 2.4).toFixed(2)} %); ${mean(lateMs).toFixed(0)} ms after the earliest moment on average; ${early} of ${pairs.length} early`,
    baseline: '240',
    target: '99.7 % or more, within 50 ms on average, none early',
    met: perHour / 240 >= 0.997 && mean(lateMs) <= 50 && early === 0,
  };
}

async function setupRow(db: string, modems: readonly { imei: string; dials: readonly Dial[] }[]): Promise<Row> {
  const rings = new Map(modems.map(({ imei, dials }) => [imei, dials.map(({ fate }) => fate.ringMs ?? NaN)]));
  const errorsMs = [];
  for await (const line of storedRecordLines(db)) {
    const record = recordSchema.parse(JSON.parse(line));
    if (record.kind === 'access' && record.setupMs !== null)
      errorsMs.push(Math.abs(record.setupMs - (rings.get(record.imei)?.shift() ?? NaN)));
  }
  const measured = `${mean(errorsMs).toFixed(0)} ms on average, ${Math.max(...errorsMs).toFixed(0)} ms at worst, in ${errorsMs.length} calls`;
  return {
    what: 'Error of setupMs',
    measured,
    baseline: "the simulated modem's own time",
    target: '300 ms at most',
    met: errorsMs.length > 0 && Math.max(...errorsMs) <= 300,
  };
}

export function liveBench(): Promise<Row[]> {
  return Stage.run(async (stage) => {
    const [gpsPort, { mqtt, db }] = [await drivingGpsd(stage), await tlsBroker(stage)];
    const bare = stage.start(process.execPath, ['-e', 'setInterval(() => {}, 1000)'], '', agentEnvironment());
    const units = [];
    for (const [count, label] of [
      [1, '1 modem'],
      [4, '4 modems'],
    ] as const) {
      const modems = await plugModems(stage, count);
      const agent = stage.agent(
        stage.unitConfig(`van-${count}`, { ports: modems.map(({ path }) => path), gpsPort, mqtt }),
      );
      await agent.ready;
      units.push({ label, modems, agent });
    }
    await sleep(WARM_UP_MS);
    const startSeconds = units.map(({ agent }) => processorSeconds(agent.child));
    await sleep(MEASURING_MS);

    const bareMib = residentMib(bare.child);
    const rows = units.flatMap(({ label, modems, agent: { child } }, at): Row[] => {
      const [mib, peakMib, ownMib] = [residentMib(child), residentMib(child, 'VmHWM'), residentMib(child, 'RssAnon')];
      const percent = ((processorSeconds(child) - (startSeconds[at] ?? 0)) / MEASURING_MS) * 100_000;
      const memory = `${mib.toFixed(1)} MiB (${(mib / bareMib).toFixed(2)}x), of which ${ownMib.toFixed(1)} is no file's; peak ${peakMib.toFixed(1)} MiB`;
      return [
        paceRow(label, modems),
        {
          what: `Resident memory, ${label}`,
          measured: memory,
          baseline: `${bareMib.toFixed(1)} MiB, bare Node`,
          target: '1.5x at most',
          met: mib <= 1.5 * bareMib,
        },
        {
          what: `Processor, ${label}`,
          measured: `${percent.toFixed(2)} %`,
          baseline: 'one core',
          target: 'under 1 %',
          met: percent < 1,
        },
      ];
    });
    for (const { agent } of units) await agent.stop();
    return [
      ...rows,
      await setupRow(
        db,
        units.flatMap(({ modems }) => modems),
      ),
    ];
  });
}
