// npm run trial [-- CANTONS]: the tables of docs/results.md on how far the interval and the verdict can be trusted.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { mean } from '../../office/lists.ts';
import { CORK_FILE, corkTrial } from './verdict-cork.ts';
import { scoreOf, type Score } from './verdict-score.ts';

const CANTONS = Number(process.argv[2] ?? 200);
const CORK_SURVEYS = 1000;
const COVERAGES = [80, 85, 90, 92, 95, 97, 99];
const CREWS = [
  { km: 170, stops: 55, insists: false },
  { km: 320, stops: 55, insists: false },
  { km: 500, stops: 55, insists: false },
  { km: 320, stops: 55, insists: true },
];

const row = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);
const crewName = ({ km, insists }: (typeof CREWS)[number]): string =>
  `${km} km${insists ? ', white zones thrice' : ''}`;

if (!Number.isInteger(CANTONS) || CANTONS < 1) {
  console.error('Give the number of cantons for each cell, as in: npm run trial -- 100');
  process.exit(2);
}

const scores = CREWS.map((crew) => {
  console.error(`Simulating ${CANTONS * COVERAGES.length} surveys of ${crewName(crew)}…`);
  return { crew, byCoverage: COVERAGES.map((coverage) => scoreOf(CANTONS, coverage, crew)) };
});

console.log('Verdicts in 100: consistent / inconclusive / inconsistent\n');
row('True coverage', ...CREWS.map(crewName));
COVERAGES.forEach((coverage, index) => {
  const cells = scores.map(({ byCoverage }) =>
    Object.values(byCoverage[index]?.verdicts ?? {})
      .map((times) => times.toFixed(1))
      .join(' / '),
  );
  row(`${coverage} %`, ...cells);
});

console.log('\nTimes in 100 that the true accessibility / coverage was held, with the worst cell in brackets\n');
row('Route', 'Precision', 'Interval', 'Half-width at 95 %');
for (const { crew, byCoverage } of scores) {
  const held = (of: (score: Score) => Score['intervalHeld']): string =>
    (['accessibility', 'coverage'] as const)
      .map((kind) => byCoverage.map((score) => of(score)[kind]))
      .map((times) => `${mean(times).toFixed(1)} (${Math.min(...times).toFixed(1)})`)
      .join(' / ');
  const halfWidth = byCoverage[COVERAGES.indexOf(95)]?.halfWidth ?? NaN;
  row(
    crewName(crew),
    held((score) => score.precisionHeld),
    held((score) => score.intervalHeld),
    halfWidth.toFixed(1),
  );
}

const cork = join(process.env.CANTONNIER_DATA ?? '', CORK_FILE);
if (existsSync(cork)) console.log(`\nCork, ${CORK_SURVEYS} surveys\n`, corkTrial(cork, CORK_SURVEYS));
else console.error(`\nSet CANTONNIER_DATA to the folder that holds ${CORK_FILE}, for the trial on real drives.`);
