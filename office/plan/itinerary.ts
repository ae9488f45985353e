// itineraire.html: one page that needs no other file. It prints on A4, and each half day starts a page.
import { groupBy, sum } from '../lists.ts';
import { markup, type Markup } from '../drawing/markup.ts';
import * as fr from '../report/french.ts';
import { figure, figureBoxes, list, pageHead, paragraph, table } from '../report/page-parts.ts';
import { classTable } from '../report/page-roads.ts';
import { PAGE_STYLE } from '../report/page-style.ts';
import type { CantonPlan } from './canton-plan.ts';
import { drawRoute, type Scenery } from './itinerary-map.ts';
import type { Landmark, LegEntry, Place, Roadbook } from './roadbook.ts';
import { warningWords } from './words.ts';

const STYLE = `${PAGE_STYLE}
header { padding-bottom: 0; }
.half-day { break-before: page; }
.steps td, .steps th { text-align: left; white-space: normal; }
.steps td:nth-child(-n + 2), .steps td:last-child, .steps .leg td:nth-child(3) { white-space: nowrap; }
.steps .leg > * { background: #edf3fa; font-weight: bold; }
.steps .leg { break-after: avoid; }
.steps td { padding-block: 0.1rem; }
`;

const halfDayOf = ({ day, half }: LegEntry): string => `Jour ${day}, ${half === 'morning' ? 'matin' : 'après-midi'}`;
const hour = (time: string): string => time.replace(/^0?(\d+):/, '$1\u00a0h\u00a0');
const where = ({ commune, road }: Place): string => [commune, road].filter(Boolean).join(', ');
const cells = (...texts: (string | Markup)[]): Markup[] => texts.map((text) => markup`<td>${text}</td>`);
const stopsOf = (legs: readonly LegEntry[]): number[] =>
  legs.flatMap(({ landmarks }) => landmarks.flatMap(({ stop }) => stop ?? []));

const row = (place: Place, what: string | Markup, kind = ''): Markup =>
  markup`<tr class="${kind}">${cells(hour(place.time), fr.number(place.km, 1), what, where(place), fr.position(place))}</tr>\n`;

function landmarkText({ stop, townHall, levels }: Landmark): Markup {
  if (stop === null) return markup`Passer devant la mairie (${townHall})`;
  const atLevels = levels && ` (${levels.rat.toUpperCase()}, ${fr.levels(levels)}\u00a0dBm)`;
  return markup`☐ <b>Arrêt ${stop}</b>${townHall === null ? null : ', à la mairie'}${atLevels}`;
}

function stepsTable(legs: readonly LegEntry[]): Markup {
  const rows = legs.flatMap((leg) => [
    row(leg.from, `Ouvrir ${leg.file} (${fr.length(1000 * leg.to.km)})`, 'leg'),
    ...leg.landmarks.map((landmark) => row(landmark, landmarkText(landmark))),
    ...(leg === legs.at(-1) ? [row(leg.to, 'Fin de la demi-journée', 'leg')] : []),
  ]);
  return table('compact steps', ['Heure', 'Km', 'À faire', 'Lieu', 'Position'], rows);
}

function halfDaysTable(halfDays: ReadonlyMap<string, readonly LegEntry[]>): Markup {
  const span = (numbers: readonly number[]): string =>
    [...new Set([numbers[0], numbers.at(-1)])].join(' à ') || 'aucun';
  const rows = [...halfDays].map(
    ([name, legs]) =>
      markup`<tr><th scope="row">${name}</th>${cells(
        `${hour(legs[0]?.from.time ?? '')} à ${hour(legs.at(-1)?.to.time ?? '')}`,
        `${fr.number(sum(legs.map(({ to }) => to.km)))}\u00a0km`,
        span(legs.map(({ number }) => number)),
        span(stopsOf(legs)),
      )}</tr>`,
  );
  return table('compact', ['Demi-journée', 'Horaire', 'Distance', 'Étapes', 'Arrêts'], rows);
}

function keyFigures({ distanceKm, halfDays, townHalls, stops }: Roadbook): Markup {
  return figureBoxes([
    [`${fr.number(distanceKm)} km`, 'à parcourir'],
    [halfDays, halfDays > 1 ? 'demi-journées' : 'demi-journée'],
    [townHalls, townHalls > 1 ? 'mairies' : 'mairie'],
    [stops, stops > 1 ? 'arrêts d’étalonnage' : 'arrêt d’étalonnage'],
  ]);
}

const guidance = ({ stopMinutes }: Roadbook): string[] => [
  'Copier les fichiers GPX sur le téléphone. À l’arrêt, ouvrir celui de l’étape dans OsmAnd et lancer la navigation en suivant la trace, sans l’inverser.',
  `À chaque arrêt, se garer en sécurité au plus près du point indiqué et rester immobile ${stopMinutes} minutes, boîtier allumé. Les appels partent tout seuls.`,
  'Les mesures ne comptent que de 8 h à 12 h et de 14 h à 18 h. Les horaires sont indicatifs : en cas de retard, se garer et reprendre au même endroit.',
  'La signalisation l’emporte sur le guidage. Si une route est barrée ou impraticable, rejoindre le trajet plus loin.',
];

function routeSections(book: Roadbook, plan: CantonPlan, scenery: Scenery): Markup {
  const halfDays = groupBy(book.legs, halfDayOf);
  const legsOf = (entries: readonly LegEntry[]): CantonPlan['legs'] =>
    entries.flatMap(({ number }) => plan.legs[number - 1] ?? []);
  const whole = [...halfDays].map(([words, entries]) => ({ words, legs: legsOf(entries) }));
  const sheets = [...halfDays].map(([name, entries]) => {
    const strokes = entries.map((entry) => ({ words: `Étape ${entry.number}`, legs: legsOf([entry]) }));
    return markup`<section class="half-day">
<h2>${name}</h2>
${figure(drawRoute(name, scenery, plan, strokes, stopsOf(entries)[0] ?? 0))}
<div class="wide">${stepsTable(entries)}</div>
</section>\n`;
  });
  const note =
    `Le trajet compte ${fr.number(book.insideKm)} km dans le canton, et emprunte pour ${fr.percent(book.newShare, 0)} des routes non encore parcourues. ` +
    `${fr.cut(book.spread)} % des routes du canton en sont à moins de 2 km${book.isRemainder ? ', en comptant comme dans le tableau celles qui sont déjà mesurées' : ''}. ` +
    'Les routes ont été choisies sans regarder la carte de l’opérateur ni le lieu des échecs.';
  return markup`${keyFigures(book)}
${figure(drawRoute('Trajet complet', scenery, plan, whole))}
<div class="wide">${halfDaysTable(halfDays)}</div>
<section class="keep"><h2>Consignes</h2>${list(guidance(book))}</section>
<section class="keep"><h2>Représentativité du trajet</h2>${paragraph(note)}<div class="wide">${classTable(book.classes)}</div></section>
${sheets}`;
}

export function itineraryPage(book: Roadbook, plan: CantonPlan, scenery: Scenery): string {
  const warnings = plan.warnings.map((warning) => warningWords(warning).french);
  const kind = book.isRemainder ? 'Itinéraire complémentaire' : 'Itinéraire';
  return markup`${pageHead(markup`${kind} : ${book.name} (${book.code})`, STYLE)}
<body>
<header>
<p class="kicker">${kind} de l’enquête de couverture</p>
<h1>${book.name} <span>canton ${book.code}</span></h1>
</header>
<main>
${warnings.length > 0 ? markup`<section class="doubts"><h3>À savoir avant de partir</h3>${list(warnings)}</section>` : null}
${book.legs.length > 0 ? routeSections(book, plan, scenery) : paragraph('Il ne reste rien à parcourir dans ce canton.')}
</main>
</body>
</html>
`.source;
}
