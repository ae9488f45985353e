import { once } from 'node:events';
import { fork } from 'node:child_process';
import { join } from 'node:path';
import { median, Stage, type Row } from './harness.ts';

export interface DayMemory {
  readonly heapMib: number;
  readonly residentMib: number;
}

const DAYS = 30;
// The engine's own caches and the allocator move by this much from one day to the next.
const NOISE = { heapMib: 0.5, residentMib: 5 };

/** One agent that is never restarted, on a virtual clock, with real LevelDB, Mosquitto and backend. */
export function growthBench(): Promise<Row[]> {
  return Stage.run(async (stage) => {
    const brokerPort = await stage.mosquitto();
    await stage.backend(brokerPort);
    const van = fork(join(import.meta.dirname, 'growth-van.js'), [stage.folder, `${brokerPort}`, `${DAYS}`], {
      execArgv: ['--expose-gc', '--max-semi-space-size=4'],
    });
    stage.atEnd(() => van.kill());
    const days: DayMemory[] = [];
    van.on('message', (memory) => days.push(memory as DayMemory));
    await once(van, 'close');

    const span = (measure: keyof DayMemory): [number, number] => [
      median(days.slice(3, 8).map((day) => day[measure])),
      median(days.slice(-5).map((day) => day[measure])),
    ];
    const [[heapBefore, heapAfter], [residentBefore, residentAfter]] = [span('heapMib'), span('residentMib')];
    return [
      {
        what: `Memory after ${days.length} simulated days, the simulator's included`,
        measured: `heap ${heapAfter.toFixed(1)} MiB, resident ${residentAfter.toFixed(0)} MiB in the last five`,
        baseline: `heap ${heapBefore.toFixed(1)} MiB, resident ${residentBefore.toFixed(0)} MiB in days 4 to 8`,
        target: 'no growth',
        met:
          days.length === DAYS &&
          heapAfter - heapBefore < NOISE.heapMib &&
          residentAfter - residentBefore < NOISE.residentMib,
      },
    ];
  });
}
