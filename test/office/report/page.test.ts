import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as english from '../../../office/report/english.ts';
import * as french from '../../../office/report/french.ts';
import { writeReport } from '../../../office/report/report.ts';
import type { RecordWarning } from '../../../office/report/results.ts';
import { scratch } from '../../support/process.ts';
import {
  DROPPED,
  FAILED,
  feature,
  geoJson,
  HELD,
  put,
  recordAt,
  square,
  SQUARE_SURVEY,
  squareSurvey,
} from '../../support/survey-files.ts';

/** To and fro over the covered half in steps of 300 m, past the town hall of Auroux. The last two pass the other. */
function placeOf(n: number): [number, number] {
  if (n >= 598) return [9000, 9000 - 300 * (n - 598)];
  const [line, step] = [Math.floor(n / 32), n % 32];
  return [120 + 260 * line, 350 + 300 * (line % 2 ? 31 - step : step)];
}

/** The page for 600 samples, each as `fieldsOf` says, and 1,000 calibration calls. A null leaves a record out. */
async function pageOf(fieldsOf: (n: number) => object | null, drops = 0, more = '') {
  const samples = Array.from({ length: 600 }, (_, n) => n).flatMap((n) => {
    const [fields, time] = [fieldsOf(n), new Date(Date.parse('2027-06-15T06:00:00Z') + n * 15_000).toISOString()];
    return fields ? recordAt(n + 1, ...placeOf(n), { time, ...fields }) : [];
  });
  const calls = Array.from({ length: 1000 }, (_, n) =>
    recordAt(601 + n, 100 + 9 * n, 100, {
      ...((n * drops) % 1000 < drops ? DROPPED : HELD),
      time: new Date(Date.parse('2027-06-15T12:00:00Z') + n * 75_000).toISOString(),
    }),
  );
  const folder = scratch();
  const inputs = squareSurvey(folder, {
    survey: `${SQUARE_SURVEY}communes = "communes.geojson"\n${more}`,
    records: [...samples, ...calls],
  });
  const communes = [
    ['Auroux', 0, 6000],
    ['Cheylard-l’Évêque', 6000, 10_000],
  ] as const;
  put(
    folder,
    'communes.geojson',
    geoJson(communes.map(([nom, from, to]) => feature('Polygon', [square(0, from, 10_000, to)], { nom }))),
  );
  const [results] = await writeReport(inputs);
  const html = readFileSync(join(inputs.out, '4807/rapport.html'), 'utf8');
  return { results: results!, html, page: html.replace(/<style>[^]*<\/style>/, '').replace(/(<[^>]*>|\s)+/g, ' ') };
}

const oneIn = (count: number) => (n: number) => (n % count === 5 ? FAILED : {});

test('a consistent map has both figures, says why they differ, and needs no measure', async () => {
  const { page } = await pageOf(oneIn(300), 5);
  // 596 of 598 rang, and 995 calls in 1,000 held.
  expect(page).toMatch(
    /Carte cohérente avec l’enquête En zone réputée couverte, le taux de couverture est de 99,2 % ± 0,6 aux points mesurés\. Sur toutes les routes de cette zone, il est estimé à 99,\d %, entre 9\d,\d et 9\d,\d %\./,
  );
  expect(page).toMatch(/Réputée couverte 598 99,7 % ± 0,6 99,\d % \(9\d,\d–\d+,\d\) 99,2 %/);
  expect(page).toMatch(
    /Le premier chiffre[^.]*points où un appel a été passé\. Le second vaut pour toutes les routes[^.]*\./,
  );
  expect(page).toContain('environ 50 % de la surface du canton. Cette zone compte 598 mesures sur 600.');
  expect(page).toMatch(/On y relève 2 échecs, par absence de réseau\..*Ces échecs sont isolés/);
  expect(page).toMatch(
    /GSM : 1 000 appels retenus.* 995\/1000 .*Aucune portion du trajet n’est restée sans mesure.*n’impose pas de mesure corrective/,
  );
  expect(page).not.toContain('Réserves');
});

test('an inconsistent one says which rate shows it, and by when the map must be corrected', async () => {
  const { page: byAccessibility } = await pageOf(oneIn(6));
  expect(byAccessibility).toMatch(
    /Carte incohérente.*taux d’accessibilité est de 83,4 % ± 3,0 aux points.*Même au plus haut/,
  );
  expect(byAccessibility).toMatch(
    /qui majore le taux de couverture.*au plus tard le 15 septembre 2027.*restent à communiquer/,
  );

  const { page: byCoverage } = await pageOf(() => ({}), 150, 'corrective_measures = "Carte revue."');
  expect(byCoverage).toMatch(
    /Carte incohérente.*taux de couverture est de 85,0 %.*pas maintenues une minute.*\(article 2\)\. Carte revue\./,
  );
});

test('a rate just under the mark is not rounded up to it, and the page says that driving will not settle it', async () => {
  const { page } = await pageOf(oneIn(300), 47);
  expect(page).toMatch(
    /Enquête non concluante.*couverture est de 94,98 %.*trop proche du seuil.*quelle que soit la distance/,
  );
  expect(page).not.toContain('Pour conclure');
});

test('the analysis says in which communes and on which stretches calls failed, and the map numbers them', async () => {
  // Northwards from 4,850 m to 6,650 m, over the communes' limit; then three on the way back.
  const { page, html } = await pageOf((n) => ((n >= 15 && n <= 21) || (n >= 60 && n <= 62) ? FAILED : {}));
  expect(page).toMatch(/par commune Commune Échecs Mesures Part d’échecs Auroux 7 \d+ [\d,]+ % Cheylard-l’Évêque 3 /);
  expect(page).toMatch(
    /1\. Auroux, Cheylard-l’Évêque 1,8 km 7 44,7\d+° N, 3,7\d+° E 44,7\d+° N, 3,7\d+° E 15\/06\/2027 08:03 2\. Auroux 600 m 3 /,
  );
  expect(/<g class="troncons">([^]*?)<\/g>/.exec(html)![1]!.match(/>\d+</g)).toEqual(['>1<', '>2<']);
});

test('unmeasured road is drawn and given by cause, with what a module without VoLTE could not judge', async () => {
  const alarm = { kind: 'event', event: 'alarm', code: 'gps', state: 'raised' };
  const { page, html, results } = await pageOf((n) => {
    if (n >= 100 && n < 109) return { outcome: 'void', reason: 'voice-unproven' };
    return n >= 200 && n < 229 ? (n === 208 ? alarm : { kind: 'event' }) : {};
  });
  expect(results.unmeasured).toMatchObject({ km: 12, kmByCause: { gps: 9, 'voice-unproven': 3 }, voiceUnprovenKm: 3 });
  expect(results.distanceKm).toBeCloseTo(599 * 0.3 - 12, 6);
  // 12 km are 5 % of 240, and 179.7 were driven.
  expect(results.nextSteps).toEqual([expect.stringMatching(/^12\.0 km .* mostly for no GPS fix.* measure 61 km more/)]);
  expect(page).toMatch(/Part du trajet restée sans mesure moins de 5 % 6,67 % Non satisfait/);
  expect(page).toMatch(
    /12,0 km sans mesure, en 2 tronçons.*Sur 3,0 km de route.*VoLTE.*Absence de position GPS 9,0 km — Voix sur LTE non avérée 3,0 km 9 /,
  );
  expect(/<g class="non-mesure">\n<path d="([^"]*)"/.exec(html)![1]!.match(/M/g)).toHaveLength(2);
});

test.each<[RecordWarning, RegExp, RegExp]>([
  [
    { kind: 'left-out', hours: 1, speed: 1200 },
    /1 attempt outside.*1200 under/,
    /1 hors des plages horaires, 1 200 à moins/,
  ],
  [{ kind: 'pace', count: 2, worstMs: 1500 }, /2 attempts.*1\.5 s/, /2 tentatives lancées.*1,5 s/],
  [
    { kind: 'strong-drops', imei: '35', count: 6, runs: 1 },
    /35 had 6 calibration calls.*1 run/,
    /35 a connu 6 coupures.*1 série\./,
  ],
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
