import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as english from '../../../office/report/english.ts';
import * as french from '../../../office/report/french.ts';
import { writeReport } from '../../../office/report/report.ts';
import type { ReportWarning } from '../../../office/report/results.ts';
import { scratch } from '../../support/process.ts';
import { DROPPED, FAILED, HELD, recordAt, SQUARE_SURVEY, squareSurvey } from '../../support/survey-files.ts';

/** The text of the page for 530 samples in the covered zone, which pass both town halls, and 1,000 calibration calls. */
async function pageOf(failures: number, drops: number, more = '') {
  const samples = Array.from({ length: 530 }, (_, n) =>
    recordAt(n + 1, 4500, 5000 + (n % 2), n < failures ? FAILED : {}),
  );
  const last = [recordAt(531, 9000, 9000), recordAt(532, 9000, 8900)];
  const calls = Array.from({ length: 1000 }, (_, n) => recordAt(600 + 5 * n, 100, 100, n < drops ? DROPPED : HELD));
  const inputs = squareSurvey(scratch(), { survey: SQUARE_SURVEY + more, records: [...samples, ...last, ...calls] });
  await writeReport(inputs);
  return readFileSync(join(inputs.out, '4807/rapport.html'), 'utf8').replace(/(<[^>]*>|\s)+/g, ' ');
}

test('a consistent map needs no measure, and the chart counts each bin', async () => {
  const page = await pageOf(2, 10);
  expect(page).toMatch(/Carte cohérente avec l’enquête En zone réputée couverte, le taux de couverture est de 98,6 %/);
  expect(page).toContain('environ 50 % de la surface du canton. Cette zone compte 530 mesures sur 532.');
  expect(page).toContain('On y relève 2 échecs, par absence de réseau.');
  expect(page).toMatch(/GSM : 1 000 appels retenus.* 990\/1000 .*n’impose pas de mesure corrective/);
});

test('an inconsistent one says which rate shows it, and by when the map must be corrected', async () => {
  const byAccessibility = await pageOf(106, 0);
  expect(byAccessibility).toMatch(/Carte incohérente.*taux d’accessibilité est de 80,0 % ± 3,4\. Même augmenté/);
  expect(byAccessibility).toMatch(
    /qui majore le taux de couverture.*au plus tard le 15 septembre 2027.*restent à communiquer/,
  );

  const byCoverage = await pageOf(0, 150, 'corrective_measures = "Carte revue."');
  expect(byCoverage).toMatch(
    /Carte incohérente.*taux de couverture est de 85,0 %.*pas maintenues une minute.*\(article 2\)\. Carte revue\./,
  );
});

test('a rate just under the mark is not rounded up to it', async () => {
  expect(await pageOf(1, 48)).toContain('Carte cohérente');
  expect(await pageOf(2, 47)).toMatch(
    /Enquête non concluante.*couverture est de 94,94 %.*l’écart au seuil est inférieur à la précision/,
  );
});

test.each<[ReportWarning, RegExp, RegExp]>([
  [
    { kind: 'left-out', hours: 1, speed: 1200 },
    /1 attempt outside.*1200 under/,
    /1 hors des plages horaires, 1 200 à moins/,
  ],
  [{ kind: 'pace', count: 2, worstMs: 1500 }, /2 attempts.*1\.5 s/, /2 tentatives lancées.*1,5 s/],
  [{ kind: 'answered', count: 1 }, /^1 call answered/, /^1 appel décroché sans/],
  [{ kind: 'strong-failures', imei: '35', count: 12, runs: 2 }, /35 had 12.*2 runs/, /35 a connu 12.*2 séries/],
  [
    { kind: 'void', count: 3, byReason: { busy: 1, future: 2 }, rateIfFailed: { canton: 75, covered: null } },
    /1 busy, 2 future.*75\.0 % in the canton/,
    /ligne occupée : 1 ; future : 2.*75,0 % sur le canton, non défini/,
  ],
  [
    { kind: 'bias', of: 'day', subject: '2027-07-01', against: ['2027-06-30'], offsetDb: -6.04, places: 40 },
    /day 2027-07-01 reads 6\.0 dB below 2027-06-30/,
    /le 1er juillet 2027 sont inférieurs de 6,0 dB à ceux relevés le 30 juin 2027/,
  ],
])('a warning keeps its figures in both languages (%#)', (warning, inEnglish, inFrench) => {
  expect(english.warningText(warning)).toMatch(inEnglish);
  expect(french.warningText(warning).replace(/\s/g, ' ')).toMatch(inFrench);
});
