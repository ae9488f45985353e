// The tables of rapport.html that say where: the failures in the covered zone, and the road that was not measured.
import { localMs } from '../../agent/protocol/hours.ts';
import { sum } from '../lists.ts';
import type { FailedStretch } from '../results/failures.ts';
import { toLonLat } from '../geo/crs.ts';
import { markup, type Markup } from '../drawing/markup.ts';
import { causeInFrench } from './causes.ts';
import * as fr from './french.ts';
import { paragraph, table } from './page-parts.ts';
import type { CantonResults } from './results.ts';

/** The longest stretches of failures, which the page lists and the map numbers. results.json has them all. */
export const STRETCHES_SHOWN = 12;

const row = (heading: string, ...cells: (string | Markup)[]): Markup =>
  markup`<tr><th scope="row">${heading}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`;

function communesTable({ failures: { byCommune } }: CantonResults): Markup | null {
  if (byCommune.every(({ commune }) => commune === null)) return null;
  const rows = byCommune.map(({ commune, samples, failures }) =>
    row(
      commune ?? 'Hors des communes fournies',
      fr.number(failures),
      fr.number(samples),
      fr.percent((100 * failures) / samples),
    ),
  );
  return markup`<h3>Échecs en zone réputée couverte, par commune</h3>
<div class="wide">${table('compact', ['Commune', 'Échecs', 'Mesures', 'Part d’échecs'], rows)}</div>`;
}

function stretchRow({ time, failures, lengthM, from, to, communes }: FailedStretch, index: number): Markup {
  const [day = '', hour = ''] = new Date(localMs(Date.parse(time))).toISOString().slice(0, 16).split('T');
  const ends = [from, to].map(({ x, y }) => fr.position(toLonLat(x, y)));
  return row(
    `${index + 1}. ${communes.join(', ') || 'Commune non précisée'}`,
    fr.length(lengthM),
    fr.number(failures),
    markup`${ends[0] ?? ''}<br>${ends[1] ?? ''}`,
    `${day.split('-').reverse().join('/')} ${hour}`,
  );
}

function stretchesTable({ failures: { stretches } }: CantonResults): Markup {
  if (stretches.length === 0) return paragraph('Ces échecs sont isolés : aucun n’en suit un autre sur le trajet.');
  const others = stretches.slice(STRETCHES_SHOWN);
  const rest =
    others.length === 0
      ? ''
      : ` Le fichier results.json donne aussi ${fr.count(others.length, 'tronçon(s) plus court(s)')}, de ${fr.length(sum(others.map(({ lengthM }) => lengthM)))} en tout.`;
  const headers = ['Tronçon', 'Longueur', 'Échecs', 'Début et fin (WGS84)', 'Passage'];
  return markup`<h3>Tronçons d’échecs consécutifs en zone réputée couverte</h3>
<p class="note">Les numéros renvoient à la carte des mesures. La longueur va du premier échec au dernier ; une route parcourue deux fois figure deux fois.${rest}</p>
<div class="wide">${table('compact', headers, stretches.slice(0, STRETCHES_SHOWN).map(stretchRow))}</div>`;
}

/** Annex 3, 1.2: what the operator has to correct. */
export function whereItFailed(results: CantonResults): Markup | null {
  return results.failures.byCommune.length === 0 ? null : markup`${communesTable(results)}${stretchesTable(results)}`;
}

export function unmeasuredRoad({ unmeasured, warnings }: CantonResults): Markup {
  const voids = new Map(
    warnings.flatMap((warning) => (warning.kind === 'void' ? Object.entries(warning.byReason) : [])),
  );
  const roads = new Map(Object.entries(unmeasured.kmByCause));
  const kilometres = (km: number | undefined): string => (km === undefined ? '—' : fr.length(1000 * km));
  const rows = [...new Set([...roads.keys(), ...voids.keys()])].map((cause) => {
    const [words, count] = [causeInFrench(cause), voids.get(cause)];
    return row(
      words.charAt(0).toUpperCase() + words.slice(1),
      kilometres(roads.get(cause)),
      count === undefined ? '—' : fr.number(count),
    );
  });
  const sentences = [
    unmeasured.km === 0
      ? 'Aucune portion du trajet n’est restée sans mesure.'
      : `Le véhicule a parcouru ${kilometres(unmeasured.km)} sans mesure, en ${fr.count(unmeasured.stretches.length, 'tronçon(s) porté(s)')} sur la carte. ` +
        'Cette distance ne compte ni dans le trajet ni dans les taux. Les défaillances étant plus probables là où la couverture est mauvaise, elle tend à avantager l’opérateur.',
    ...(voids.has('voice-unproven')
      ? [
          `Sur ${kilometres(unmeasured.voiceUnprovenKm)} de route, les appels ont échoué en 4G sans que le mobile ait jamais prouvé qu’il pouvait y téléphoner (VoLTE). ` +
            'Un tel mobile ne peut pas juger ces routes : elles ne sont comptées ni pour ni contre l’opérateur.',
        ]
      : []),
  ];
  return markup`${sentences.map(paragraph)}
${rows.length > 0 ? markup`<div class="wide">${table('compact', ['Cause', 'Route non mesurée', 'Tentatives non comptées'], rows)}</div>` : null}`;
}
