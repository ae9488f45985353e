import type { Settings } from '../config/settings.ts';
import type { PinTry } from '../hal/modem/sim-card.ts';
import type { Command, Reply } from './messages/command.ts';
import type { DayCounts } from './messages/status.ts';
import type { CallKind } from './protocol/call.ts';
import type { CallRecord } from './protocol/record.ts';

// What the agent remembers across restarts. Each top-level key is one document of the store, and part of its format.

/** What is known of a turn before its call: when, where and by which modem. */
export type Intent = { readonly kind: CallKind } & Pick<
  CallRecord,
  | 'time'
  | 'operator'
  | 'imei'
  | 'lat'
  | 'lon'
  | 'speedKmh'
  | 'odometerM'
  | 'fixAgeMs'
  | 'fixMode'
  | 'hdop'
  | 'satellites'
>;

export interface StopCount {
  readonly lat: number;
  readonly lon: number;
  readonly day: string;
  readonly calls: number;
}

export interface SeenCommand {
  readonly name: string;
  readonly expires: string;
  readonly reply: Reply;
  /** The broker has had the reply. */
  readonly replied: boolean;
}

type ByName<T> = Readonly<Partial<Record<string, T>>>;

export interface Memory {
  /** Turns that have no record yet. After a power cut each becomes an `interrupted` one. */
  readonly intents: ByName<Intent>;
  /** By modem. */
  readonly turns: ByName<{ readonly dialUtcMs: number; readonly stop: StopCount | null }>;
  readonly today: (DayCounts & { readonly summarised: boolean }) | null;
  readonly paused: boolean;
  readonly settings: Partial<Settings>;
  /** Oldest first. */
  readonly commands: readonly SeenCommand[];
  /** The commands that were still waiting when the agent stopped, oldest first. */
  readonly deferred: readonly Command[];
  /** Digests of each modem and SIM that have made a call ring from LTE, and of the way that it went. */
  readonly voice: readonly string[];
  /** Digests of each modem and SIM that the operator has refused, and not registered since. */
  readonly refused: readonly string[];
  /** For each such digest, the last cause that made a call void, and the result code that it came with. */
  readonly causes: readonly { readonly key: string; readonly text: string; readonly cameWith: string }[];
  /** By a digest of the modem's name and the PIN. */
  readonly pins: ByName<PinTry>;
  /** The store's number of the last record under a seal. Null in a store that has never sealed. */
  readonly sealedThrough: number | null;
  /** The public key that it last sealed with. */
  readonly sealKey: string | null;
  /** How many of the store's lost records a `lost` event has named. */
  readonly namedLosses: number;
}

export const EMPTY_MEMORY: Memory = {
  intents: {},
  turns: {},
  today: null,
  paused: false,
  settings: {},
  commands: [],
  deferred: [],
  voice: [],
  refused: [],
  causes: [],
  pins: {},
  sealedThrough: null,
  sealKey: null,
  namedLosses: 0,
};

export function without<T>(entries: ByName<T>, name: string): ByName<T> {
  return Object.fromEntries(Object.entries(entries).filter(([key]) => key !== name));
}
