import type { Rat } from '../modem/cells.ts';

/** A cell as a simulated modem hears it. */
export interface AirCell {
  readonly rat: Rat;
  readonly plmn: string;
  readonly levelDbm: number;
  readonly accessMinDbm: number;
  readonly channel: number;
  readonly area: number;
  readonly id: number;
  /** What it gives this SIM. */
  readonly admits: 'home' | 'roaming' | 'emergency';
  /** An LTE site with no 2G or 3G to fall back to. */
  readonly lteOnly?: boolean;
}

/** What the network and the called line do with a call. Times count from the dial. */
export interface Fate {
  readonly ringMs?: number;
  readonly answerMs?: number;
  /** With no cause, as when the radio link fails, the modem goes on reporting its last one. */
  readonly clear?: { readonly atMs: number; readonly cause: number | null };
}

export interface Air {
  /** Strongest first. */
  cells(nowMs: number): readonly AirCell[];
  fate(number: string): Fate;
}
