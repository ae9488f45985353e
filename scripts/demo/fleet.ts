import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { keepingLog } from '../../agent/log.ts';
import type { Unit } from '../../agent/unit.ts';
import { VirtualClock } from '../../hal/sim/virtual-clock.ts';
import { World } from '../../hal/sim/world.ts';
import { startBackend } from '../../office/backend/backend.ts';
import { writePlan } from '../../office/plan/plan.ts';
import { print, stopSignal } from '../output.ts';
import { writeSurvey } from './canton.ts';
import { equipVan, shiftsOf, STOP_MS } from './crew.ts';

const DAYS = 5;
const SPEED = 10;
const TICK_MS = 100;
const HEAD_START_MS = 50 * 60_000;
const NOTICE = `Demo: the radio, the modems and the GPS are simulated, and time runs ${SPEED} times as fast.`;

const VANS = [
  { id: 'van-01', imei: '990000000000010', family: 'sim800' },
  { id: 'van-02', imei: '990000000000028', family: 'sim7600' },
  { id: 'van-03', imei: '990000000000036', family: 'ec25' },
] as const;

/** Plays systemd's part: starts an agent again when it asks to be restarted. Resolves with the way to stop it. */
async function keepRunning(newUnit: ReturnType<typeof equipVan>): Promise<() => Promise<void>> {
  let unit: Unit;
  const start = (): Promise<void> => {
    unit = newUnit({ ...keepingLog('info'), onExit: (why) => void unit.stop(String(why)).then(start) });
    return unit.start();
  };
  await start();
  return () => unit.stop('the end of the demo');
}

export async function serveFleet(seed: number, listen: string): Promise<void> {
  const world = new World(seed);
  const shifts = shiftsOf(DAYS);
  const clock = new VirtualClock((shifts[0]?.fromMs ?? 0) - 60_000);
  const folder = mkdtempSync(join(tmpdir(), 'cantonnier-demo-'));
  const run = { isOver: false };
  void stopSignal().then(() => (run.isOver = true));
  try {
    const survey = writeSurvey(world, folder);
    // For the map only: these vans go their own ways.
    await writePlan({ survey, out: folder, seed });
    const backend = await startBackend({
      db: join(folder, 'backend.db'),
      brokerPort: 0,
      listen,
      survey,
      notice: NOTICE,
      now: () => clock.utcMs(),
    });
    const vans = VANS.map((van) => {
      const drive = world.drive({ shifts, stops: 12 * DAYS, stopMs: STOP_MS });
      return equipVan(
        { ...van, drive, settings: { flush_seconds: 30, status_seconds: 20 } },
        { world, clock, brokerUrl: backend.brokerUrl, folder },
      );
    });
    process.stderr.write(`${NOTICE}\n`);
    const stops = await clock.finish(Promise.all(vans.map(keepRunning)));
    await clock.advance(HEAD_START_MS);
    await print(`Three vans are on the road. Open ${backend.pageUrl ?? ''} and press Ctrl-C here to stop.\n`);
    while (!run.isOver) await Promise.all([clock.advance(TICK_MS * SPEED), sleep(TICK_MS)]);
    await clock.finish(Promise.all(stops.map((stop) => stop())));
    await backend.stop();
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
