// The warnings about a survey's files, in both languages, and which of them a reader must see before the verdict.
import { MAX_SURVEY_DAYS } from '../results/periods.ts';
import type { InputWarning } from '../survey/input-warnings.ts';
import { plural, some } from './english.ts';
import * as fr from './french.ts';

export interface InputWords {
  readonly english: string;
  readonly french: string;
  /** It may make the verdict itself wrong. */
  readonly isGrave: boolean;
}

const grave = (english: string, french: string): InputWords => ({ english, french, isGrave: true });
const minor = (english: string, french: string): InputWords => ({ english, french, isGrave: false });

export function inputWords(warning: InputWarning): InputWords {
  switch (warning.kind) {
    case 'map-operator':
      return grave(
        `The map's fields say that it is another operator's: ${some(warning.names)}.`,
        `D’après ses attributs, la carte contrôlée est celle d’un autre opérateur : ${some(warning.names)}.`,
      );
    case 'map-date':
      return grave(
        `The map is dated ${warning.date}, after the survey began on ${warning.firstDay}. Give the map that was published on that day.`,
        `La carte contrôlée est datée du ${fr.date(warning.date)}, après le début de l’enquête (${fr.date(warning.firstDay)}). La décision demande celle qui était publiée ce jour-là (annexe 3, 1.1).`,
      );
    case 'map-dates':
      return grave(
        `The map has polygons of several dates, and all were taken: ${some(warning.names)}. If they are editions, pick one with a filter.`,
        `La carte contrôlée réunit des polygones de plusieurs dates : ${some(warning.names.map(fr.date))}.`,
      );
    case 'map-uncovered':
      return grave(
        `Every polygon of the map counts as covered, even those that say: ${some(warning.names)}. Leave them out with a filter.`,
        `Tous les polygones de la carte sont comptés comme couverts, y compris ceux qui portent la mention : ${some(warning.names)}.`,
      );
    case 'filter': {
      const { file, field, values, leftOut } = warning;
      const quoted = some(values.map((value) => JSON.stringify(value)));
      return grave(
        `${file}: no feature has ${field} = ${quoted}, which the filter asks for.` +
          (leftOut.length > 0 ? ` It leaves out ${some(leftOut)}. Check the spelling.` : ''),
        `Le filtre appliqué à ${file} demande une valeur de « ${field} » absente du fichier : ${some(values)}.` +
          (leftOut.length > 0 ? ` Il en écarte ${some(leftOut)}.` : ''),
      );
    }
    case 'mended':
      return minor(
        `${warning.file}: ${plural(warning.count, 'polygon')} had to be mended, for a ring that crosses itself or a hole out of its outline. ` +
          `The first is at latitude ${warning.lat.toFixed(4)}, longitude ${warning.lon.toFixed(4)}.`,
        `${warning.file} : ${fr.count(warning.count, 'polygone(s) invalide(s) réparé(s)')} avant usage (contour qui se recoupe ou trou hors du contour), ` +
          `à commencer par ${fr.position(warning)}.`,
      );
    case 'unplaced':
      return grave(
        `${warning.file}: these rows give no coordinates, and were left out: ${some(warning.rows)}.`,
        `${warning.file} : lignes sans coordonnées, écartées : ${some(warning.rows)}.`,
      );
    case 'nothing-covered':
      return grave(
        'The map declares nothing covered in this canton.',
        'La carte de l’opérateur n’annonce aucune couverture dans ce canton.',
      );
    case 'long-survey':
      return grave(
        `The survey's dates pool samples from ${warning.firstDay} to ${warning.lastDay}: two years, or over ${MAX_SURVEY_DAYS} days. The network may have changed.`,
        `Les mesures, faites ${fr.dates(warning)}, s’étendent sur deux années ou sur plus de ${MAX_SURVEY_DAYS} jours : le réseau a pu changer entre-temps.`,
      );
    case 'old-calibration':
      return grave(
        `The curve has ${plural(warning.count, 'calibration call')} of another year than the samples, or over ${MAX_SURVEY_DAYS} days from any. Set from and to, for every canton of the département.`,
        `La courbe d’étalonnage compte ${fr.count(warning.count, 'appel(s)')} d’une autre année que les mesures, ou à plus de ${MAX_SURVEY_DAYS} jours de celles-ci.`,
      );
    case 'boundary-code':
      return grave(
        `The boundary's file gives it the code ${warning.code}, which is not the canton's. Check boundary in the survey file.`,
        `Le fichier des limites porte un autre code que celui du canton : ${warning.code}.`,
      );
    case 'boundary-union':
      return grave(
        `The boundary's file has several areas and no codes, and all were taken: ${some(warning.names)}. If they are cantons, pick one with a filter.`,
        `Le canton est pris comme la réunion de plusieurs zones sans code : ${some(warning.names)}.`,
      );
    case 'communes-partial':
      return grave(
        `The communes make up only ${Math.floor(warning.share)} % of the canton, so a town hall may be missing unseen. Check communes in the survey file.`,
        `Les communes fournies ne couvrent que ${fr.cut(warning.share)} % du canton : la liste des mairies peut être incomplète.`,
      );
    case 'communes-outside':
      return grave(
        `The file of communes seems to be the canton's own, yet its boundary leaves out: ${some(warning.names)}. Check boundary in the survey file.`,
        `Le fichier des communes en compte qui sont hors des limites du canton : ${some(warning.names)}.`,
      );
    case 'town-halls-unchecked':
      return minor(
        'The list of town halls could not be checked, and may be short. Add communes to the survey file.',
        'Faute de limites communales, la liste des mairies n’a pas pu être vérifiée : chaque point fourni compte pour une commune.',
      );
    case 'no-town-hall':
      return minor(
        `No town hall is given for: ${some(warning.names)}.`,
        `Communes sans mairie indiquée : ${some(warning.names)}.`,
      );
    case 'town-halls-misplaced':
      return minor(
        `These town halls lie outside the commune that they name, and do not count: ${some(warning.names)}.`,
        `Mairies placées hors de leur commune, non retenues : ${some(warning.names)}.`,
      );
    case 'town-halls-exempt':
      return minor(
        `The survey file says that these have no town hall: ${some(warning.names, Infinity)}.`,
        `Communes déclarées sans mairie par le prestataire, non contrôlées : ${some(warning.names, Infinity)}.`,
      );
    case 'town-halls-outside':
      return minor(
        `Town halls outside the canton's boundary are not checked: ${some(warning.names)}.`,
        `Mairies situées hors des limites du canton, non contrôlées : ${some(warning.names)}.`,
      );
  }
}
