// Areas and points as GeoJSON in WGS84, which any GIS opens.
import { toPosition } from '../geo/crs.ts';
import { polygonsOf } from '../geo/polygons.ts';
import { vertices, type Path, type Shape } from '../geo/shapes.ts';

const positions = (path: Path): number[][] => vertices(path).map(([x, y]) => toPosition({ x, y }, 7));

function geometryOf({ kind, paths }: Shape): object {
  if (kind === 'point') return { type: 'Point', coordinates: paths.flatMap(positions)[0] };
  const closed = (ring: Path): number[][] => [...positions(ring), ...positions(ring.subarray(0, 2))];
  return { type: 'MultiPolygon', coordinates: polygonsOf(paths).map((polygon) => polygon.map(closed)) };
}

/** One feature a line. */
export function placesFile(shapes: readonly Shape[]): string {
  const features = shapes.map((shape) =>
    JSON.stringify({ type: 'Feature', properties: shape.attributes, geometry: geometryOf(shape) }),
  );
  return `{"type":"FeatureCollection","features":[\n${features.join(',\n')}\n]}\n`;
}
