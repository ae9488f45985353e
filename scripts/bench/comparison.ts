// npm run trial:comparison [-- CANTONS]: the tables of docs/comparing.md on how far a comparison can be trusted.
import { scoreComparisons } from './comparison-world.ts';

const CANTONS = Number(process.argv[2] ?? 200);
const GAPS = [
  [5, 10],
  [10, 15],
  [15, 20],
  [20, 40],
  [40, 60],
  [60, 100],
] as const;

const row = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);

if (!Number.isInteger(CANTONS) || CANTONS < 1) {
  console.error('Give the number of cantons for each cell, as in: npm run trial:comparison -- 100');
  process.exit(2);
}

console.log('Surveys in 100 that call any difference real in error, at a coverage of 80 / 95 %\n');
row('Equal operators', '170 km', '320 km');
for (const masts of ['shared', 'own'] as const) {
  for (const operators of [2, 4]) {
    const wrong = (km: number): string =>
      [80, 95]
        .map((coverage) => scoreComparisons(CANTONS, { operators, masts, km, coverage }).wrong.toFixed(1))
        .join(' / ');
    row(`${operators}, on ${masts} masts`, wrong(170), wrong(320));
  }
}

console.log('\nTrue gaps in 100 that are called real, among four operators after 170 km, with their number\n');
row('True gap', 'Canton', 'Commune');
const unequal = [90, 80, 60].map((lastCoverage) =>
  scoreComparisons(CANTONS, { operators: 4, masts: 'own', km: 170, coverage: 97, lastCoverage }),
);
for (const [from, to] of GAPS) {
  const cells = (['canton', 'communes'] as const).map((place) => {
    const found = unequal.map((score) => score.found(place, from, to)).filter(({ gaps }) => gaps > 0);
    const gaps = found.reduce((total, one) => total + one.gaps, 0);
    return gaps === 0
      ? '-'
      : `${(found.reduce((total, one) => total + one.gaps * one.times, 0) / gaps).toFixed(0)} (${gaps})`;
  });
  row(`${from} to ${to} points`, ...cells);
}
