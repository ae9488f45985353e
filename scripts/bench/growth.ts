import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { PIPES } from './growth-line.ts';
import { agentEnvironment, median, Stage, type Row } from './harness.ts';
import { SWITCH_ON_UTC_MS } from './simulated-drive.ts';

export interface DayMemory {
  readonly heapMib: number;
  readonly residentMib: number;
  /** All that the store has taken so far. */
  readonly records: number;
  readonly backlog: number;
}

const DAYS = 30;
// The engine's own caches and the allocator move by this much from one day to the next.
const NOISE = { heapMib: 0.5, residentMib: 1 };
// An agent that placed no calls would not grow either.
const LEAST_RECORDS_A_DAY = 1_000;

/** One agent that is never restarted, alone in its process, on a virtual clock, with real LevelDB, Mosquitto and backend. */
export function growthBench(): Promise<Row[]> {
  return Stage.run(async (stage) => {
    const brokerPort = await stage.mosquitto();
    await stage.backend(brokerPort);
    execFileSync('mkfifo', PIPES, { cwd: stage.folder });
    const start = (name: string, ...more: number[]): ReturnType<typeof fork> => {
      const child = fork(join(import.meta.dirname, name), [stage.folder, DAYS, ...more].map(String), {
        env: agentEnvironment(),
      });
      stage.atEnd(() => child.kill());
      return child;
    };
    const [devices, van] = [start('growth-devices.js'), start('growth-van.js', SWITCH_ON_UTC_MS, brokerPort)];
    const days: DayMemory[] = [];
    van.on('message', (day: DayMemory) => {
      console.error(
        `Day ${days.push(day)}: heap ${day.heapMib.toFixed(1)} MiB, resident ${day.residentMib.toFixed(1)} MiB`,
      );
    });
    // Either would wait for ever at a pipe that the other has failed to open.
    await Promise.race([once(van, 'close'), once(devices, 'close')]);

    const span = (measure: keyof DayMemory): [number, number] => [
      median(days.slice(3, 8).map((day) => day[measure])),
      median(days.slice(-5).map((day) => day[measure])),
    ];
    const [[heapBefore, heapAfter], [residentBefore, residentAfter]] = [span('heapMib'), span('residentMib')];
    const { records = 0, backlog = 0 } = days.at(-1) ?? {};
    return [
      {
        what: `Memory after ${days.length} simulated days and ${records - backlog} delivered records, the agent alone`,
        measured: `heap ${heapAfter.toFixed(1)} MiB, resident ${residentAfter.toFixed(1)} MiB in the last five`,
        baseline: `heap ${heapBefore.toFixed(1)} MiB, resident ${residentBefore.toFixed(1)} MiB in days 4 to 8`,
        target: `flat: within ${NOISE.heapMib} MiB of heap and ${NOISE.residentMib} MiB resident`,
        met:
          days.length === DAYS &&
          records - backlog >= DAYS * LEAST_RECORDS_A_DAY &&
          heapAfter - heapBefore < NOISE.heapMib &&
          residentAfter - residentBefore < NOISE.residentMib,
      },
    ];
  });
}
