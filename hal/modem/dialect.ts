import { DEFAULT_TIMEOUT_MS, type AtCommand } from './at-channel.ts';
import type { CellReport, Rat } from './cells.ts';
import type { CallNotice } from './call-lines.ts';
import type { Causes } from './causes/release-cause.ts';
import { QUALCOMM } from './causes/wordings.ts';
import type { VolteQuestion } from './volte.ts';

/** What a family can measure. The driver, `doctor` and the tests all go by this. */
export interface Capabilities {
  readonly rats: readonly Rat[];
  /** Where the access threshold is reported or can be derived. */
  readonly threshold: readonly Rat[];
  /** ATD may give no result until the call rings or is answered. */
  readonly dialBlocks: boolean;
  /** With no service, it goes on reporting the last good cell. */
  readonly staleWithoutService: boolean;
}

export interface CellCommand extends AtCommand {
  /** Where its reply lists neighbours that can be told to be the operator's. Elsewhere the level is the serving cell's. */
  readonly neighbours?: readonly Rat[];
}

/** A setting that the modem keeps in its flash memory. */
export interface SavedSetting {
  readonly query: string;
  /** The value follows this text. */
  readonly set: string;
  /** It is accepted only while the radio is off. */
  readonly radioOff?: boolean;
}

export interface RatLock extends SavedSetting {
  readonly values: Readonly<Partial<Record<Rat | 'auto', string>>>;
}

/** A GPS receiver inside the modem. It is off after each start, and sends its NMEA on a USB port of its own. */
export interface Receiver {
  /** Its reply's first value is 1 while the receiver runs. */
  readonly query: string;
  readonly start: readonly string[];
}

/** The longest that the family's manual allows. */
export interface ReplyTimes {
  /** For a question. It is never under 5 s, whatever the manual says: a healthy modem has been seen to take 3. */
  readonly usualMs: number;
  /** For the questions that may take longer, by their text. */
  readonly longerMs?: Readonly<Record<string, number>>;
  /** Clearing a call waits for a network that may no longer be there. */
  readonly hangUpMs: number;
  readonly selectMs: number;
}

/** All that one family does differently from the 3GPP base. */
export interface Dialect {
  readonly name: string;
  /** Matched against "<manufacturer> <model>". */
  readonly models: RegExp;
  readonly capabilities: Capabilities;
  readonly replyTimes: ReplyTimes;
  readonly causes: Causes;
  /** Sent after every restart. Of a list, the first that is accepted. A refusal is a warning. */
  readonly setup: readonly (string | readonly string[])[];
  readonly ratLock?: RatLock;
  /** Keeps a 5G module off standalone cells, for which the decision has no level. */
  readonly offStandalone?: SavedSetting & { readonly value: string };
  /** Its own question about VoLTE. The standard one is asked for whatever that leaves open. */
  readonly volte?: VolteQuestion;
  readonly receiver?: Receiver | undefined;
  /** Commands whose reply starts with the number of PIN attempts left. */
  readonly pinAttempts: readonly string[];
  readonly iccid: string;
  /** Tried in turn until the call is gone. */
  readonly hangUp: readonly string[];
  readonly restart: string;
  /** Those that a model refuses are passed over. */
  readonly cellCommands: readonly CellCommand[];
  /** Pure. Takes the reply lines of all the cell commands, in order. */
  parseCells(lines: readonly string[]): CellReport;
  /** Pure. The family's own notices of a call's progress. */
  parseCallNotice?(line: string): CallNotice | null;
}

export const STANDARD = {
  iccid: 'AT+CCID',
  hangUp: ['AT+CHUP', 'ATH'],
  // The network's own timers give up on a clearing after 30 s (T305).
  replyTimes: { usualMs: DEFAULT_TIMEOUT_MS, hangUpMs: 40_000, selectMs: 180_000 },
  causes: { worded: QUALCOMM },
  restart: 'AT+CFUN=1,1',
} as const satisfies Partial<Dialect>;

export const ALL_RATS: readonly Rat[] = ['gsm', 'umts', 'lte'];
export const NO_GSM: readonly Rat[] = ['umts', 'lte'];
