import { groupBy } from '../lists.ts';
import { polygonsOf } from './polygons.ts';
import { vertices, type Path, type Shape } from './shapes.ts';

const LAMBERT_II_MEMBER = '"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::27572"}}';

const closed = (ring: Path): number[][] => [...vertices(ring), ...vertices(ring.subarray(0, 2))];

function geometryOf(parts: readonly Shape[]): object {
  const paths = parts.flatMap((part) => part.paths);
  switch (parts[0]?.kind) {
    case 'point':
      return { type: 'MultiPoint', coordinates: paths.flatMap(vertices) };
    case 'line':
      return { type: 'MultiLineString', coordinates: paths.map(vertices) };
    default:
      return {
        type: 'MultiPolygon',
        coordinates: parts.flatMap((part) => polygonsOf(part.paths)).map((polygon) => polygon.map(closed)),
      };
  }
}

/**
 * Shapes of one kind, a feature a line, in Lambert II étendu and with every digit, so that they read back unchanged.
 * Those that share their `attributes` object make one feature.
 */
export function lambertGeoJson(shapes: readonly Shape[]): string {
  const features = [...groupBy(shapes, ({ attributes }) => attributes)].map(([properties, parts]) =>
    JSON.stringify({ type: 'Feature', properties, geometry: geometryOf(parts) }),
  );
  return `{"type":"FeatureCollection",${LAMBERT_II_MEMBER},"features":[\n${features.join(',\n')}\n]}\n`;
}
