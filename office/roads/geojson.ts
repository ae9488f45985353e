// Writes roads as GeoJSON with OpenStreetMap's fields, which `readRoads` reads back to within a centimetre.
import * as z from 'zod';
import type { Point } from '../point.ts';
import { toLambert, toPosition } from '../geo/crs.ts';
import { vertices, type Attributes } from '../geo/shapes.ts';
import type { Road, TurnRule } from './road.ts';

const HIGHWAYS: Readonly<Record<Road['roadClass'], string>> = {
  motorway: 'motorway',
  main: 'primary',
  secondary: 'secondary',
  local: 'unclassified',
  street: 'residential',
  unknown: 'road',
  track: 'track',
};
const ONEWAYS: Readonly<Record<Road['direction'], string>> = { both: 'no', forward: 'yes', backward: '-1' };

/** OpenStreetMap keeps these in relations, which GeoJSON lacks. So the field is ours. */
export const TURN_RULES_FIELD = 'turn_rules';
const place = z.tuple([z.number().min(-180).max(180), z.number().min(-90).max(90)]).transform(([lon, lat]) => {
  return toLambert(lon, lat);
});
const turnRulesSchema = z.array(z.object({ kind: z.enum(['no', 'only']), from: place, via: place, to: place }));

const positionOf = (point: Point): number[] => toPosition(point, 7);

/** Its fields but for its turn rules. */
export function roadProperties(road: Road): Attributes {
  return {
    highway: HIGHWAYS[road.roadClass],
    oneway: ONEWAYS[road.direction],
    ...(road.access === 'closed' && { access: 'no' }),
    ...(road.isRoundabout && { junction: 'roundabout' }),
    ...(road.name !== '' && { name: road.name }),
    ...(road.maxSpeedKmh !== null && { maxspeed: road.maxSpeedKmh }),
  };
}

function featureOf(road: Road): string {
  const rules = road.turnRules.map(({ kind, from, via, to }) => ({
    kind,
    from: positionOf(from),
    via: positionOf(via),
    to: positionOf(to),
  }));
  return JSON.stringify({
    type: 'Feature',
    properties: {
      ...roadProperties(road),
      ...(rules.length > 0 && { [TURN_RULES_FIELD]: JSON.stringify(rules) }),
    },
    geometry: { type: 'LineString', coordinates: vertices(road.path).map(([x, y]) => positionOf({ x, y })) },
  });
}

export function roadsAsGeoJson(roads: readonly Road[]): string {
  return `{"type":"FeatureCollection","features":[\n${roads.map(featureOf).join(',\n')}\n]}\n`;
}

/** Null where the field holds something else. */
export function turnRulesIn(attributes: Attributes): TurnRule[] | null {
  try {
    return turnRulesSchema.parse(JSON.parse(String(attributes[TURN_RULES_FIELD] ?? '') || '[]'));
  } catch {
    return null;
  }
}
