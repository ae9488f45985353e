import type { Channel } from '../messages/topics.ts';
import type { StandingRefusal } from './refused.ts';
import { HANG_UPS_A_REFUSAL, Refusal } from './transport.ts';

/** Sends a presence, a status or a reply. One that the broker will not take is given up, so as not to hold up the records. */
export class Announcer {
  private readonly refusals = new Map<Channel, StandingRefusal>();
  private readonly hangUps = new Map<Channel, number>();

  constructor(private readonly nowMs: () => number) {}

  /** The oldest refusal of this connection on a channel where nothing has got through since. */
  get standing(): StandingRefusal | null {
    return this.refusals.values().next().value ?? null;
  }

  connected(): void {
    this.refusals.clear();
  }

  /** Null if the broker took it, else why not. Rejects if the connection is lost. */
  async send(channel: Channel, publish: () => Promise<void>): Promise<string | null> {
    const hangUps = this.hangUps.get(channel) ?? 0;
    if (hangUps >= HANG_UPS_A_REFUSAL) {
      // The next one is tried, but gets a single chance.
      this.hangUps.set(channel, hangUps - 1);
      return this.refuse(channel, `the link is lost each time that a ${channel} is sent. Check the broker's log`);
    }
    try {
      await publish();
    } catch (error) {
      if (error instanceof Refusal) return this.refuse(channel, error.message);
      this.hangUps.set(channel, hangUps + 1);
      throw error;
    }
    this.hangUps.delete(channel);
    this.refusals.delete(channel);
    return null;
  }

  private refuse(channel: Channel, reason: string): string {
    this.refusals.set(channel, { reason, sinceMs: this.refusals.get(channel)?.sinceMs ?? this.nowMs() });
    return reason;
  }
}
