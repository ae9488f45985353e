// Surveys of the three public road networks, for the benchmark and the tests. osmium must be installed.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Feature, FeatureCollection } from 'geojson';

export const NETWORKS = {
  somme: 'roads/somme-ouest-amiens/roads.geojson',
  andorra: 'roads/andorra/andorra-2025-01-19.osm.pbf',
  eure: 'roads/eure-pacy-route500/routes.shp',
} as const;
export type NetworkName = keyof typeof NETWORKS;

interface Files {
  readonly code: string;
  readonly name: string;
  readonly boundary: string;
  readonly communes: string;
  readonly town_halls: string;
}

/** Andorra stands for a canton, and its parishes for communes. A town hall that is a building is taken at its first corner. */
function andorraFiles(pbf: string, folder: string): Files {
  const kept = execFileSync('osmium', ['tags-filter', '-f', 'pbf', pbf, 'r/admin_level=7', 'nw/amenity=townhall']);
  writeFileSync(join(folder, 'kept.osm.pbf'), kept);
  const json = execFileSync('osmium', ['export', '-f', 'geojson', join(folder, 'kept.osm.pbf')], {
    maxBuffer: 2 ** 26,
  });
  const { features } = JSON.parse(json.toString()) as FeatureCollection;
  const write = (name: string, own: Feature[]): string => {
    writeFileSync(join(folder, name), JSON.stringify({ type: 'FeatureCollection', features: own }));
    return join(folder, name);
  };
  const parishes = features
    .filter(({ properties, geometry }) => properties?.admin_level === '7' && geometry.type === 'MultiPolygon')
    .map((parish) => ({ ...parish, properties: { nom: String(parish.properties?.name) } }));
  const halls = features.flatMap(({ properties, geometry }): Feature[] => {
    const coordinates =
      geometry.type === 'Point' ? geometry.coordinates : geometry.type === 'LineString' && geometry.coordinates[0];
    if (properties?.amenity !== 'townhall' || !coordinates) return [];
    return [{ type: 'Feature', properties: {}, geometry: { type: 'Point', coordinates } }];
  });
  const communes = write('communes.geojson', parishes);
  return { code: '0999', name: 'Andorre', boundary: communes, communes, town_halls: write('mairies.geojson', halls) };
}

/** `data` is the folder of public data. The coverage map that the survey names does not exist: a plan must not need it. */
export function writeNetworkSurvey(
  name: NetworkName,
  data: string,
  folder: string,
): Files & { survey: string; roads: string } {
  mkdirSync(folder, { recursive: true });
  const roads = join(data, NETWORKS[name]);
  const beside = (file: string): string => join(roads, '..', file);
  const communes = beside(name === 'somme' ? 'communes.geojson' : 'communes.shp');
  const ofFrance = { communes, town_halls: beside('mairies.geojson') };
  const files = {
    andorra: () => andorraFiles(roads, folder),
    somme: () => ({ code: '8004', name: 'Ailly-sur-Somme', boundary: beside('area.geojson'), ...ofFrance }),
    eure: () => ({ code: '2716', name: 'Pacy-sur-Eure', boundary: communes, ...ofFrance }),
  }[name]();
  const keys = Object.entries({ ...files, roads }).map(([key, value]) =>
    value.endsWith('communes.shp')
      ? `${key} = { file = ${JSON.stringify(value)}, name_field = "nom_offici" }\n`
      : `${key} = ${JSON.stringify(value)}\n`,
  );
  const survey = join(folder, 'survey.toml');
  writeFileSync(
    survey,
    `contractor = "Example Mesures"\noperator = "orange"\ncoverage_map = "absent.gpkg"\n[[canton]]\n${keys.join('')}`,
  );
  return { ...files, survey, roads };
}
