// comparaison.html and comparaison.xlsx, for a survey of several operators.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Assessment } from '../results/assess.ts';
import { compareOperators, entrantOf, type Entrant } from '../results/comparison.ts';
import { groupBy } from '../lists.ts';
import type { Geography } from '../survey/geography.ts';
import type { Survey } from '../survey/survey.ts';
import { comparisonPage } from './comparison-page.ts';
import { comparisonSheets } from './comparison-sheets.ts';
import { operatorList, otherDates, type ComparedCanton } from './comparison-words.ts';
import type { Output } from './output.ts';
import type { CantonResults } from './results.ts';
import { xlsxOf } from './xlsx.ts';

const [PAGE, WORKBOOK] = ['comparaison.html', 'comparaison.xlsx'];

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

  write(output: Output): void {
    const cantons = [...groupBy(this.entries, ({ results }) => results.code).values()].flatMap(compared);
    output.write(PAGE, comparisonPage(cantons));
    output.write(WORKBOOK, xlsxOf(...comparisonSheets(cantons)));
  }
}

/**
 * What a run with other operators left in a report's folder, where it could pass for a part of this one. It is not
 * removed, since people also keep separate surveys side by side.
 */
export function leftOver(out: string, surveys: readonly Survey[]): string[] {
  const folders = surveys.map(({ folder }) => folder);
  const others = folders.includes('') ? [] : ['', ...readdirSync(out)].filter((name) => !folders.includes(name));
  const names = [...(surveys.length > 1 ? [] : [PAGE]), ...others.map((name) => join(name, 'synthese.xlsx'))];
  return names.filter((name) => existsSync(join(out, name)));
}
