import type { Logger } from 'pino';
import { messageOf } from '../../hal/errors.ts';

/** Does a job again and again, never twice at once. A fault is logged once, however long it lasts. */
export class Rounds {
  #timer: NodeJS.Timeout | undefined;
  #round: Promise<void> | null = null;
  #lastFault: string | null = null;

  constructor(
    private readonly job: () => Promise<void>,
    private readonly log: Logger,
    private readonly faultMessage: string,
  ) {}

  start(everyMs: number): void {
    this.#timer = setInterval(() => this.wake(), everyMs);
  }

  /** Runs a round now, unless one is under way. */
  wake(): void {
    this.#round ??= this.job()
      .then(
        () => void (this.#lastFault = null),
        (error: unknown) => {
          const fault = messageOf(error);
          if (fault !== this.#lastFault) this.log.error({ fault }, this.faultMessage);
          this.#lastFault = fault;
        },
      )
      .finally(() => (this.#round = null));
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    await this.#round;
  }
}
