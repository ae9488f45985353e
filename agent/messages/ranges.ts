/** Both ends included. */
export type Range = readonly [from: number, to: number];

/** Sorted ranges that neither overlap nor touch. */
export type Ranges = readonly Range[];

export function union(ranges: Ranges, added: Ranges): Ranges {
  const merged: [number, number][] = [];
  for (const [from, to] of [...ranges, ...added].sort((a, b) => a[0] - b[0])) {
    const last = merged.at(-1);
    if (last && from <= last[1] + 1) last[1] = Math.max(last[1], to);
    else if (from <= to) merged.push([from, to]);
  }
  return merged;
}

export function subtract(ranges: Ranges, removed: Ranges): Ranges {
  return ranges.flatMap(([start, end]) => {
    const left: Range[] = [];
    let from = start;
    for (const [holeFrom, holeTo] of removed) {
      if (holeTo < from || holeFrom > end) continue;
      if (holeFrom > from) left.push([from, holeFrom - 1]);
      from = holeTo + 1;
    }
    return from <= end ? [...left, [from, end] as const] : left;
  });
}

export const intersect = (ranges: Ranges, others: Ranges): Ranges => subtract(ranges, subtract(ranges, others));

export const count = (ranges: Ranges): number => ranges.reduce((sum, [from, to]) => sum + to - from + 1, 0);

export const members = ([from, to]: Range): number[] => Array.from({ length: to - from + 1 }, (_, at) => from + at);

export const rangesOf = (values: readonly number[]): Ranges =>
  union(
    [],
    values.map((value) => [value, value]),
  );

/** Cuts ranges into pieces of at most `size`. */
export function* pieces(ranges: Ranges, size: number): Generator<Range, undefined> {
  for (const [start, end] of ranges) {
    for (let from = start; from <= end; from += size) yield [from, Math.min(end, from + size - 1)];
  }
}
