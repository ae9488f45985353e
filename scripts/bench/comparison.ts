// npm run trial:comparison [-- CANTONS]: the tables of docs/comparing.md on how far a comparison can be trusted.
import { scoreComparisons } from './comparison-world.ts';

const CANTONS = Number(process.argv[2] ?? 100);
const SURVEYS = [
  { km: 170, coverage: 95 },
  { km: 170, coverage: 80 },
  { km: 320, coverage: 80 },
];
const GAPS = [
  [5, 10],
  [10, 15],
  [15, 20],
  [20, 40],
  [40, 60],
  [60, 80],
] as const;

const row = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);

if (!Number.isInteger(CANTONS) || CANTONS < 1) {
  console.error('Give the number of cantons for each cell, as in: npm run trial:comparison -- 200');
  process.exit(2);
}

console.log('Surveys in 100 that call any difference real in error\n');
row('Equal operators', ...SURVEYS.map(({ km, coverage }) => `${km} km, at ${coverage} %`));
for (const masts of ['shared', 'own'] as const) {
  for (const operators of [2, 4]) {
    const scores = SURVEYS.map((survey) => scoreComparisons(CANTONS, { operators, masts, ...survey }));
    row(`${operators}, on ${masts} masts`, ...scores.map(({ wrong }) => wrong.toFixed(1)));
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
