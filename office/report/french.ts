// The report's words for the regulator.
import { knownOperator } from '../../config/operators.ts';
import type { CallsWanted } from '../results/calls-wanted.ts';
import { REACH_M } from '../results/spread.ts';
import { causeInFrench } from './causes.ts';
import { some } from './english.ts';
import type { CantonResults, RecordWarning } from './results.ts';
import type { Step } from './steps.ts';

const NBSP = '\u00a0';
const MONTHS = 'janvier février mars avril mai juin juillet août septembre octobre novembre décembre'.split(' ');

export function number(value: number, decimals = 0): string {
  const [whole = '', fraction] = Math.abs(value).toFixed(decimals).split('.');
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, NBSP);
  return `${value < 0 ? '−' : ''}${grouped}${fraction ? `,${fraction}` : ''}`;
}

/** Cut rather than rounded, so that a figure which misses its limit never reads as meeting it, nor the reverse. */
export const cut = (value: number, decimals = 0): string =>
  number(Math.floor(value * 10 ** decimals + 1e-9) / 10 ** decimals, decimals);

/** As many decimals as it has. */
export const exact = (value: number): string => String(value).replace('.', ',');

export const percent = (value: number | null, decimals = 1): string =>
  value === null ? 'non défini' : `${number(value, decimals)}${NBSP}%`;

/** Nought and one take the singular. A word's plural ending is marked as in "appel(s)". */
export const count = (value: number, words: string): string =>
  `${number(value)}${NBSP}${words.replaceAll('(s)', value > 1 ? 's' : '')}`;

export const length = (metres: number): string =>
  metres < 995 ? `${number(10 * Math.round(metres / 10))}${NBSP}m` : `${number(metres / 1000, 1)}${NBSP}km`;

/** To about ten metres. */
export const position = ({ lat, lon }: { lat: number; lon: number }): string =>
  `${number(lat, 4)}°${NBSP}N, ${number(Math.abs(lon), 4)}°${NBSP}${lon < 0 ? 'O' : 'E'}`;

export function date(day: string): string {
  const [year = NaN, month = NaN, dayOfMonth = NaN] = day.split('-').map(Number);
  return `${dayOfMonth === 1 ? '1er' : dayOfMonth}${NBSP}${MONTHS[month - 1] ?? ''} ${year}`;
}

export function dates({ firstDay, lastDay }: Pick<CantonResults, 'firstDay' | 'lastDay'>): string {
  if (firstDay === null || lastDay === null) return 'aucune mesure';
  return firstDay === lastDay ? `le ${date(firstDay)}` : `du ${date(firstDay)} au ${date(lastDay)}`;
}

export const operatorName = (key: string): string => knownOperator(key)?.name ?? key;

export function levels({ fromDbm, toDbm }: Pick<CallsWanted, 'fromDbm' | 'toDbm'>): string {
  return fromDbm === toDbm ? number(fromDbm) : `${number(fromDbm)} à ${number(toDbm)}`;
}

export function stepText(step: Step): string {
  switch (step.kind) {
    case 'samples':
      return `Réaliser au moins ${count(step.count, 'mesure(s) supplémentaire(s)')}.`;
    case 'no-covered-sample':
      return 'Parcourir la zone réputée couverte, qui ne compte aucune mesure.';
    case 'distance':
      return `Parcourir ${count(step.km, 'km')} de plus.`;
    case 'town-halls':
      return `Passer devant ${step.names.length > 1 ? 'les mairies suivantes' : 'la mairie suivante'} : ${step.names.join(', ')}.`;
    case 'unknown-town-halls':
      return `Fournir la position de la mairie, ou déclarer qu’il n’y en a pas, pour : ${step.names.join(', ')}.`;
    case 'nothing-covered':
      return 'Vérifier la carte fournie : elle n’annonce ici presque aucune couverture, et il n’y a donc rien à contrôler.';
    case 'spread':
      return (
        `Parcourir les parties de la zone réputée couverte situées à plus de ${REACH_M / 1000} km d’une mesure${step.names.length > 0 ? ` (${some(step.names, 5)})` : ''} : ` +
        `${cut(step.reached)} % en sont atteints, sur ${exact(step.least)} % requis.`
      );
    case 'unmeasured':
      return (
        `Mesurer ${count(step.km, 'km')} de plus, en commençant par la route restée sans mesure ` +
        `(${length(1000 * step.unmeasuredKm)} ; cause principale : ${causeInFrench(step.cause)}).`
      );
    case 'new-roads':
      return `Resserrer l’intervalle : parcourir environ ${count(step.km, 'km')} de routes non encore mesurées, avec environ ${count(step.calls, 'appel(s)')} d’étalonnage de plus. S’il en reste moins dans le canton, l’enquête peut demeurer sans conclusion.`;
    case 'no-town-halls':
      return 'Fournir la position des mairies, sans laquelle le trajet ne peut être contrôlé.';
    case 'no-curve':
      return 'Passer des appels d’étalonnage : 350 à 500 dans le département, en 45 à 60 arrêts, y compris en champ faible.';
    case 'calibration': {
      const calls = step.calls.map(
        (wanted) => `${wanted.calls} en ${wanted.rat.toUpperCase()} (${levels(wanted)}${NBSP}dBm)`,
      );
      return `Compléter l’étalonnage par des appels à ces niveaux : environ ${calls.join(', ')}.`;
    }
    case 'no-levels':
      return 'Refaire les mesures après vérification du mobile : trop d’appels ont abouti sans relevé du niveau de champ.';
    case 'too-close':
      return 'Le taux est trop proche du seuil pour trancher. Une telle carte reste le plus souvent sans conclusion, quelle que soit la distance parcourue.';
  }
}

const reasons = (counts: Readonly<Record<string, number>>): string =>
  Object.entries(counts)
    .map(([reason, total]) => `${causeInFrench(reason)} : ${number(total)}`)
    .join(' ; ');

function biasText(warning: Extract<RecordWarning, { kind: 'bias' }>): string {
  const named = (subject: string): string =>
    warning.of === 'day' ? `le ${date(subject)}` : `par le mobile ${subject}`;
  return (
    `Biais d’équipement (2.1.2) : les niveaux relevés ${named(warning.subject)} sont ` +
    `${warning.offsetDb < 0 ? 'inférieurs' : 'supérieurs'} de ${number(Math.abs(warning.offsetDb), 1)}${NBSP}dB à ceux relevés ` +
    `${some(warning.against.map(named))}, en ${warning.places} lieux communs et sur les mêmes cellules.`
  );
}

export function warningText(warning: RecordWarning): string {
  switch (warning.kind) {
    case 'spread': {
      const zone = warning.zone === 'canton' ? 'du canton' : 'de la zone réputée couverte';
      return `Mesures mal réparties (2.1.4) : seuls ${cut(warning.reached)} % ${zone} sont à moins de ${REACH_M / 1000}${NBSP}km d’une mesure.`;
    }
    case 'void':
      if (warning.byReason['busy'] === warning.count) {
        return `${count(warning.count, 'tentative(s) non prise(s)')} en compte pour ligne occupée (annexe 2, 2.1.1).`;
      }
      return (
        `${count(warning.count, 'tentative(s) non prise(s)')} en compte (${reasons(warning.byReason)}). ` +
        `En les comptant comme des échecs, occupations exceptées, le taux d’accessibilité serait : ` +
        `${percent(warning.rateIfFailed.canton)} sur le canton, ${percent(warning.rateIfFailed.covered)} en zone réputée couverte.`
      );
    case 'refused':
      return (
        `${count(warning.count, 'échec(s) compté(s)')} alors que l’inscription du mobile était refusée : une carte SIM suspendue aurait le même aspect. ` +
        'Hors ces tentatives, le taux d’accessibilité serait : ' +
        `${percent(warning.rateWithout.canton)} sur le canton, ${percent(warning.rateWithout.covered)} en zone réputée couverte.`
      );
    case 'void-calibration':
      return `${count(warning.count, 'appel(s)')} d’étalonnage non pris en compte (${reasons(warning.byReason)}).`;
    case 'left-out':
      return `Tentatives écartées : ${number(warning.hours)} hors des plages horaires, ${number(warning.speed)} à moins de 5${NBSP}km/h.`;
    case 'answered':
      return `${count(warning.count, 'appel(s) décroché(s) sans sonnerie observée, compté(s)')} comme succès.`;
    case 'no-odometer':
      return `${count(warning.count, 'mesure(s)')} sans relevé kilométrique : les tronçons voisins ne comptent pas dans la distance.`;
    case 'pace':
      return `${count(warning.count, 'tentative(s) lancée(s)')} plus tôt que ne le permet la cadence (2.1.2), de ${number(warning.worstMs / 1000, 1)}${NBSP}s au plus.`;
    case 'gaps':
      return `${count(warning.count, 'enregistrement(s) manquant(s)')}, d’après leur numérotation.`;
    case 'strong-failures':
      return (
        `Le mobile ${warning.imei} a connu ${warning.count} échecs en champ fort, en ${count(warning.runs, 'série(s)')}. ` +
        'Ils sont comptés, mais un défaut de carte SIM ou de VoLTE aurait le même aspect.'
      );
    case 'strong-drops':
      return (
        `Le mobile ${warning.imei} a connu ${warning.count} coupures d’appels d’étalonnage en champ fort, en ${count(warning.runs, 'série(s)')}. ` +
        'Elles sont comptées, mais un défaut de la ligne appelée aurait le même aspect.'
      );
    case 'bias':
      return biasText(warning);
    case 'cut-file':
      return `Le fichier ${warning.file} est tronqué : sa fin n’a pas pu être lue.`;
    case 'bad-lines':
      return `${count(warning.count, 'ligne(s) illisible(s) écartée(s)')} des fichiers de mesures.`;
    case 'contested':
      return `${count(warning.count, 'enregistrement(s) reçu(s) en plusieurs versions différentes, compté(s)')} une seule fois.`;
    case 'unknown-operators':
      return `Des enregistrements au nom d’un opérateur inconnu n’ont pas été utilisés : ${some(warning.names)}.`;
  }
}
