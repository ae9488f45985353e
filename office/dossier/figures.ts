// Compares the figures that a dossier states with those that were recomputed from it.
import * as z from 'zod';
import type { ComparedCanton } from '../report/comparison-words.ts';
import type { CantonResults, ReportWarning } from '../report/results.ts';

/** Two processors may differ in the last digits of a sine. Relative, and absolute for figures under 1. */
const TOLERANCE = 1e-9;
const MAX_QUOTED = 200;

/** These are about the author's whole files, or the records that the dossier leaves out. They cannot be recomputed. */
const AUTHORS_WARNINGS: ReadonlySet<string> = new Set<ReportWarning['kind']>([
  'mended',
  'filter',
  'unplaced',
  'boundary-code',
  'boundary-union',
  'communes-outside',
  'cut-file',
  'bad-lines',
  'unknown-operators',
]);

export interface Difference {
  /** As accessibility.covered.rate, or curve[2].n1. */
  readonly figure: string;
  readonly stated: unknown;
  readonly recomputed: unknown;
}

const isNested = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

/** Of two JSON values, in the order of the recomputed one. */
export function* differences(stated: unknown, recomputed: unknown, figure = ''): Generator<Difference> {
  if (isNested(stated) && isNested(recomputed) && Array.isArray(stated) === Array.isArray(recomputed)) {
    const [ofStated, ofRecomputed] = [new Map(Object.entries(stated)), new Map(Object.entries(recomputed))];
    for (const key of new Set([...ofRecomputed.keys(), ...ofStated.keys()])) {
      const inner = Array.isArray(stated) ? `${figure}[${key}]` : figure === '' ? key : `${figure}.${key}`;
      yield* differences(ofStated.get(key), ofRecomputed.get(key), inner);
    }
    return;
  }
  const isSame =
    typeof stated === 'number' && typeof recomputed === 'number'
      ? Math.abs(stated - recomputed) <= TOLERANCE * Math.max(1, Math.abs(recomputed))
      : stated === recomputed;
  if (!isSame) yield { figure, stated, recomputed };
}

function quoted(value: unknown): string {
  if (value === undefined) return 'absent';
  if (!isNested(value)) return JSON.stringify(value).slice(0, MAX_QUOTED);
  if (typeof value.message === 'string') return quoted(value.message);
  return Array.isArray(value) ? 'a list' : 'an entry';
}

/** The first in full, the verdict if it is among them, and a count of the others. Null if there are none. */
export function differencesText(all: readonly Difference[]): string | null {
  const named = all.filter(({ figure }, index) => index === 0 || figure === 'verdict');
  if (named.length === 0) return null;
  const others = all.length - named.length;
  return [
    ...named.map(
      ({ figure, stated, recomputed }) =>
        `${figure.slice(0, MAX_QUOTED) || 'the whole'} is ${quoted(stated)} in the dossier, and ${quoted(recomputed)} when recomputed.`,
    ),
    ...(others > 0 ? [`${others} more ${others === 1 ? 'figure differs' : 'figures differ'}.`] : []),
  ].join(' ');
}

/** The parts of a results.json that are read, and not only compared. */
export const statedSchema = z.looseObject({
  map: z.looseObject({ file: z.string(), sha256: z.string() }),
  warnings: z.array(z.looseObject({ kind: z.string(), message: z.string() })),
});
export type Stated = z.output<typeof statedSchema>;

export const authorsWarnings = ({ warnings }: Stated): Stated['warnings'] =>
  warnings.filter(({ kind }) => AUTHORS_WARNINGS.has(kind));

/** Without the original map's name and fingerprints, and the other things that are the author's word. */
function recomputable({ map: { file, sha256, companions, ...map }, warnings, ...figures }: Stated): object {
  return { ...figures, map, warnings: warnings.filter(({ kind }) => !AUTHORS_WARNINGS.has(kind)) };
}

/** As a file would hold it. */
export const asJson = (value: unknown): unknown => JSON.parse(JSON.stringify(value));

export function resultsDifferences(stated: Stated, recomputed: CantonResults): Difference[] {
  return [...differences(recomputable(stated), recomputable(statedSchema.parse(asJson(recomputed))))];
}

/** The content of comparaison.json: the figures of comparaison.html. */
export function comparisonFigures(cantons: readonly ComparedCanton[]): object {
  return {
    cantons: cantons.map(({ code, standing, communes }) => ({
      code,
      ...standing,
      communes: communes.map(({ name, standing: own }) => ({ name, ...own })),
    })),
  };
}
