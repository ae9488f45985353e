// Areas and points as GeoJSON in WGS84, which any GIS opens.
import { groupBy, maxBy } from '../lists.ts';
import { toLonLat } from '../geo/crs.ts';
import { signedArea, vertices, type Path, type Shape } from '../geo/shapes.ts';
import { windingAt } from '../geo/zone.ts';

/** About a centimetre. */
const DECIMALS = 7;

function positions(path: Path): number[][] {
  return vertices(path).map(([x, y]) => {
    const { lon, lat } = toLonLat(x, y);
    return [lon, lat].map((degrees) => Number(degrees.toFixed(DECIMALS)));
  });
}

/** Each outline with its holes. A hole may touch its outline, so most of its vertices decide, not one. */
function polygonsOf(rings: readonly Path[]): Path[][] {
  const outlines = rings.filter((ring) => signedArea(ring) > 0);
  const holds = (outline: Path, hole: Path): boolean =>
    vertices(hole).filter(([x, y]) => windingAt([outline], x, y) !== 0).length > vertices(hole).length / 2;
  const holes = groupBy(
    rings.filter((ring) => signedArea(ring) < 0),
    (hole) => maxBy(outlines, (outline) => (holds(outline, hole) ? 1 / signedArea(outline) : -1 / signedArea(outline))),
  );
  return outlines.map((outline) => [outline, ...(holes.get(outline) ?? [])]);
}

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
