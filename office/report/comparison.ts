// comparaison.html and comparaison.xlsx, for a survey of several operators.
import type { Assessment } from '../results/assess.ts';
import { compareOperators, entrantOf, type Entrant } from '../results/comparison.ts';
import { groupBy } from '../lists.ts';
import type { Geography } from '../survey/geography.ts';
import { comparisonPage } from './comparison-page.ts';
import { comparisonSheets } from './comparison-sheets.ts';
import { operatorList, otherDates, type ComparedCanton } from './comparison-words.ts';
import type { Output } from './output.ts';
import type { CantonResults } from './results.ts';
import { xlsxOf } from './xlsx.ts';

export const COMPARISON_PAGE = 'comparaison.html';
const WORKBOOK = 'comparaison.xlsx';

interface Entry {
  readonly results: CantonResults;
  readonly entrant: Entrant;
  readonly doubts: readonly string[];
  readonly communes: readonly { readonly code: string; readonly name: string }[];
}

/** Each once, with the operators that it concerns unless it concerns all. */
function doubtsOf(entries: readonly Entry[]): string[] {
  return [...new Set(entries.flatMap(({ doubts }) => doubts))].map((doubt) => {
    const operators = entries.filter(({ doubts }) => doubts.includes(doubt)).map(({ results }) => results.operator);
    return operators.length === entries.length ? doubt : `${operatorList(operators)}. ${doubt}`;
  });
}

function compared([first, ...others]: readonly Entry[]): ComparedCanton[] {
  if (!first) return [];
  const entries = [first, ...others];
  const communes = first.communes.toSorted((a, b) => a.name.localeCompare(b.name, 'fr'));
  const comparison = compareOperators(
    entries.map(({ entrant }) => entrant),
    communes.map(({ name }) => name),
  );
  return [
    {
      code: first.results.code,
      name: first.results.name,
      standing: comparison.canton,
      doubts: [...otherDates(entries.map(({ results }) => results)), ...doubtsOf(entries)],
      results: entries.map(({ results }) => results),
      communes: communes.flatMap((commune) => {
        const standing = comparison.communes.get(commune.name);
        return standing ? { ...commune, standing } : [];
      }),
    },
  ];
}

/** Gathers each operator's cantons as they are assessed. It keeps neither their samples nor their shapes. */
export class Comparison {
  private readonly entries: Entry[] = [];

  add(
    results: CantonResults,
    { samples, voids, route }: Assessment,
    { ground, communes }: Geography,
    doubts: readonly string[],
  ): void {
    this.entries.push({
      results,
      doubts,
      entrant: entrantOf(results.operator, samples, route, ground.communeAt, voids),
      communes: communes.map(({ code, name }) => ({ code, name })),
    });
  }

  /** Gives what it wrote. */
  write(output: Output): ComparedCanton[] {
    const cantons = [...groupBy(this.entries, ({ results }) => results.code).values()].flatMap(compared);
    output.write(COMPARISON_PAGE, comparisonPage(cantons));
    output.write(WORKBOOK, xlsxOf(...comparisonSheets(cantons)));
    return cantons;
  }
}
