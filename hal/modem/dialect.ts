import type { AtCommand } from './at-channel.ts';
import type { CellReport, Rat } from './cells.ts';
import type { CallNotice } from './call-lines.ts';

/** What a family can measure. The driver, `doctor` and the tests all go by this. */
export interface Capabilities {
  readonly rats: readonly Rat[];
  /** Where neighbours can be told to be the operator's. Elsewhere the level is the serving cell's. */
  readonly neighbours: readonly Rat[];
  /** Where the access threshold is reported or can be derived. */
  readonly threshold: readonly Rat[];
  /** ATD may give no result until the call rings or is answered. */
  readonly dialBlocks: boolean;
  /** With no service, it goes on reporting the last good cell. */
  readonly staleWithoutService: boolean;
}

export interface RatLock {
  readonly query: string;
  /** The value follows this text. */
  readonly set: string;
  readonly values: Readonly<Partial<Record<Rat | 'auto', string>>>;
  /** The setting is accepted only while the radio is off. */
  readonly radioOff?: boolean;
}

/** All that one family does differently from the 3GPP base. */
export interface Dialect {
  readonly name: string;
  /** Matched against "<manufacturer> <model>". */
  readonly models: RegExp;
  readonly capabilities: Capabilities;
  /** Sent after every restart. Of a list, the first that is accepted. A refusal is no fault. */
  readonly setup: readonly (string | readonly string[])[];
  readonly ratLock?: RatLock;
  /** Commands whose reply starts with the number of PIN attempts left. */
  readonly pinAttempts: readonly string[];
  readonly iccid: string;
  /** Tried in turn until the call is gone. */
  readonly hangUp: readonly string[];
  /** The manual's worst case: clearing a call waits for a network that may no longer be there. */
  readonly hangUpMs: number;
  readonly restart: string;
  /** Those that a model refuses are passed over. */
  readonly cellCommands: readonly AtCommand[];
  /** Pure. Takes the reply lines of all the cell commands, in order. */
  parseCells(lines: readonly string[]): CellReport;
  /** Pure. The family's own notices of a call's progress. */
  parseCallNotice?(line: string): CallNotice | null;
}

export const STANDARD = {
  iccid: 'AT+CCID',
  hangUp: ['AT+CHUP', 'ATH'],
  // The network's own timers give up on a clearing after 30 s (T305).
  hangUpMs: 40_000,
  restart: 'AT+CFUN=1,1',
} as const satisfies Partial<Dialect>;

export const ALL_RATS: readonly Rat[] = ['gsm', 'umts', 'lte'];
