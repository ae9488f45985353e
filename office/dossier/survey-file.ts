// A dossier's survey.toml. Each canton states all its own keys, and names only files of the dossier.
import { basename } from 'node:path';
import type { Filter } from '../geo/attributes.ts';
import { nameOfCrs } from '../geo/crs.ts';
import { coverageMapLine, line } from '../prepare/survey-file.ts';
import type { Canton, Survey } from '../survey/survey.ts';
import { mapFile, placesFile } from './layout.ts';

/** The filter of an operator's cut map of a canton. */
export type FilterOf = (survey: Survey, code: string) => Filter | undefined;

const lines = (keys: Readonly<Record<string, unknown>>): string[] =>
  Object.entries(keys).flatMap(([key, value]) => (value === null ? [] : line(key, value)));

function operatorLines(
  survey: Survey,
  { code, coverageMap, correctiveMeasures }: Canton,
  filterOf: FilterOf,
): string[] {
  const { file, layer, crs, filter } = coverageMap;
  return [
    ...(survey.folder === '' ? [] : ['', '[[canton.operator]]', line('name', survey.operator)]),
    coverageMapLine({ file: mapFile(survey, code), filter: filterOf(survey, code) }),
    `# ${coverageMapLine({ file: basename(file), layer, crs: crs && nameOfCrs(crs), filter })}`,
    ...lines({ corrective_measures: correctiveMeasures }),
  ];
}

function cantonLines(canton: Canton): string[] {
  const { code, name, period, noTownHall } = canton;
  return lines({
    code,
    name,
    ...period,
    min_distance_km: canton.minDistanceKm,
    min_spread: canton.minSpread,
    no_town_hall: noTownHall.length > 0 ? noTownHall : null,
    boundary: placesFile(code, 'boundary'),
    communes: canton.communes && placesFile(code, 'communes'),
    town_halls: canton.townHalls && placesFile(code, 'town_halls'),
    roads: canton.roads && placesFile(code, 'roads'),
  });
}

export function cutSurveyFile(surveys: readonly [Survey, ...Survey[]], filterOf: FilterOf): string {
  const [{ contractor, threshold, operator, folder, cantons }] = surveys;
  return [
    '# Written by cantonnier report --dossier. Under each coverage_map, a comment names the map that it was cut from.',
    '# To judge on your own copy of that map, move the # to the line above it.',
    '',
    ...lines({ contractor, threshold }),
    ...(folder === ''
      ? [line('operator', operator)]
      : surveys.flatMap((survey) => ['', '[[operator]]', line('name', survey.operator)])),
    ...cantons.flatMap((canton, index) => [
      '',
      '[[canton]]',
      ...cantonLines(canton),
      ...surveys.flatMap((survey) => operatorLines(survey, survey.cantons[index] ?? canton, filterOf)),
    ]),
    '',
  ].join('\n');
}
