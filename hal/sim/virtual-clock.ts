import type { Cancel, Clock } from '../clock.ts';

interface Timer {
  readonly dueMs: number;
  action: (() => void) | null;
}

const STEPS_BETWEEN_POLLS = 2_000;

/** Asked for from a promise's callback, a tick comes once every promise that can settle has. */
const settled = (): Promise<void> => new Promise((resolve) => process.nextTick(resolve));
const polled = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** Jumps from timer to timer, and stands still while real I/O is pending. */
export class VirtualClock implements Clock {
  /** How wrong the system clock is. */
  systemErrorMs = 0;

  /** Latest first, so that the next one is popped. */
  private readonly timers: Timer[] = [];
  private readonly pending = new Set<Promise<unknown>>();
  private nowMs = 0;
  private steps = 0;

  constructor(private readonly startUtcMs: number) {}

  /** The true time, which the agent can learn only from the GPS. */
  utcMs(): number {
    return this.startUtcMs + this.nowMs;
  }

  monotonicMs(): number {
    return this.nowMs;
  }

  systemMs(): number {
    return this.utcMs() + this.systemErrorMs;
  }

  /** When its next timer is due, if it has one. */
  get nextDueMs(): number | null {
    return this.timers.at(-1)?.dueMs ?? null;
  }

  after(delayMs: number, action: () => void): Cancel {
    const timer: Timer = { dueMs: this.nowMs + Math.max(0, delayMs), action };
    const { timers } = this;
    let at = timers.length;
    while ((timers[at - 1]?.dueMs ?? Infinity) <= timer.dueMs) at--;
    timers.splice(at, 0, timer);
    return () => {
      if (timer.action) timers.splice(timers.lastIndexOf(timer), 1);
      timer.action = null;
    };
  }

  /** Time does not advance until this real work has settled. */
  hold<T>(work: Promise<T>): Promise<T> {
    const done = work.catch(() => undefined).finally(() => this.pending.delete(done));
    this.pending.add(done);
    return work;
  }

  /** The same object, holding the clock during each of its methods that returns a promise. */
  holding<T extends object>(target: T): T {
    return new Proxy(target, {
      get: (_, name): unknown => {
        const member: unknown = Reflect.get(target, name);
        if (typeof member !== 'function') return member;
        return (...args: unknown[]): unknown => {
          const result: unknown = member.apply(target, args);
          return result instanceof Promise ? this.hold(result) : result;
        };
      },
    });
  }

  async advance(byMs: number): Promise<void> {
    const untilMs = this.nowMs + byMs;
    do await this.quiet();
    while (this.fireNext(untilMs));
    this.nowMs = untilMs;
  }

  /** Advances until `work` has settled. */
  async finish<T>(work: Promise<T>, withinMs = 3_600_000): Promise<T> {
    const untilMs = this.nowMs + withinMs;
    const progress = { done: false };
    void work.catch(() => undefined).finally(() => (progress.done = true));
    for (;;) {
      await this.quiet();
      if (progress.done) return work;
      if (!this.fireNext(untilMs)) throw new Error(`the work did not end within ${withinMs} virtual ms`);
    }
  }

  private async quiet(): Promise<void> {
    await Promise.resolve();
    await (++this.steps % STEPS_BETWEEN_POLLS ? settled() : polled());
    while (this.pending.size > 0) {
      await Promise.all(this.pending);
      await settled();
    }
  }

  private fireNext(untilMs: number): boolean {
    const timer = this.timers.at(-1);
    if (!timer || timer.dueMs > untilMs) return false;
    this.timers.pop();
    this.nowMs = timer.dueMs;
    const { action } = timer;
    timer.action = null;
    action?.();
    return true;
  }
}
