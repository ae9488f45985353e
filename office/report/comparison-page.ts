// comparaison.html: one page that needs no other file, and prints on A4.
import { VERSION } from '../../config/package.ts';
import * as draw from '../drawing/marks.ts';
import { markup, type Markup } from '../drawing/markup.ts';
import { svgOf } from '../drawing/svg.ts';
import type { Duel, Standing } from '../results/comparison.ts';
import type { Interval } from '../results/interval.ts';
import {
  COMPARISON_METHOD,
  duelText,
  MAP_VERDICTS,
  operatorList,
  reservesOn,
  standingText,
} from './comparison-words.ts';
import type { ComparedCanton } from './comparison-words.ts';
import * as fr from './french.ts';
import { figure, list, methodParagraphs, pageHead, paragraph, table, typeset } from './page-parts.ts';
import { PAGE_STYLE } from './page-style.ts';
import type { CantonResults } from './results.ts';

const STYLE = `${PAGE_STYLE}
a { color: #17549a; }
.canton > h2 { font-size: 1.6rem; }
.canton + .canton, .summary + .canton { break-before: page; }
.verdict { --tone: #17549a; --tint: #edf3fa; }
.verdict .lead { font-size: 1.2rem; font-weight: bold; }
.worded td:last-child, .worded th:last-child { padding-left: 1.2rem; text-align: left; white-space: normal; }
.communes td small { display: block; font-size: 0.75rem; }
.communes td:not(:last-child) { width: 11%; }
.real { font-weight: bold; }
`;

const [WIDTH, LEFT, RIGHT, ROW] = [900, 190, 870, 30];

function drawRates({ operators }: Standing): Markup | null {
  const rows = operators.flatMap(({ operator, interval }) => (interval ? { operator, ...interval } : []));
  if (rows.length === 0) return null;
  const least = Math.min(...rows.map(({ low }) => low));
  const step = least >= 60 ? 5 : 10;
  const from = step * Math.floor(least / step);
  const x = (percent: number): number => LEFT + ((percent - from) / (100 - from)) * (RIGHT - LEFT);
  const ticks = Array.from({ length: (100 - from) / step + 1 }, (_, index) => from + index * step);
  const axis = ROW * rows.length + 6;
  const svg = svgOf('Accessibilité de chaque opérateur, avec son intervalle', WIDTH, axis + 28, [
    ...ticks.flatMap((percent) => [
      draw.line(x(percent), 4, x(percent), axis, { stroke: '#d5dae0' }),
      draw.text(x(percent), axis + 19, fr.percent(percent, 0), { size: 13, colour: draw.GREY, anchor: 'middle' }),
    ]),
    ...rows.flatMap(({ operator, rate, low, high }, index) => {
      const y = ROW * index + 20;
      return [
        draw.text(8, y + 5, draw.fitted(fr.operatorName(operator), { size: 15 }, LEFT - 24), { size: 15 }),
        draw.line(x(low), y, x(high), y, { stroke: '#6f9bcb', width: 6 }),
        draw.circle(x(rate), y, 6, { fill: '#17549a', stroke: draw.WHITE, width: 1.5 }),
      ];
    }),
  ]);
  return figure(svg);
}

function rateCell(interval: Interval | null | undefined, decimals: number): Markup {
  if (!interval) return markup`<td>—</td>`;
  const [low, high] = [interval.low, interval.high].map((bound) => fr.number(bound, decimals));
  return markup`<td>${fr.percent(interval.rate, decimals)} <small>(${low ?? ''} à ${high ?? ''})</small></td>`;
}

function operatorRow({ operator, code, accessibility, coverage, verdict }: CantonResults): Markup {
  const link = `${encodeURIComponent(operator)}/${code}/rapport.html`;
  return markup`<tr><th scope="row"><a href="${link}">${fr.operatorName(operator)}</a></th><td>${fr.number(accessibility.canton.n)}</td>
${rateCell(accessibility.canton.interval, 1)}${rateCell(coverage.canton.interval, 1)}<td>${MAP_VERDICTS[verdict]}</td></tr>\n`;
}

function duelRow(duel: Duel): Markup {
  const { operators, sharedKm, gap, isReal } = duel;
  // Rounded away from zero, so that the lower bound never seems to contradict the conclusion.
  const low = gap && (Math.sign(gap.low) * Math.ceil(10 * Math.abs(gap.low))) / 10;
  const figures = gap
    ? markup`${fr.number(gap.points, 1)} <small>(${fr.number(low ?? 0, 1)} à ${fr.number(gap.high, 1)})</small>`
    : '—';
  return markup`<tr class="${isReal ? 'decisive' : ''}"><th scope="row">${operators.map(fr.operatorName).join(' − ')}</th>
<td>${fr.number(sharedKm)} km</td><td>${figures}</td><td>${duelText(duel)}</td></tr>\n`;
}

function standingRow(name: string | Markup, standing: Standing): Markup {
  const kind = standing.duels.some(({ isReal }) => isReal) ? 'real' : 'note';
  return markup`<tr><th scope="row">${name}</th>${standing.operators.map(({ interval }) => rateCell(interval, 0))}
<td class="${kind}">${standingText(standing)}</td></tr>\n`;
}

function standingsTable(heading: string, { operators }: Standing, rows: readonly Markup[]): Markup {
  const headers = [heading, ...operators.map(({ operator }) => fr.operatorName(operator)), 'Conclusion'];
  return markup`<div class="wide">${table('compact worded communes', headers, rows)}</div>`;
}

function finding({ standing }: ComparedCanton): Markup {
  const caution = standing.duels.some(({ gap, isReal }) => gap && !isReal)
    ? 'Là où aucun écart n’est établi, les mesures ne suffisent pas à départager les opérateurs : cela ne prouve pas qu’ils se valent.'
    : null;
  const best =
    standing.best &&
    `C’est avec ${fr.operatorName(standing.best)} que les appels aboutissent le plus souvent, sur les routes comparées.`;
  return markup`<div class="verdict"><p class="lead">${standingText(standing)}</p>${[best, caution].map((text) => (text ? paragraph(text) : null))}</div>`;
}

function reserves({ results, doubts }: ComparedCanton): Markup | null {
  const lines = results.flatMap((own) => {
    const texts = reservesOn(own);
    return texts.length > 0 ? `${fr.operatorName(own.operator)} : ${texts.join(' ; ')}.` : [];
  });
  if (doubts.length + lines.length === 0) return null;
  return markup`<div class="doubts"><h3>Réserves</h3>${list([...lines, ...doubts])}</div>`;
}

function cantonSection(canton: ComparedCanton): Markup {
  const { code, name, standing, results, communes } = canton;
  const byCommune =
    communes.length > 0
      ? standingsTable(
          'Commune',
          standing,
          communes.map((commune) => standingRow(commune.name, commune.standing)),
        )
      : paragraph('Les limites des communes n’ont pas été fournies.');
  return markup`<section class="canton" id="canton-${code}">
<h2>${name} (canton ${code})</h2>
${finding(canton)}
${reserves(canton)}
<div class="keep"><h3>Accessibilité sur les routes du canton</h3>
${drawRates(standing)}
<div class="wide">${table('compact worded', ['Opérateur', 'Mesures', 'Accessibilité', 'Couverture', 'Contrôle de sa carte'], results.map(operatorRow))}</div>
<p class="note">${typeset('Entre parenthèses, l’intervalle à 95 %. L’accessibilité est la part des routes où un appel sonne ; la couverture, donnée pour information, celle où il tient aussi une minute.')}</p></div>
<div class="keep"><h3>Écarts d’accessibilité, deux à deux</h3>
<div class="wide">${table('compact worded', ['Opérateurs', 'Route comparée', 'Écart, en points', 'Conclusion'], standing.duels.map(duelRow))}</div></div>
<div class="keep"><h3>Accessibilité par commune</h3>
<p class="note">Une commune ne compte que peu de mesures, et les comparaisons sont nombreuses. Seule la conclusion en tient compte.</p>
${byCommune}</div>
</section>\n`;
}

function summary(cantons: readonly ComparedCanton[]): Markup | null {
  if (!cantons[0] || cantons.length === 1) return null;
  const rows = cantons.map(({ code, name, standing }) =>
    standingRow(markup`<a href="#canton-${code}">${name} (${code})</a>`, standing),
  );
  return markup`<section class="summary"><h2>Accessibilité par canton</h2>${standingsTable('Canton', cantons[0].standing, rows)}
<p class="note">Chaque canton a sa page, avec ses réserves éventuelles.</p></section>`;
}

export function comparisonPage(cantons: readonly ComparedCanton[]): string {
  const results = cantons.flatMap((canton) => canton.results);
  const operators = operatorList([...new Set(results.map(({ operator }) => operator))]);
  const days = results.flatMap(({ firstDay, lastDay }) => [firstDay ?? [], lastDay ?? []].flat()).sort();
  return markup`${pageHead(markup`Comparaison des opérateurs : ${operators}`, STYLE)}
<body>
<header>
<p class="kicker">Enquête de couverture des réseaux mobiles</p>
<h1>Comparaison des opérateurs</h1>
<dl><dt>Opérateurs</dt><dd>${operators}</dd>
<dt>Prestataire</dt><dd>${results[0]?.contractor ?? ''}</dd>
<dt>Mesures</dt><dd>${fr.dates({ firstDay: days[0] ?? null, lastDay: days.at(-1) ?? null })}</dd></dl>
</header>
<main>
${summary(cantons)}${cantons.map(cantonSection)}
<section class="keep">
<h2>Méthode</h2>
${methodParagraphs(COMPARISON_METHOD)}
<p class="note">Tous les chiffres, dont les écarts par commune, figurent dans comparaison.xlsx. Comparaison établie avec cantonnier ${VERSION}.</p>
</section>
</main>
</body>
</html>
`.source;
}
