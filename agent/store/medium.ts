/** A value of null deletes the key. */
export type Change = readonly [key: string, value: string | null];

export interface Space {
  readonly freeBytes: number;
  readonly totalBytes: number;
}

/** In a report of damage, what comes between its cause and the folder of the copy. */
export const KEPT_IN = '; the damaged files are kept in ';

/** A key-value database and the disk under it. The store makes one call at a time. */
export interface Medium {
  /** Repairs it if it will not open, and then says what was wrong. Rejects with an InputError if it is not ours to open. */
  open(): Promise<string | null>;
  close(): Promise<void>;
  get(keys: string[]): Promise<(string | undefined)[]>;
  /** The last few entries between two keys, the very last first. */
  last(keys: { gte: string; lte: string }): Promise<(readonly [string, string])[]>;
  /** All or nothing. With `sync`, it is on the disk when this resolves. */
  write(changes: readonly Change[], sync: boolean): Promise<void>;
  /** Gives the space of deleted keys back. */
  compact(fromKey: string, toKey: string): Promise<void>;

  /** Keeps the files as they are now, and says where. */
  setAside(): Promise<string>;
  /** For a database that opens but cannot be read. Leaves it open, and says where the damaged files are kept. */
  repair(): Promise<string>;
  /** The changes of each whole write in the logs that the last opening replayed, oldest first. */
  loggedChanges(): Promise<Change[]>;
  /** A copy elsewhere, not yet open, for when this one cannot be opened: opening a LevelDB writes to it. */
  standIn(): Promise<StandIn>;

  /** A few bytes outside the database, which tell what it should hold. */
  readWitness(): Promise<string | undefined>;
  writeWitness(text: string): Promise<void>;

  space(): Promise<Space>;
  /** Sets space aside, to be freed when the disk is full. False if there is no room for it. */
  holdReserve(): Promise<boolean>;
  releaseReserve(): Promise<void>;
}

/** What is written to it never reaches the card. */
export interface StandIn {
  readonly medium: Medium;
  /** Closes and removes it. */
  readonly discard: () => Promise<void>;
}
