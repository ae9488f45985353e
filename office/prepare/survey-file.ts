// The survey.toml that `prepare` writes, for people to read and amend.
import { realpathSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { stringify } from 'smol-toml';
import type { LayerSpec } from '../geo/layer.ts';
import type { OperatorMap } from './maps.ts';

export const SURVEY_FILE = 'survey.toml';

/** In a folder named by the canton's code, by the survey's key. */
export const CANTON_FILES = {
  boundary: 'canton.geojson',
  communes: 'communes.geojson',
  town_halls: 'mairies.geojson',
  roads: 'routes.geojson',
} as const;

export interface CantonEntry {
  readonly code: string;
  readonly name: string;
  /** The codes of the communes for which no town hall was found. */
  readonly withoutTownHall: readonly string[];
}

/** Every name and path goes through the library, so that no text can end its string or begin a key. */
export const line = (key: string, value: unknown): string => stringify({ [key]: value }).trim();

export function coverageMapLine({ file, layer, crs, filter }: LayerSpec): string {
  const keys = Object.entries({ layer, crs }).flatMap(([key, value]) => (value === undefined ? [] : line(key, value)));
  if (filter)
    keys.push(
      `filter = { ${Object.entries(filter)
        .map(([field, values]) => line(field, values))
        .join(', ')} }`,
    );
  return keys.length === 0
    ? line('coverage_map', file)
    : `coverage_map = { ${[line('file', file), ...keys].join(', ')} }`;
}

/** A map is left where it is, since it may take gigabytes. */
function mapLine({ spec }: OperatorMap, folder: string): string {
  // Through a link, ".." leads to two places, depending on the way by which the survey is later opened.
  const path = realpathSync(folder) === folder ? relative(folder, spec.file) : spec.file;
  return coverageMapLine({ ...spec, file: path.replaceAll(sep, '/') });
}

function cantonLines({ code, name, withoutTownHall }: CantonEntry): string[] {
  const exemption = [
    '# No town hall was found for these communes. Add it to town_halls or, if they have none, take the # off:',
    `# ${line('no_town_hall', withoutTownHall)}`,
  ];
  return [
    '',
    '[[canton]]',
    line('code', code),
    line('name', name),
    ...Object.entries(CANTON_FILES).map(([key, file]) => line(key, `${code}/${file}`)),
    ...(withoutTownHall.length > 0 ? exemption : []),
  ];
}

/** `folder` is the one that will hold it. */
export function surveyFile(
  contractor: string,
  maps: readonly OperatorMap[],
  cantons: readonly CantonEntry[],
  folder: string,
): string {
  const operators = maps.flatMap((map) => [
    '',
    ...(maps.length > 1 ? ['[[operator]]', line('name', map.operator)] : [line('operator', map.operator)]),
    mapLine(map, folder),
  ]);
  return [
    '# Written by cantonnier prepare. Paths are relative to this file, and docs/reports.md has every key.',
    '',
    line('contractor', contractor),
    '',
    '# Records outside these days are not used. The pass mark is 95 unless it is set.',
    '# from = 2027-06-01',
    '# to = 2027-06-30',
    '# threshold = 98',
    ...operators,
    ...cantons.flatMap(cantonLines),
    '',
  ].join('\n');
}
