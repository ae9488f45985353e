import { CHECK_NAMES } from '../results/checks.ts';
import { ZONES, type Rate } from '../results/rates.ts';
import type { CantonResults } from './results.ts';

/** Text from a user's file must not drive the terminal. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, ' ');

/** Rows as lines, their columns aligned. */
export function aligned(rows: readonly (readonly string[])[]): string[] {
  const width = (column: number): number => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0);
  const widths = rows[0]?.map((_, column) => width(column)) ?? [];
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('   ')
      .trimEnd(),
  );
}

export const rateText = ({ rate, precision }: Rate): string =>
  rate === null || precision === null ? '-' : `${rate.toFixed(1)} % ± ${precision.toFixed(1)}`;

export const intervalText = ({ interval }: Rate): string =>
  interval ? `${interval.low.toFixed(1)} to ${interval.high.toFixed(1)} %` : '-';

function cantonLines(results: CantonResults, namesOperator: boolean): string[] {
  const { code, name, verdict, accessibility, coverage, checks, correctBy } = results;
  const failed = CHECK_NAMES.filter((check) => !checks[check].pass);
  const details = [
    ...aligned([
      ['', 'canton', 'covered zone', 'rest'],
      ['samples', ...ZONES.map((zone) => String(accessibility[zone].n))],
      ['accessibility', ...ZONES.map((zone) => rateText(accessibility[zone]))],
      ['  on all roads', ...ZONES.map((zone) => intervalText(accessibility[zone]))],
      ['coverage', ...ZONES.map((zone) => rateText(coverage[zone]))],
      ['  on all roads', ...ZONES.map((zone) => intervalText(coverage[zone]))],
    ]),
    `${results.distanceKm.toFixed(1)} km measured, and ${results.unmeasured.km.toFixed(1)} km unmeasured. ${failed.length === 0 ? 'Every check passes.' : `Failed checks: ${failed.join(', ')}.`}`,
    `${results.seals.sealed} of the ${results.seals.samples} samples are under a valid seal.`,
    ...(correctBy ? [`The map must be corrected by ${correctBy}.`] : []),
    ...results.nextSteps.map((step) => `Next: ${step}`),
  ];
  const title = namesOperator ? `${code} ${name}, ${results.operator}` : `${code} ${name}`;
  return [`${title}: ${verdict} (pass mark ${results.threshold} %)`, ...details.map((line) => `  ${line}`)];
}

/** The results, for a terminal. */
export function summarise(cantons: readonly CantonResults[]): string {
  const isOfSeveral = cantons.some(({ operator }) => operator !== cantons[0]?.operator);
  return cantons.map((results) => `${cantonLines(results, isOfSeveral).map(printable).join('\n')}\n`).join('\n');
}
