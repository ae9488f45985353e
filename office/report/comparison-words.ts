// What the comparison's page and workbook both say.
import { RISK, type Duel, type Standing } from '../results/comparison.ts';
import { MAX_SURVEY_DAYS } from '../results/periods.ts';
import type { Verdict } from '../results/verdict.ts';
import { groupBy, sum } from '../lists.ts';
import * as fr from './french.ts';
import type { CantonResults } from './results.ts';

export interface ComparedPlace {
  readonly code: string;
  readonly name: string;
  readonly standing: Standing;
}

export interface ComparedCanton extends ComparedPlace {
  /** In the order of the standing's operators. */
  readonly results: readonly CantonResults[];
  readonly communes: readonly ComparedPlace[];
  /** The grave ones about the survey's files, in French. */
  readonly doubts: readonly string[];
}

export const MAP_VERDICTS: Readonly<Record<Verdict, string>> = {
  consistent: 'carte cohérente',
  inconsistent: 'carte incohérente',
  inconclusive: 'non concluant',
};

/** The format is made when it is needed: the first one loads French locale data, which most reports do without. */
export const operatorList = (keys: readonly string[]): string =>
  new Intl.ListFormat('fr').format(keys.map(fr.operatorName));

export function duelText({ gap, isReal, isInDoubt }: Duel): string {
  if (gap === null) return 'Trop peu de mesures';
  if (isInDoubt) return 'Écart non établi : trop de tentatives non comptées';
  return isReal ? 'Écart établi' : 'Écart non établi';
}

/** It names only the differences that are real, and never takes their absence for equality. */
export function standingText({ operators, duels }: Standing): string {
  if (operators.every(({ n }) => n === 0)) return 'Aucune mesure.';
  const judged = duels.filter(({ gap }) => gap !== null);
  if (judged.length === 0) return 'Trop peu de mesures pour comparer.';
  const wins = [
    ...groupBy(
      judged.filter(({ isReal }) => isReal),
      ({ operators: [ahead] }) => ahead,
    ),
  ].map(([ahead, own]) => ({ ahead, behind: own.map((duel) => duel.operators[1]).sort() }));
  wins.sort((a, b) => b.behind.length - a.behind.length);
  const claims = [...groupBy(wins, ({ behind }) => operatorList(behind))].map(
    ([behind, own]) =>
      `${operatorList(own.map(({ ahead }) => ahead))} ${own.length > 1 ? 'font' : 'fait'} mieux ${/^[aeiouéè]/i.test(behind) ? 'qu’' : 'que '}${behind}.`,
  );
  const absent = operators
    .map(({ operator }) => operator)
    .filter((key) => !judged.some((duel) => duel.operators.includes(key)));
  return [
    ...(claims.length > 0 ? claims : ['Aucun écart établi.']),
    ...(absent.length > 0 ? [`Trop peu de mesures pour ${operatorList(absent)}.`] : []),
  ].join(' ');
}

export function otherDates(results: readonly CantonResults[]): string[] {
  const driven = results.flatMap(({ operator, firstDay, lastDay }) =>
    firstDay !== null && lastDay !== null ? { operator, dates: fr.dates({ firstDay, lastDay }) } : [],
  );
  if (new Set(driven.map(({ dates }) => dates)).size < 2) return [];
  const each = driven.map(({ operator, dates }) => `${fr.operatorName(operator)} ${dates}`);
  return [`Les opérateurs n’ont pas été mesurés aux mêmes dates : ${each.join(' ; ')}.`];
}

/** Fewer void attempts than this share of the samples move no rate by a point. */
const FEW_VOIDS = 0.01;

/** These would make a sound network look bad, or leave out where a bad one fails. */
const EQUIPMENT_WARNINGS = new Set(['strong-failures', 'bias', 'gaps']);

/** What in an operator's own report a reader must know before trusting its rank. */
export function reservesOn({ accessibility, checks, warnings }: CantonResults): string[] {
  if (accessibility.canton.n === 0) return ['aucune mesure dans ce canton'];
  const voids = sum(warnings.map((one) => (one.kind === 'void' ? one.count - (one.byReason['busy'] ?? 0) : 0)));
  const reserves: [boolean, string][] = [
    [!checks.samples.pass || !checks.distance.pass, 'moins de mesures ou de kilomètres que n’en demande le protocole'],
    [!checks.spread.pass, 'ses mesures laissent de côté une grande partie du canton'],
    [voids > FEW_VOIDS * accessibility.canton.n, fr.count(voids, 'tentative(s) non comptée(s)')],
    [!checks.unmeasured.pass, 'une partie de la route parcourue n’a pas été mesurée'],
    [
      warnings.some(({ kind }) => EQUIPMENT_WARNINGS.has(kind)),
      'son rapport signale un doute sur le matériel ou des enregistrements manquants',
    ],
  ];
  return reserves.filter(([applies]) => applies).map(([, text]) => text);
}

export const COMPARISON_METHOD: readonly (readonly [topic: string, text: string])[] = [
  [
    'Ce qui est comparé',
    'C’est l’accessibilité : la part des routes où un appel, passé depuis un véhicule en mouvement, sonne en 20 secondes. ' +
      'Elle est prise sur tout le territoire, quoi qu’annonce la carte de chaque opérateur. Elle ne dit rien de l’internet mobile, ni de la réception dans les bâtiments. ' +
      'La décision ARCEP n° 2007-0178 ne prévoit pas de comparaison : cette méthode n’en fait pas partie.',
  ],
  [
    'Écart',
    `Deux opérateurs ne sont comparés que sur les carrés de 500 m où tous deux ont été mesurés, à ${MAX_SURVEY_DAYS} jours d’intervalle au plus. ` +
      'L’écart peut donc différer de la différence de leurs taux, et ne vaut que pour ces routes. Il faut au moins trois carrés de 2 km.',
  ],
  [
    'Écart établi',
    'Un écart est établi si tout son intervalle est au-dessus de zéro, même en tenant pour des échecs les tentatives non comptées du mieux placé. Cet intervalle tient compte de ce que des points voisins échouent ensemble, des routes non parcourues et des variations d’un jour à l’autre. ' +
      `Il s’élargit avec le nombre de comparaisons, de sorte que, pour un canton et toutes ses communes, le risque d’en annoncer un seul à tort ne dépasse pas ${100 * RISK} %. Ce risque vaut pour chaque canton.`,
  ],
  [
    'Écart non établi',
    'Cela ne signifie pas que les opérateurs se valent, mais que les mesures ne suffisent pas à les départager. ' +
      'Une commune ne compte que quelques kilomètres de mesures : seuls de très grands écarts peuvent y être établis.',
  ],
  [
    'Matériel',
    'Chaque opérateur est mesuré par son propre mobile. Une antenne moins bonne que les autres passerait pour un réseau moins bon, ce qu’aucun intervalle ne peut déceler.',
  ],
];
