export type Cancel = () => void;

export interface Clock {
  /** For durations. It never jumps. */
  monotonicMs(): number;
  /** The system's idea of UTC. A board with no battery clock gets it wrong, so it never gates or dates a call. */
  systemMs(): number;
  after(delayMs: number, action: () => void): Cancel;
}

export const realClock: Clock = {
  monotonicMs: () => performance.now(),
  systemMs: () => Date.now(),
  after(delayMs, action) {
    // Node's timers count whole milliseconds and can fire a little early. The spare one mostly saves a second wake-up.
    const dueMs = performance.now() + delayMs;
    const check = (): void => {
      const leftMs = dueMs - performance.now();
      if (leftMs > 0) timer = setTimeout(check, leftMs);
      else action();
    };
    let timer = setTimeout(check, delayMs > 0 ? Math.ceil(delayMs) + 1 : 0);
    return () => clearTimeout(timer);
  },
};

export function sleep(clock: Clock, delayMs: number): Promise<void> {
  return new Promise((resolve) => clock.after(delayMs, resolve));
}

export function every(clock: Clock, periodMs: number, action: () => void): Cancel {
  const tick = (): void => {
    cancel = clock.after(periodMs, tick);
    action();
  };
  let cancel = clock.after(periodMs, tick);
  return () => cancel();
}

/** Rejects, saying what was awaited, if `work` has not settled in time. */
export function withDeadline<T>(clock: Clock, timeoutMs: number, what: string, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(timeoutMs, () => reject(new Error(`waited ${timeoutMs / 1000} s for ${what}`)));
    void work.then(resolve, reject).finally(cancel);
  });
}

/** A sleep for one loop, which others can cut short. A wake that finds it busy is kept for its next wait. */
export class Nap {
  private end: (() => void) | null = null;
  private woken = false;

  constructor(private readonly clock: Clock) {}

  wait(delayMs: number): Promise<void> {
    if (this.woken) {
      this.woken = false;
      return Promise.resolve();
    }
    return new Promise((resolve) => {
      this.end = () => {
        this.end = null;
        cancel();
        resolve();
      };
      const cancel = this.clock.after(delayMs, this.end);
    });
  }

  wake(): void {
    if (this.end) this.end();
    else this.woken = true;
  }
}

/** Doubles from `firstMs` with each failure, up to `longestMs`. */
export function backoffMs(failures: number, firstMs: number, longestMs: number): number {
  return Math.min(longestMs, firstMs * 2 ** Math.min(failures, 30));
}
