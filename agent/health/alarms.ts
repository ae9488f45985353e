import type { Journal } from '../journal.ts';
import type { Log } from '../log.ts';
import type { Alarm } from '../messages/status.ts';

export type AlarmCode =
  | 'modem'
  | 'sim'
  | 'gps'
  | 'disk'
  | 'store'
  | 'store-in-ram'
  | 'certificate'
  | 'gpio'
  | 'under-voltage'
  | 'temperature'
  | 'backend-silent'
  | 'broker-refuses'
  | 'strong-failures'
  | 'calibration-line'
  | 'subscription'
  | 'voice-unproven'
  | 'twin'
  | 'clock';

/** The alarms that stand. Only raising and clearing one is logged and recorded, so a lasting fault fills no card. */
export class Alarms {
  private readonly standing = new Map<string, Alarm>();

  constructor(
    private readonly journal: Pick<Journal, 'event'>,
    private readonly log: Log,
    private readonly nowUtcMs: () => number,
  ) {}

  list(): Alarm[] {
    return [...this.standing.values()];
  }

  has(code: AlarmCode, operator?: string): boolean {
    return this.standing.has(`${code}/${operator ?? ''}`);
  }

  /** Raises the alarm, rewords it, or with null clears it. */
  set(code: AlarmCode, message: string | null, operator?: string): void {
    const key = `${code}/${operator ?? ''}`;
    const alarm = this.standing.get(key);
    if (message !== null) {
      this.standing.set(key, {
        code,
        operator,
        message,
        since: alarm?.since ?? new Date(this.nowUtcMs()).toISOString(),
      });
      if (alarm) return;
      this.log.warn({ alarm: code, operator }, message);
      void this.journal.event('alarm', { code, state: 'raised', operator, message });
    } else if (alarm) {
      this.standing.delete(key);
      this.log.info({ alarm: code, operator }, 'the alarm has cleared');
      void this.journal.event('alarm', { code, state: 'cleared', operator, message: alarm.message });
    }
  }
}
