import type { Cancel, Clock } from '../../hal/clock.ts';
import type { OpenLink } from '../../hal/link.ts';

/** One run of an agent, from power on to power off. Once it is cut, nothing that the agent waits for ever comes. */
export class Life implements Clock {
  isOver = false;
  private readonly endings = new Set<() => void>();

  constructor(private readonly clock: Clock) {}

  monotonicMs(): number {
    return this.clock.monotonicMs();
  }

  systemMs(): number {
    return this.clock.systemMs();
  }

  after(delayMs: number, action: () => void): Cancel {
    return this.clock.after(delayMs, () => {
      if (!this.isOver) action();
    });
  }

  /** Returns the way to withdraw it. */
  onCut(ending: () => void): Cancel {
    this.endings.add(ending);
    return () => void this.endings.delete(ending);
  }

  cut(): void {
    this.isOver = true;
    for (const ending of this.endings) ending();
  }

  /** A link that is closed when the power goes. */
  link(open: OpenLink): OpenLink {
    return async (listener) => {
      const link = await open(listener);
      const withdraw = this.onCut(() => void link.close());
      return { ...link, close: () => (withdraw(), link.close()) };
    };
  }
}
