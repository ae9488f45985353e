import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSurveys } from '../../../office/survey/survey.ts';
import { scratch } from '../../support/process.ts';
import { put, SQUARE_SURVEY } from '../../support/survey-files.ts';
import { ROOT } from '../../support/tools.ts';

const load = (text: string) => loadSurveys(put(scratch(), 'survey.toml', text))[0];

test('the example is valid, and so is every key that it shows in a comment', () => {
  const example = readFileSync(join(ROOT, 'config/survey.example.toml'), 'utf8');
  expect(load(example)).toMatchObject({
    threshold: 95,
    cantons: [{ code: '0521' }, { code: '4807', minDistanceKm: 150 }],
  });
  expect(load(example.replace(/^# (?=\w+ = )/gm, ''))).toMatchObject({
    threshold: 98,
    cantons: [{ minDistanceKm: 110 }, {}],
  });
});

test('a canton inherits what it does not state, and paths are relative to the file', () => {
  const folder = scratch();
  const own = `to = "2027-06-20"\ncommunes = { file = 'a\\b.shp', crs = 2154, filter = { dept = 48 }, name_field = "NOM" }`;
  const [{ cantons }] = loadSurveys(
    put(folder, 'survey.toml', `from = 2027-06-01\nto = 2027-06-30\n${SQUARE_SURVEY}${own}`),
  );
  expect(cantons[0]).toMatchObject({
    period: { from: '2027-06-01', to: '2027-06-20' },
    coverageMap: { file: join(folder, 'map.geojson') },
    communes: { file: join(folder, 'a/b.shp'), crs: 'EPSG:2154', filter: { dept: [48] }, nameField: 'NOM' },
  });
});

test.each([
  [`${SQUARE_SURVEY}town_hall = "a"`, /canton\[1\]: unknown key "town_hall"\. Did you mean "town_halls"/],
  [`${SQUARE_SURVEY}communes = { file = "a", filtre = 1 }`, /communes: unknown key "filtre"/],
  [`${SQUARE_SURVEY}communes = { file = "a", crs = "EPSG:2056" }`, /communes.crs: "EPSG:2056" is not supported/],
  [`${SQUARE_SURVEY}min_spread = 0.6`, /min_spread: is in percent/],
  [`${SQUARE_SURVEY}no_town_hall = true`, /no_town_hall: Write a list of codes/],
  [SQUARE_SURVEY.replace('"4807"', '"../4807"'), /canton\[1\]\.code: "\.\.\/4807" is not a canton's INSEE code/],
  [SQUARE_SURVEY.replace('code = "4807"', ''), /canton\[1\]\.code: is missing/],
  [SQUARE_SURVEY.replace('coverage_map', '#'), /coverage_map is missing/],
  [`${SQUARE_SURVEY}[[canton]]\ncode = 48007\nname = "B"`, /canton\[2\]: its code, 4807, is also that of canton\[1\]/],
  [`threshold = 0.95\n${SQUARE_SURVEY}`, /threshold: is in percent/],
  [`from = "01/06/2027"\n${SQUARE_SURVEY}`, /from: "01\/06\/2027" is not a day/],
  [`to = 2027-06-31\n${SQUARE_SURVEY}`, /there is no day 2027-06-31/],
  [`from = 2027-07-01\nto = 2027-06-30\n${SQUARE_SURVEY}`, /from \(2027-07-01\) is after to/],
])('names the fault in case %#', (text, message) => {
  expect(() => load(text)).toThrow(message);
});
