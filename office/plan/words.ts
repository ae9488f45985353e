// A plan's warnings: in English for the command's user, and in French on the itinerary.
import { TOWN_HALL_REACH_M } from '../results/route.ts';
import * as fr from '../report/french.ts';
import { CLASS_NAMES } from '../report/page-roads.ts';
import type { PlanWarning } from './canton-plan.ts';

export function warningWords(warning: PlanWarning): { english: string; french: string } {
  switch (warning.kind) {
    case 'few-roads':
      return {
        english: `It has only ${warning.roadsKm.toFixed(1)} km of roads to drive. Write min_distance_km = ${warning.minDistanceKm} in its table of the survey file.`,
        french: `Le canton ne compte que ${fr.number(warning.roadsKm, 1)} km de routes praticables : la distance exigée peut être ramenée à ${warning.minDistanceKm} km (min_distance_km).`,
      };
    case 'town-hall-unreached': {
      const { name, distanceM } = warning;
      const nearest = distanceM === null ? '' : ` (the route takes the nearest, at ${Math.round(distanceM)} m)`;
      return {
        english: `No road that can be both reached and left comes within ${TOWN_HALL_REACH_M} m of the town hall of ${name}${nearest}. Check its position and the roads, or have the driver find the way.`,
        french: `${name} : aucune route connue ne passe à moins de ${TOWN_HALL_REACH_M} m de la mairie (${fr.position(warning)}). Il faut s’en approcher sans guidage.`,
      };
    }
    case 'town-hall-unknown':
      return {
        english: `No town hall is given for ${warning.name}. Add it, or list the commune in no_town_hall.`,
        french: `${warning.name} : la position de la mairie n’est pas connue, et le trajet n’en tient pas compte.`,
      };
    case 'no-town-halls':
      return {
        english: 'The survey gives no town_halls, so the route may miss them. Add them before anyone drives.',
        french: 'Les mairies n’ont pas été fournies : le trajet peut ne pas passer devant chacune.',
      };
    case 'no-classes':
      return {
        english:
          'The roads have no class, so tracks and paths may be among them. Use a file with the fields of OpenStreetMap, BD TOPO or ROUTE 500.',
        french: 'La nature des routes n’est pas connue : le trajet peut emprunter des chemins.',
      };
    case 'cut-off':
      return {
        english: `${warning.km.toFixed(1)} km of its roads cannot be both reached and left from the rest, and are not in the route. Check that the file's lines share a vertex where they meet, and go on beyond the canton.`,
        french: `${fr.number(warning.km, 1)} km de routes ne sont pas reliés aux autres, et restent hors du trajet.`,
      };
    case 'too-short':
      return {
        english: `The checks need about ${Math.ceil(warning.neededKm)} km, which is more than this route. Raise --km, or leave it out.`,
        french: `Ce trajet ne suffit pas aux contrôles, qui demandent environ ${Math.ceil(warning.neededKm)} km.`,
      };
    case 'spread':
      return {
        english: `The route comes within 2 km of ${Math.floor(warning.spread)} % of the roads, and the spread check asks for ${warning.least} % of the covered zone's. ${warning.isCutOff ? 'Join the roads that are cut off, or have the driver add them' : 'Raise --km'}.`,
        french: `Le trajet approche à 2 km ${fr.cut(warning.spread)} % des routes, et le contrôle de répartition en demande ${fr.exact(warning.least)} %.`,
      };
    case 'class':
      return {
        english: `Roads of class "${warning.roadClass}" are ${warning.routeShare.toFixed(0)} % of the route and ${warning.cantonShare.toFixed(0)} % of the canton's. Dead ends and the way to the town halls can force this. Another --seed or --km may do better.`,
        french: `${CLASS_NAMES[warning.roadClass]} : ${fr.percent(warning.routeShare, 0)} du trajet, pour ${fr.percent(warning.cantonShare, 0)} des routes du canton.`,
      };
    case 'few-stops':
      return {
        english: `Only ${warning.placed} of ${warning.wanted} calibration stops found a place. After the drive, plan again with --records.`,
        french: `Arrêts d’étalonnage placés : ${warning.placed} sur ${warning.wanted}. D’autres pourront être nécessaires.`,
      };
  }
}
