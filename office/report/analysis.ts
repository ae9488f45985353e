// The prose of rapport.html: the verdict, annex 3's analysis and measures, and the method.
import type { Sample } from '../results/attempt.ts';
import { fallsShort, TOLERANCE, type Verdict } from '../results/verdict.ts';
import { groupBy } from '../lists.ts';
import type { Rate } from '../results/rates.ts';
import * as fr from './french.ts';
import type { CantonResults } from './results.ts';

export const VERDICT_TITLES: Readonly<Record<Verdict, string>> = {
  consistent: 'Carte cohérente avec l’enquête',
  inconsistent: 'Carte incohérente avec l’enquête',
  inconclusive: 'Enquête non concluante',
};

/** Near a limit, one decimal could make a figure seem to contradict the verdict, and so could rounding up. */
function against(value: number, limits: readonly number[]): string {
  return limits.some((limit) => Math.abs(value - limit) < 0.1) ? fr.cut(value, 2) : fr.number(value, 1);
}

function withPrecision({ rate, precision }: Rate, threshold = Infinity): string {
  return `${against(rate ?? 0, [threshold])} % ± ${fr.number(precision ?? 0, 1)}`;
}

const markOf = ({ threshold }: CantonResults): string => `${fr.exact(threshold)} %`;

function findingText(name: string, rate: Rate, threshold: number): string {
  const { rate: onRoads = 0, low = 0, high = 0 } = rate.interval ?? {};
  return (
    `En zone réputée couverte, le taux ${name} est de ${withPrecision(rate, threshold)} aux points mesurés. ` +
    `Sur toutes les routes de cette zone, il est estimé à ${against(onRoads, [threshold])} %, ` +
    `entre ${against(low, [threshold - TOLERANCE])} et ${against(high, [threshold])} %.`
  );
}

export function verdictText(results: CantonResults): string {
  const { verdict, threshold, accessibility, coverage } = results;
  const byCoverage = findingText('de couverture', coverage.covered, threshold);
  const byAccessibility = findingText('d’accessibilité', accessibility.covered, threshold);
  if (verdict === 'consistent') {
    return `${byCoverage} Il atteint le seuil de ${markOf(results)}, et tous les contrôles du protocole sont satisfaits.`;
  }
  if (verdict === 'inconsistent') {
    const finding = fallsShort(accessibility.covered, threshold) ? byAccessibility : byCoverage;
    return `${finding} Même au plus haut de cet intervalle, il reste inférieur au seuil de ${markOf(results)}.`;
  }
  const finding = coverage.covered.rate === null ? byAccessibility : byCoverage;
  const start = accessibility.covered.rate === null ? '' : `${finding} Le seuil est de ${markOf(results)}. `;
  return `${start}En l’état, les mesures ne permettent ni de valider la carte ni de la contredire.`;
}

export const WHY_TWO_FIGURES =
  'Le premier chiffre, avec sa précision (±), est celui que demande la décision : il ne décrit que les points où un appel a été passé. ' +
  'Le second vaut pour toutes les routes de la zone : chaque route y compte une seule fois, selon sa longueur, et son intervalle est plus large, car des points voisins échouent ensemble et le trajet ne passe pas partout.';

const FAILURE_CAUSES = new Map([
  ['no-service', 'par absence de réseau'],
  ['timeout', 'sans sonnerie dans les 20 secondes'],
  ['rejected', 'par refus du réseau'],
]);

function failuresText(samples: readonly Sample[]): string {
  const failures = samples.filter(({ covered, rang }) => covered && !rang);
  if (failures.length === 0) return 'Aucune tentative d’appel n’y a échoué.';
  const causes = [...groupBy(failures, ({ reason }) => FAILURE_CAUSES.get(reason) ?? 'pour une autre cause')];
  const counts = causes.map(([cause, own]) => (causes.length > 1 ? `${fr.number(own.length)} ${cause}` : cause));
  return `On y relève ${fr.count(failures.length, 'échec(s)')}${causes.length > 1 ? ' :' : ','} ${counts.join(', ')}.`;
}

function conclusionText(results: CantonResults): string {
  const { verdict, threshold, accessibility } = results;
  const mark = `La décision ne fixe pas de seuil ; celui de cette enquête est de ${markOf(results)}.`;
  if (verdict === 'consistent') {
    return `${mark} Le taux de couverture en zone réputée couverte l’atteint : la carte publiée rend fidèlement compte de la couverture du canton.`;
  }
  if (verdict === 'inconclusive') {
    return (
      `${mark} Aucune conclusion n’est tirée sur la carte, pour les raisons données en première page. ` +
      `Une carte dont le taux réel est compris entre ${fr.exact(Math.round(100 * (threshold - TOLERANCE)) / 100)} et ${markOf(results)} reste le plus souvent sans conclusion, quelle que soit la distance parcourue.`
    );
  }
  return fallsShort(accessibility.covered, threshold)
    ? `${mark} Le taux d’accessibilité, qui majore le taux de couverture, lui est significativement inférieur en zone réputée couverte. Cela suffit à établir que la carte surestime la couverture du canton (annexe 2, partie 1).`
    : `${mark} Le taux de couverture lui est significativement inférieur en zone réputée couverte : trop de communications n’y seraient pas maintenues une minute. La carte surestime la couverture du canton.`;
}

/** Annex 3, 1.2 */
export function consistencyAnalysis(results: CantonResults, samples: readonly Sample[]): string[] {
  const { accessibility, coverage, spread } = results;
  const ratesIn = (zone: 'covered' | 'uncovered'): string =>
    `le taux d’accessibilité est de ${withPrecision(accessibility[zone])}` +
    (coverage[zone].rate === null ? '.' : ` et le taux de couverture de ${withPrecision(coverage[zone])}.`);
  return [
    `La carte de l’opérateur annonce comme couverte une zone qui représente environ ${fr.percent(spread.coveredArea ?? 0, 0)} de la surface du canton. ` +
      `Cette zone compte ${fr.count(accessibility.covered.n, 'mesure(s)')} sur ${fr.number(accessibility.canton.n)}.`,
    ...(accessibility.covered.n > 0
      ? [`En zone réputée couverte, ${ratesIn('covered')} ${failuresText(samples)}`]
      : []),
    ...(accessibility.uncovered.n > 0
      ? [
          `En zone réputée non couverte, ${ratesIn('uncovered')} Ces valeurs n’entrent pas dans la validité de la carte.`,
        ]
      : []),
    conclusionText(results),
  ];
}

/** Annex 3, 1.3 */
export function measuresText({ verdict, correctBy, correctiveMeasures }: CantonResults): string {
  if (correctBy === null) {
    return verdict === 'consistent'
      ? 'Aucune incohérence n’a été constatée : la décision n’impose pas de mesure corrective.'
      : 'Aucune incohérence n’est établie à ce stade.';
  }
  return (
    `L’opérateur doit corriger sa carte dans les trois mois suivant la fin de l’enquête, soit au plus tard le ${fr.date(correctBy)}, ` +
    'et le canton sera de nouveau audité l’année suivante (article 2). ' +
    (correctiveMeasures === null
      ? 'Les mesures prises et leur impact sur le reste du territoire restent à communiquer.'
      : '')
  );
}

export const METHOD: readonly (readonly [topic: string, text: string])[] = [
  [
    'Accessibilité',
    'Une mesure est un appel réel vers un poste fixe, depuis un véhicule en mouvement (5 km/h au moins*), entre 8 h et 12 h ou 14 h et 18 h. ' +
      'Elle réussit si la sonnerie est obtenue en 20 secondes. L’absence de réseau et le refus de l’appel sont des échecs. ' +
      'Une ligne occupée ou une défaillance du dispositif de mesure* n’est pas prise en compte.',
  ],
  [
    'Étalonnage',
    'Les appels d’une minute passés à l’arrêt dans les cantons audités du département sont retenus s’ils ont sonné et si C1 > 0 (ou si le seuil d’accès est inconnu*). ' +
      'Ils sont groupés par technologie*, en tranches de niveaux d’au moins 10 appels*. La courbe est linéaire entre les tranches et constante au-delà*. ' +
      'En UMTS et en LTE, les niveaux RSCP et RSRP tiennent lieu de RxLev*.',
  ],
  [
    'Couverture',
    'C’est la moyenne de Pr = Pa × Pb, où Pa vaut 1 s’il y a eu accessibilité et Pb se lit sur la courbe au niveau mesuré. ' +
      'Faute de niveau ou de courbe, Pb est la part maintenue de tous les appels retenus*.',
  ],
  [
    'Précision*',
    'C’est la demi-largeur d’un intervalle de confiance à 95 %, en points. Pour l’accessibilité, on retient la plus grande de celles de la loi normale et de Wilson. ' +
      'Pour la couverture, l’incertitude de la courbe s’ajoute à celle de l’échantillonnage.',
  ],
  [
    'Intervalle pour toutes les routes*',
    'Chaque mesure pèse la longueur de route qu’elle représente, et un carré de 500 m compte pour 500 m de route au plus. ' +
      'La variance est calculée par carrés de 2 km, dont les mesures ne sont pas tenues pour indépendantes, avec une marge pour les zones non parcourues et les écarts d’un jour à l’autre. ' +
      'Les bornes sont celles de Wilson, à 95 %. Aucun intervalle ne peut déceler une zone blanche que le trajet évite.',
  ],
  [
    'Trajet*',
    'Il relie les mesures successives d’un même mobile espacées de 120 secondes au plus. Il passe devant une mairie s’il s’en approche à 200 m. ' +
      'La route est dite non mesurée entre deux mesures distantes de plus de 45 secondes et de 500 m, dans une même plage horaire et sans sortie du canton.',
  ],
  [
    'Conclusion*',
    'La carte se juge en zone réputée couverte. Elle est cohérente si tous les contrôles sont satisfaits, si les deux taux de couverture atteignent le seuil et si l’intervalle ne descend pas à plus de 3 points sous celui-ci. ' +
      'Elle est incohérente si, le nombre de mesures et la distance étant atteints, le taux aux points mesurés et tout l’intervalle sont sous le seuil, pour l’accessibilité ou (l’étalonnage étant suffisant) pour la couverture.',
  ],
];
