// rapport.html: one page that needs no other file, and prints on A4.
import { VERSION } from '../../config/package.ts';
import { markup, type Markup } from '../drawing/markup.ts';
import { sum } from '../lists.ts';
import type { Sample } from '../results/attempt.ts';
import { REACH_M } from '../results/spread.ts';
import type { Canton } from '../survey/survey.ts';
import { consistencyAnalysis, measuresText, METHOD, VERDICT_TITLES, verdictText, WHY_TWO_FIGURES } from './analysis.ts';
import { some } from './english.ts';
import * as fr from './french.ts';
import { drawIntervals } from './interval-chart.ts';
import { figure, figureBoxes, list, methodParagraphs, pageHead, paragraph, typeset } from './page-parts.ts';
import { unmeasuredRoad, whereItFailed } from './page-places.ts';
import { roadsSection } from './page-roads.ts';
import { PAGE_STYLE } from './page-style.ts';
import { binTables, checksTable, ratesTable } from './page-tables.ts';
import type { CantonResults } from './results.ts';
import { sealedInFrench, sealNotes } from './seal-words.ts';
import { stepsOf } from './steps.ts';
import type { Worded } from './worded.ts';

export interface PageContent {
  readonly results: CantonResults;
  readonly canton: Canton;
  readonly samples: readonly Sample[];
  readonly warnings: readonly Worded[];
  /** carte.svg and etalonnage.svg. */
  readonly map: string;
  readonly chart: string;
}

const terms = (entries: readonly (readonly [string, string | Markup])[]): Markup[] =>
  entries.map(([term, text]) => markup`<dt>${term}</dt><dd>${text}</dd>\n`);

function identity({ results, canton: { coverageMap }, samples }: PageContent): Markup {
  const { file, date, sha256 } = results.map;
  const filters = Object.entries(coverageMap.filter ?? {}).map(([field, values]) => `${field} : ${values.join(', ')}`);
  const choices = [...(coverageMap.layer ? [`couche ${coverageMap.layer}`] : []), ...filters];
  const dated = date === null ? 'non datée' : `datée du ${fr.date(date)}`;
  return markup`<dl>${terms([
    ['Opérateur', fr.operatorName(results.operator)],
    ['Prestataire', results.contractor],
    ['Mesures', fr.dates(results)],
    ['Mobiles (IMEI)', some([...new Set(samples.map(({ imei }) => imei))]) || 'aucun'],
    ['Mesures scellées', sealedInFrench(results.seals)],
    ['Carte contrôlée', `${file}${choices.length > 0 ? ` (${choices.join(' ; ')})` : ''}, ${dated}`],
    ['Son SHA-256', markup`<code>${sha256}</code>`],
    ['Protocole', 'décision ARCEP n° 2007-0178 du 20 février 2007, annexe 2'],
  ])}</dl>`;
}

/** Before the verdict, which they may make wrong. */
function doubts({ warnings }: PageContent): Markup | null {
  const grave = warnings.filter(({ isGrave }) => isGrave).map(({ french }) => french);
  return grave.length === 0
    ? null
    : markup`<section class="doubts"><h3>Réserves sur les données fournies</h3>${list(grave)}</section>`;
}

function companions({ map }: CantonResults): Markup | null {
  if (map.companions.length === 0) return null;
  const lines = map.companions.map(({ file, sha256 }) => markup`<br><code>${sha256}</code> ${file}`);
  return markup`<p class="note">SHA-256 des autres fichiers de la carte contrôlée :${lines}</p>`;
}

function verdict(results: CantonResults): Markup {
  const steps = stepsOf(results);
  const heading = results.verdict === 'inconclusive' ? 'Pour conclure' : 'Pour que l’enquête soit complète';
  const advice = steps.map(fr.stepText);
  const hasWork = steps.some(({ kind }) => kind !== 'too-close');
  return markup`<section class="verdict ${results.verdict}">
<h2>${VERDICT_TITLES[results.verdict]}</h2>
${paragraph(verdictText(results))}
${hasWork ? markup`<h3>${heading}</h3>${list(advice)}` : advice.map(paragraph)}
</section>`;
}

function keyFigures({ accessibility, distanceKm, checks, curve }: CantonResults): Markup {
  const { value: passed, limit: townHalls } = checks['town-halls'];
  return figureBoxes([
    [fr.number(accessibility.canton.n), 'mesures d’accessibilité'],
    [`${fr.cut(distanceKm, 1)} km`, 'mesurés dans le canton'],
    [passed === null ? '—' : `${passed} sur ${townHalls}`, 'mairies sur le trajet'],
    [fr.number(sum(curve.map(({ n1 }) => n1))), 'appels d’étalonnage'],
  ]);
}

function seals({ seals }: CantonResults): Markup {
  const keys = seals.keys.map(
    ({ fingerprint, units, samples }) =>
      markup`<li>${fr.count(samples, 'mesure(s) scellée(s)')} par la clé <code>${fingerprint}</code> (${some(units)})</li>`,
  );
  return markup`<div class="keep"><h3>Scellés</h3>
${keys.length > 0 ? markup`<ul>${keys}</ul>` : null}${sealNotes(seals).map(paragraph)}</div>`;
}

function checks({ results, warnings }: PageContent): Markup {
  const { spread, coverage } = results;
  const others = warnings.filter(({ isGrave }) => !isGrave).map(({ french }) => french);
  const { calibrationImpact, uncalibrated } = coverage.canton;
  const covered = spread.covered === null ? '' : `, et ${fr.cut(spread.covered)} % de la zone réputée couverte`;
  const roads =
    typeof spread.coveredRoads === 'number'
      ? ` Le contrôle porte sur les routes de cette zone, atteintes à ${fr.cut(spread.coveredRoads)} %.`
      : '';
  const notes = [
    `Répartition des mesures (2.1.4) : ${fr.cut(spread.canton ?? 0)} % de la surface du canton${covered} sont à moins de ${REACH_M / 1000} km d’une mesure.${roads}`,
    ...(calibrationImpact === null
      ? []
      : [
          `L’impact de l’étalonnage additionne l’incertitude de la courbe (${fr.cut(calibrationImpact, 2)} %) et la part des mesures dont le niveau n’est pas étalonné (${fr.cut(uncalibrated ?? 0, 2)} %).`,
        ]),
  ];
  return markup`<div class="wide">${checksTable(results)}</div>
${notes.map(paragraph)}
${roadsSection(results.roads)}
<div class="keep"><h3>Route non mesurée et tentatives non comptées</h3>
${unmeasuredRoad(results)}</div>
${seals(results)}
<h3>Points d’attention</h3>
${others.length > 0 ? list(others) : paragraph(warnings.length > 0 ? 'Aucun, hors les réserves de la première page.' : 'Aucun.')}`;
}

export function reportPage(content: PageContent): string {
  const { results, samples, map, chart } = content;
  const { code, name, correctiveMeasures } = results;
  return markup`${pageHead(markup`Enquête de couverture : ${name} (${code}), ${fr.operatorName(results.operator)}`, PAGE_STYLE)}
<body>
<header>
<p class="kicker">Enquête de couverture d’un réseau mobile</p>
<h1>${name} <span>canton ${code}</span></h1>
${identity(content)}
</header>
<main>
${doubts(content)}
${verdict(results)}
${keyFigures(results)}
<section>
<h2>1. Taux mesurés</h2>
<div class="wide">${ratesTable(results)}</div>
<p class="why">${typeset(WHY_TWO_FIGURES)}</p>
${figure(drawIntervals(results))}
</section>
<section class="keep">
<h2>2. Carte des mesures</h2>
${figure(map)}
</section>
<section>
<h2>3. Relation d’étalonnage</h2>
${figure(chart)}
<div class="bins">${binTables(results.curve)}</div>
</section>
<section>
<h2>4. Contrôles</h2>
${checks(content)}
</section>
<section>
<h2>5. Analyse de cohérence</h2>
${consistencyAnalysis(results, samples).map(paragraph)}
${whereItFailed(results)}
</section>
<section>
<h2>6. Mesures correctives</h2>
${paragraph(measuresText(results))}
${correctiveMeasures === null ? null : markup`<blockquote>${correctiveMeasures}</blockquote>`}
</section>
<section>
<h2>7. Méthode</h2>
${methodParagraphs(METHOD)}
<p class="note">* Choix de méthode, là où la décision ne dit rien. Le détail des mesures figure dans les tableurs accessibilite, mesures et etalonnage, et la carte contrôlée dans couverture.zip. Rapport établi avec cantonnier ${VERSION}.</p>
${companions(results)}
</section>
</main>
</body>
</html>
`.source;
}
