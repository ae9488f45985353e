// A van's track is its driver's. Outside the unit's hours, nothing that tells where or how far it goes is kept or sent.
import type { Window } from '../config/settings.ts';
import type { Fix } from '../hal/gps/tracker.ts';
import { withinHours } from './protocol/hours.ts';

export interface DiscretionParts {
  readonly tracksOutsideHours: boolean;
  readonly timezone: string;
  readonly hours: () => readonly Window[];
  /** The trusted time at a moment of the monotonic clock. */
  readonly utcMs: (atMs: number) => number | null;
}

/** What a modem says of itself. Any other line may name a cell, which places the van within a few kilometres. */
const HARMLESS_REPLY = /^(OK|ERROR|RING|BUSY|NO CARRIER|RDY|\+CM[ES] ERROR:.*|\+(CPIN|CFUN|CSQ):.*)$/;

export class Discretion {
  #last: { readonly fix: Fix; readonly odometerM: number; readonly isInHours: boolean } | null = null;

  constructor(private readonly parts: DiscretionParts) {}

  /** The distance driven inside the hours, up to the last fix. */
  get odometerM(): number {
    return this.#last?.odometerM ?? 0;
  }

  /** Without it, the first call of a morning would tell how far the van went since the last call of the evening. */
  odometerAt(fix: Fix): number {
    const before = this.#last?.fix;
    const legM = fix.odometerM - (before?.odometerM ?? 0);
    return this.odometerM + (this.#allows(before?.atMs ?? fix.atMs, fix.atMs) ? legM : 0);
  }

  onFix(fix: Fix): void {
    this.#last = { fix, odometerM: this.odometerAt(fix), isInHours: this.#allows(fix.atMs) };
  }

  /** A van that starts in a garage still has the fix of the evening before, so that moment counts too. */
  mayTell(fix: Fix, nowMs: number): boolean {
    // As it was judged at the time, since the office can widen the hours afterwards.
    const wasInHours = fix === this.#last?.fix ? this.#last.isInHours : this.#allows(fix.atMs);
    return wasInHours && this.#allows(nowMs);
  }

  /** A line that a modem sent at that moment, as the diagnostics may give it. */
  readonly modemLine = (line: string, atMs: number): string => {
    if (line === '' || this.#allows(atMs) || HARMLESS_REPLY.test(line)) return line;
    return `${/^[+^#!*$%][A-Z0-9]+: ?/.exec(line)?.[0] ?? ''}(withheld outside the hours)`;
  };

  /** With no trusted time, it may be any hour. */
  #allows(fromMs: number, toMs = fromMs): boolean {
    const { tracksOutsideHours, timezone, hours, utcMs } = this.parts;
    const fromUtcMs = utcMs(fromMs);
    return tracksOutsideHours || (fromUtcMs !== null && withinHours(fromUtcMs, toMs - fromMs, hours(), timezone));
  }
}
