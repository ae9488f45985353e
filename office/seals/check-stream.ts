// One stream's records against the seals that name it. It does no I/O.
import { count, intersect, members, rangesOf, subtract, union, type Ranges } from '../../agent/messages/ranges.ts';
import { digestOf, markIn, markOf, sealedText, type Seal } from '../../agent/protocol/seal.ts';

/** Each is a set of seqs. */
export interface StreamCheck {
  /** By public key: the records that are as that key sealed them. */
  readonly sealed: ReadonlyMap<string, Ranges>;
  readonly altered: Ranges;
  /** Sealed ranges in which some record is altered, and the marks do not say which. */
  readonly alteredWithin: Ranges;
  /** They come after the seal that closed the stream. */
  readonly added: Ranges;
  /** A seal shows that they existed. */
  readonly missing: Ranges;
}

/** By seq, what is sealed of each version of a record. */
type Versions = ReadonlyMap<number, readonly string[]>;

function textOf(line: string): string {
  try {
    return sealedText(line);
  } catch {
    // Nested deeper than the stack allows, which no unit writes.
    return line;
  }
}

function versionsOf(lines: readonly string[]): Versions {
  const versions = new Map<number, string[]>();
  for (const line of lines) {
    const { seq } = JSON.parse(line) as { seq: number };
    versions.set(seq, [...new Set([...(versions.get(seq) ?? []), textOf(line)])].sort());
  }
  return versions;
}

/** `held` are the seqs of the seal's range that are there. A range that lacks one can be neither proved nor disproved. */
function checkRange(seal: Seal, held: Ranges, versions: Versions): { holds: boolean | null; altered: number[] } {
  const seqs = held.flatMap(members);
  const textsOf = (seq: number): readonly string[] => versions.get(seq) ?? [];
  const isMarked = (seq: number, text: string): boolean => (markIn(seal, seq) ?? markOf(text)) === markOf(text);
  const likeliest = (seq: number): string =>
    (textsOf(seq).length > 1 ? textsOf(seq).find((text) => isMarked(seq, text)) : undefined) ?? textsOf(seq)[0] ?? '';
  const holds = count(held) === seal.to - seal.from + 1 ? digestOf(seqs.map(likeliest)) === seal.digest : null;
  // The signature does not cover the marks, so they are heeded only where the digest has not spoken for the records.
  const differs = (seq: number): boolean => !holds && !isMarked(seq, likeliest(seq));
  return { holds, altered: seqs.filter(differs) };
}

/** `seals` are those of this stream whose signatures hold. */
export function checkStream(lines: readonly string[], seals: readonly Seal[]): StreamCheck {
  const versions = versionsOf(lines);
  const held = rangesOf([...versions.keys()]);
  const proved = new Map<string, Ranges>();
  let altered = rangesOf([...versions].flatMap(([seq, texts]) => (texts.length > 1 ? seq : [])));
  let alteredWithin: Ranges = [];
  for (const seal of seals) {
    const range = [seal.from, seal.to] as const;
    const found = checkRange(seal, intersect([range], held), versions);
    altered = union(altered, rangesOf(found.altered));
    if (found.holds) proved.set(seal.key, union(proved.get(seal.key) ?? [], [range]));
    else if (found.holds === false && found.altered.length === 0) alteredWithin = union(alteredWithin, [range]);
  }
  // A card that was put back from an older copy closes a stream too soon, so only the seal that reaches furthest counts.
  const end = seals.reduce((furthest, { to }) => Math.max(furthest, to), 0);
  const isClosed = seals.some(({ last, to }) => last && to === end);
  return {
    sealed: new Map([...proved].map(([key, ranges]) => [key, subtract(ranges, altered)])),
    altered,
    alteredWithin,
    added: isClosed ? subtract(held, [[1, end]]) : [],
    missing: subtract([[1, end]], held),
  };
}
