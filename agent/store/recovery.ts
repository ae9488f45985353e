import { InputError } from '../../config/input-error.ts';
import { messageOf } from '../../hal/errors.ts';
import { indexOfKey } from './entry.ts';
import { KEPT_IN, type Change, type Medium, type StandIn } from './medium.ts';

export interface Damage {
  readonly message: string;
  readonly lost: number;
  /** Of those, how many the backend had not acknowledged. */
  readonly lostUndelivered: number;
}

/** For damage that was found in a stand-in, whose files are not kept. */
export const withoutCopy = (message: string): string => message.split(KEPT_IN)[0] ?? message;

/** Puts back what the logs hold and the database dropped as it replayed them. Gives the number of records. */
async function salvage(medium: Medium): Promise<number> {
  const logged = [...new Map(await medium.loggedChanges())];
  // A damaged table is for a later read to repair. The logs are newer than any table, so all of them can go in again.
  const found = await medium.get(logged.map(([key]) => key)).catch(() => null);
  const dropped = logged.filter(([, value], at) => !found || (found[at] ?? null) !== value);
  if (dropped.length > 0) await medium.write(dropped, true);
  return found ? dropped.filter(([key, value]) => value !== null && indexOfKey(key) !== null).length : 0;
}

/**
 * Keeps a medium usable through its faults: it reopens, repairs and salvages it, and while it cannot be opened, reads a
 * stand-in instead. It takes one call at a time.
 */
export class Recovery {
  /** Why the card could not be opened, until it can. */
  fault: string | null = null;
  hasReserve = false;

  private isCardOpen = false;
  private standIn: StandIn | null = null;
  private aside: string | null = null;

  constructor(
    private readonly card: Medium,
    private readonly onDamage: (damage: Damage) => void,
  ) {}

  /** Resolves once there is something to read. Rejects with an InputError if the card is not ours to open. */
  async open(): Promise<Medium> {
    if (this.standIn) return this.standIn.medium;
    try {
      await this.openForWriting();
      return this.card;
    } catch (error) {
      if (error instanceof InputError) throw error;
      return this.openStandIn().catch(() => {
        throw error;
      });
    }
  }

  async openForWriting(): Promise<void> {
    if (this.isCardOpen) return;
    try {
      await this.reopen(this.card).catch(async (error: unknown) => {
        if (error instanceof InputError) throw error;
        // Opening writes a table, for which a full disk has no room.
        await this.releaseReserve();
        await this.reopen(this.card);
      });
    } catch (error) {
      this.fault = messageOf(error);
      throw error;
    }
    this.isCardOpen = true;
    this.fault = null;
    await this.discardStandIn();
  }

  async close(): Promise<void> {
    this.isCardOpen = false;
    await this.discardStandIn();
    await this.card.close();
  }

  /** Runs a read. If it fails, the database is reopened, and if that does not help, repaired. */
  async read<T>(read: (medium: Medium) => Promise<T>): Promise<T> {
    const first = await this.open();
    try {
      return await read(first);
    } catch (error) {
      await this.close();
      return read(await this.open()).catch(async () => {
        await this.repair(messageOf(error));
        return read(await this.open());
      });
    }
  }

  /** After one failed write, LevelDB acknowledges later ones and loses them at the next opening. So it is reopened. */
  async write(changes: readonly Change[], sync: boolean, isRetry = false): Promise<void> {
    await this.openForWriting();
    try {
      await this.card.write(changes, sync);
    } catch (error) {
      this.isCardOpen = false;
      if (isRetry) throw error;
      await this.releaseReserve();
      await this.write(changes, sync, true);
    }
  }

  async holdReserve(): Promise<void> {
    this.hasReserve = await this.card.holdReserve();
  }

  async reportLoss(lost: number, lostUndelivered: number): Promise<void> {
    const medium = this.standIn?.medium ?? this.card;
    this.report(medium, `${lost} records are unreadable${await this.keepFiles(medium)}`, { lost, lostUndelivered });
  }

  private async reopen(medium: Medium): Promise<void> {
    await medium.close();
    const damage = await medium.open();
    if (damage !== null) this.report(medium, `the store was repaired: ${damage}`);
    const records = await salvage(medium);
    if (records === 0) return;
    this.report(medium, `${records} records were recovered from a damaged log${await this.keepFiles(medium)}`);
  }

  private async repair(cause: string): Promise<void> {
    const medium = this.standIn?.medium ?? this.card;
    try {
      this.report(medium, `the store was repaired: ${cause}${KEPT_IN}${await medium.repair()}`);
    } catch {
      // The repair is still owed, so the next opening tries it again or says why not.
      await this.close();
    }
  }

  private async openStandIn(): Promise<Medium> {
    const standIn = await this.card.standIn();
    try {
      await this.reopen(standIn.medium);
    } catch (error) {
      await standIn.discard();
      throw error;
    }
    this.standIn = standIn;
    return standIn.medium;
  }

  private async discardStandIn(): Promise<void> {
    const { standIn } = this;
    this.standIn = null;
    await standIn?.discard();
  }

  private async releaseReserve(): Promise<void> {
    this.hasReserve = false;
    // A read-only card refuses this too, and the caller has the better error.
    await this.card.releaseReserve().catch(() => undefined);
  }

  /** One copy in a run, if the card can take it. Gives the end of a message. */
  private async keepFiles(medium: Medium): Promise<string> {
    if (medium === this.card) this.aside ??= await medium.setAside().catch(() => null);
    return this.aside === null ? '' : KEPT_IN + this.aside;
  }

  /** A stand-in's losses are told but not counted, since the card counts its own once it opens. */
  private report(medium: Medium, message: string, losses = { lost: 0, lostUndelivered: 0 }): void {
    if (medium === this.card) this.onDamage({ message, ...losses });
    else this.onDamage({ message: `in a temporary copy, ${withoutCopy(message)}`, lost: 0, lostUndelivered: 0 });
  }
}
