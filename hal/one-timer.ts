import type { Cancel, Clock } from './clock.ts';

interface Appointment {
  readonly dueMs: number;
  readonly action: () => void;
}

/**
 * The same clock, of which only the earliest timer is ever set. Most timers are deadlines that are cancelled a few
 * milliseconds later, and setting and clearing each one with Node is a large part of what an AT command costs.
 */
export function withOneTimer(clock: Clock): Clock {
  /** Earliest first, and in the order of asking among equals. */
  const waiting: Appointment[] = [];
  let cancelTimer: Cancel | undefined;

  const setTimer = (): void => {
    cancelTimer?.();
    const next = waiting[0];
    cancelTimer = next && clock.after(next.dueMs - clock.monotonicMs(), runNext);
  };
  // One at a time, so that what each has resolved runs before the next, as it does between Node's own timers.
  const runNext = (): void => {
    const due = waiting.shift();
    cancelTimer = undefined;
    setTimer();
    due?.action();
  };

  return {
    monotonicMs: () => clock.monotonicMs(),
    systemMs: () => clock.systemMs(),
    after(delayMs, action) {
      const appointment = { dueMs: clock.monotonicMs() + Math.max(0, delayMs), action };
      let at = waiting.length;
      while (at > 0 && (waiting[at - 1]?.dueMs ?? 0) > appointment.dueMs) at--;
      waiting.splice(at, 0, appointment);
      if (at === 0) setTimer();
      return () => {
        const place = waiting.indexOf(appointment);
        if (place >= 0) waiting.splice(place, 1);
        if (place === 0) setTimer();
      };
    },
  };
}
