import { backoffMs, type Cancel, type Clock } from '../../hal/clock.ts';
import { messageOf } from '../../hal/errors.ts';

const FIRST_RETRY_MS = 500;
// onoff holds the whole process up while it waits for a pin's rights, so one that stays away is seldom tried.
const LAST_RETRY_MS = 60_000;

/** A pin that is tried until it opens: udev grants one some time after its export, and longest while the system starts. */
export class KeptPin<Pin> {
  /** Why it could not be opened, or why its last use failed. */
  fault: string | null = null;

  private pin: Pin | undefined;
  private cancelRetry: Cancel | undefined;
  private stopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly open: () => Promise<Pin>,
    private readonly onChange: () => void,
  ) {}

  /** Resolves after the first try, whatever came of it. */
  async start(failures = 0): Promise<void> {
    try {
      this.pin = await this.open();
      this.report(null);
    } catch (error) {
      if (this.stopped) return;
      this.report(messageOf(error));
      const retryMs = backoffMs(failures, FIRST_RETRY_MS, LAST_RETRY_MS);
      this.cancelRetry = this.clock.after(retryMs, () => void this.start(failures + 1));
    }
  }

  stop(): void {
    this.stopped = true;
    this.cancelRetry?.();
  }

  /** Undefined if the pin is not open, or fails. */
  use<T>(work: (pin: Pin) => T): T | undefined {
    if (this.pin === undefined) return undefined;
    try {
      const result = work(this.pin);
      this.report(null);
      return result;
    } catch (error) {
      this.report(messageOf(error));
      return undefined;
    }
  }

  private report(fault: string | null): void {
    if (fault === this.fault || this.stopped) return;
    this.fault = fault;
    this.onChange();
  }
}
