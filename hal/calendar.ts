import { schedule, type ScheduledTask } from 'node-cron';
import { every, type Cancel, type Clock } from './clock.ts';

/** Runs a job each day at a local time of the system clock. The job must check the date for itself. */
export type Calendar = (minuteOfDay: number, timezone: string, job: () => void) => Cancel;

const STEP_CHECK_MS = 5_000;
const STEP_MS = 30_000;

/**
 * node-cron sleeps through a step of the system clock, and then walks every slot that it missed without yielding.
 * So after a step the task is made again, and the job runs once in case its time was stepped over.
 */
export function cronCalendar(clock: Clock): Calendar {
  return (minuteOfDay, timezone, job) => {
    const pattern = `${minuteOfDay % 60} ${Math.floor(minuteOfDay / 60) % 24} * * *`;
    const create = (): ScheduledTask => {
      const created = schedule(pattern, job, { timezone });
      created.on('execution:missed', job);
      return created;
    };
    const readOffsetMs = (): number => clock.systemMs() - clock.monotonicMs();
    let task = create();
    let offsetMs = readOffsetMs();
    const stopWatching = every(clock, STEP_CHECK_MS, () => {
      if (Math.abs(readOffsetMs() - offsetMs) < STEP_MS) return;
      offsetMs = readOffsetMs();
      void task.destroy();
      task = create();
      job();
    });
    return () => {
      stopWatching();
      void task.destroy();
    };
  };
}
