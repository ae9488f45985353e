// A canton's communes and roads, for a map that has no tiles.
import { toLonLat } from '../../geo/crs.ts';
import { heartOf } from '../../geo/places.ts';
import { vertices, type Path } from '../../geo/shapes.ts';
import type { Site } from '../../survey/boundary.ts';
import type { Geography } from '../../survey/geography.ts';
import type { Line, SceneryView } from '../survey-api.ts';

/** Finer than this would not show, and a canton's roads have a hundred thousand vertices. */
const LEAST_STEP_M = 30;

function lonLat(x: number, y: number): [lon: number, lat: number] {
  const { lon, lat } = toLonLat(x, y);
  return [Number(lon.toFixed(5)), Number(lat.toFixed(5))];
}

function lineOf(path: Path): Line {
  const kept: [number, number][] = [];
  for (const [index, [x, y]] of vertices(path).entries()) {
    const [lastX, lastY] = kept.at(-1) ?? [Infinity, Infinity];
    if (2 * (index + 1) === path.length || Math.hypot(x - lastX, y - lastY) >= LEAST_STEP_M) kept.push([x, y]);
  }
  return kept.map(([x, y]) => lonLat(x, y));
}

export function sceneryOf({ zone }: Site, { communes, roads }: Geography): SceneryView {
  const inside = (roads?.drivable ?? []).filter(({ path }) => vertices(path).some(([x, y]) => zone.contains({ x, y })));
  const linesOf = (isMajor: boolean): Line[] =>
    inside
      .filter(({ roadClass }) => ['motorway', 'main', 'secondary'].includes(roadClass) === isMajor)
      .map(({ path }) => lineOf(path));
  return {
    communes: communes.map(({ name, rings }) => {
      const { x, y } = heartOf(rings);
      const [lon, lat] = lonLat(x, y);
      return { name, lon, lat, rings: rings.map(lineOf) };
    }),
    majorRoads: linesOf(true),
    minorRoads: linesOf(false),
  };
}
