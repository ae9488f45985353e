// The kilometres of a route by class of road, against the canton's (2.1.4).
import { markup, type Markup } from '../drawing/markup.ts';
import type { RoadClass } from '../roads/road.ts';
import { ON_ROAD_M, type ClassShare, type RoadsDriven } from '../survey/roads.ts';
import * as fr from './french.ts';
import { paragraph, table } from './page-parts.ts';

export const CLASS_NAMES: Readonly<Record<RoadClass, string>> = {
  motorway: 'Autoroutes',
  main: 'Routes principales',
  secondary: 'Routes secondaires',
  local: 'Routes locales',
  street: 'Rues',
  unknown: 'Routes de nature inconnue',
};

export function classTable(classes: readonly ClassShare[]): Markup {
  const rows = classes.map(({ roadClass, cantonKm, cantonShare, routeKm, routeShare }) => {
    const cells = [
      fr.number(cantonKm, 1),
      fr.percent(cantonShare, 0),
      fr.number(routeKm, 1),
      fr.percent(routeShare, 0),
    ];
    return markup`<tr><th scope="row">${CLASS_NAMES[roadClass]}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`;
  });
  return table('compact', ['Nature des routes', 'Canton (km)', 'Part', 'Trajet (km)', 'Part'], rows);
}

export function roadsSection(roads: RoadsDriven | undefined): Markup | null {
  if (!roads) return null;
  const elsewhere = `S’y ajoutent ${fr.number(roads.elsewhereKm, 1)} km mesurés à plus de ${ON_ROAD_M} m de toute route carrossable du fichier fourni.`;
  return markup`<div class="keep"><h3>Nature des routes parcourues (2.1.4)</h3>
<div class="wide">${classTable(roads.classes)}</div>
${roads.elsewhereKm >= 0.05 ? paragraph(elsewhere) : null}</div>`;
}
