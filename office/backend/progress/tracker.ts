import { passagesSince } from '../../database/passage-queries.ts';
import { indexMark, markHolds, type IndexMark } from '../../database/passages.ts';
import { lastRecordId } from '../../database/records.ts';
import type { Reader } from '../../database/sql.ts';
import type { CantonProgress, FollowedDepartement, Standing } from '../../report/progress.ts';
import { areaOf, passagesInArea, type Area } from './area.ts';
import { Feed } from './feed.ts';

interface Tracked {
  readonly standing: Standing;
  readonly feed: Feed;
  cantons: CantonProgress[];
}

/** A survey's progress in one database. It works out again only the départements that have new records. */
export class Tracker {
  readonly #departements: readonly { readonly departement: FollowedDepartement; readonly area: Area }[];
  /** Null until all is read, and after a fault. */
  #read: { readonly mark: IndexMark; readonly tracked: readonly Tracked[] } | null = null;
  /** Figures from an index that has not come this far would be short. */
  #awaitedId = Infinity;

  constructor(
    private readonly reader: Reader,
    departements: readonly FollowedDepartement[],
    private readonly signal?: AbortSignal,
  ) {
    this.#departements = departements.map((departement) => ({ departement, area: areaOf(departement.sites) }));
  }

  /** Gives every canton's progress, or null while there is nothing new to say. */
  async refresh(): Promise<CantonProgress[] | null> {
    const before = this.#read;
    this.#read = null;
    // First, so that what is indexed meanwhile lies beyond it.
    const mark = await indexMark(this.reader);
    const isContinued =
      before?.mark.edition === mark.edition &&
      before.mark.recordId <= mark.recordId &&
      (await markHolds(this.reader, before.mark));
    if (!isContinued && !(await this.#hasCaughtUp(mark))) return null;
    const tracked = isContinued ? before.tracked : await this.#readAll();
    const hasNews = !isContinued || (await this.#readSince(before.mark, tracked));
    this.#read = { mark, tracked };
    return hasNews ? tracked.flatMap(({ cantons }) => cantons) : null;
  }

  async #hasCaughtUp(mark: IndexMark): Promise<boolean> {
    this.#awaitedId = Math.min(this.#awaitedId, await lastRecordId(this.reader));
    if (mark.recordId < this.#awaitedId || !(await markHolds(this.reader, mark))) return false;
    this.#awaitedId = Infinity;
    return true;
  }

  async #readAll(): Promise<Tracked[]> {
    const tracked: Tracked[] = [];
    for (const { departement, area } of this.#departements) {
      this.signal?.throwIfAborted();
      const standing = departement.newStanding();
      const feed = new Feed(this.reader, area, (record) => standing.add(record));
      await feed.follow(await passagesInArea(this.reader, area));
      tracked.push({ standing, feed, cantons: standing.cantons() });
    }
    return tracked;
  }

  /** Gives whether any département had a new record. */
  async #readSince({ recordId }: IndexMark, tracked: readonly Tracked[]): Promise<boolean> {
    const passages = await passagesSince(this.reader, recordId);
    let hasNews = false;
    for (const one of tracked) {
      const { count } = one.feed;
      await one.feed.follow(passages);
      if (one.feed.count === count) continue;
      one.cantons = one.standing.cantons();
      hasNews = true;
    }
    return hasNews;
  }
}
