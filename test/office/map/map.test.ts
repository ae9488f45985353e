import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { placeLabels } from '../../../office/drawing/labels.ts';
import { toLambert } from '../../../office/geo/crs.ts';
import { Layers } from '../../../office/geo/layer.ts';
import { areaOf } from '../../../office/geo/shapes.ts';
import { writeMap, type MapOptions } from '../../../office/map/map.ts';
import { scratch } from '../../support/process.ts';
import { feature, geoJson, put, square, squareSurvey } from '../../support/survey-files.ts';
import { boxRing } from '../../support/survey-world.ts';
import { lacks, lacksData, publicData } from '../../support/tools.ts';

async function mapOf(options: Partial<MapOptions>, folder = scratch()) {
  squareSurvey(folder);
  const warnings: string[] = [];
  const base = {
    coverage: join(folder, 'map.geojson'),
    area: join(folder, 'canton.geojson'),
    out: join(folder, 'out'),
  };
  const map = await writeMap({ operator: 'orange', scale: 50_000, paper: 'A3', ...base, ...options }, (line) =>
    warnings.push(line),
  );
  return { ...map, warnings };
}

const textOf = (pdf: string, ...options: string[]) => execFileSync('pdftotext', [...options, pdf, '-']).toString();

/** Not the test that `placeLabels` uses, since a fault in that one would hide itself. */
const overlaps = (a, b) =>
  Math.max(a.x, b.x) < Math.min(a.x + a.width, b.x + b.width) &&
  Math.max(a.y, b.y) < Math.min(a.y + a.height, b.y + b.height);

describe.skipIf(lacks('pdftoppm', 'poppler-utils'))('the rendered sheets', () => {
  /** The height of the tallest run of the covered colour on the first sheet, in millimetres. */
  function coveredHeightMm(pdf: string) {
    const image = execFileSync('pdftoppm', ['-f', '2', '-l', '2', '-r', '127', pdf], { maxBuffer: 2 ** 27 });
    const [header, width, height] = /^P6\s(\d+) (\d+)\s255\s/.exec(image.toString('latin1', 0, 30))!;
    const isCovered = (x: number, y: number) =>
      image.readUIntBE(header.length + 3 * (y * Number(width) + x), 3) === 0xc3dcf3;
    const rows = Array.from({ length: Number(height) }, (_, y) => y).filter((y) =>
      isCovered(Math.round(Number(width) * 0.41), y),
    );
    return (rows.at(-1)! - rows[0]! + 1) / 5;
  }

  // Along a meridian, 0.05° are 5,556.3 m at 44.7° N and 5,553.1 m at 41.5° N, where the projection stretches by 0.4 %.
  test.each([
    [3.8, 44.7, 5556.3, 50_000],
    [9.1, 41.5, 5553.1, 25_000],
  ])('a known distance at %d° E, %d° N gives the stated scale within 0.2 %', async (lon, lat, groundM, scale) => {
    const folder = scratch();
    const box = (name: string, margin: number) =>
      put(
        folder,
        name,
        geoJson(
          [feature('Polygon', [boxRing(lon - margin, lat - margin, lon + 0.05 + margin, lat + 0.05 + margin)])],
          null,
        ),
      );
    const { pdf, sheets } = await mapOf(
      { coverage: box('c.geojson', 0), area: box('a.geojson', 0.002), scale },
      folder,
    );
    expect(sheets).toEqual(['A1']);
    // The sheet's north is the projection's, and the meridian leans from it.
    const [south, north] = [toLambert(lon, lat), toLambert(lon, lat + 0.05)];
    const alongMeridianMm = coveredHeightMm(pdf) * Math.cos(Math.atan2(north.x - south.x, north.y - south.y));
    expect(Math.abs((1000 * groundM) / alongMeridianMm / scale - 1)).toBeLessThan(0.002);
    expect(textOf(pdf).replace(/\s/g, '')).toContain(`Échelle1:${scale}`);
  });

  test.skipIf(lacksData('cantons'))(
    'a real canton has an index, a legend, and every name, none over another',
    async () => {
      const folder = scratch();
      const data = (name: string) => publicData('cantons/2607-crest-nord-2008', `${name}.geojson`);
      const levels = ['CL', 'TBC'].map((niveau, rank) =>
        feature('Polygon', [boxRing(4.8 + rank / 4, 44, 6, 45)], { niveau }),
      );
      const { pdf, sheets, warnings } = await mapOf({
        area: data('canton'),
        communes: data('communes'),
        centres: data('mairies'),
        coverage: put(folder, 'levels.geojson', geoJson(levels, null)),
        roads: put(
          folder,
          'roads.geojson',
          geoJson(
            [
              feature('LineString', [
                [4.8, 44.8],
                [5.3, 44.7],
              ]),
            ],
            null,
          ),
        ),
        title: 'Canton de Crest-Nord',
        date: '2027-03-31',
      });
      expect(warnings).toEqual([]);
      const [index, ...pages] = textOf(pdf, '-raw').replace(/[ \n]/g, '').split('\f').slice(0, -1);
      expect(index).toContain('Tableaud’assemblage');
      expect(pages).toHaveLength(sheets.length);
      const legend = /Trèsbonnecouverture.*Couverturelimitée.*Limitedecommune.*Centre-bourg.*Axedetransportprioritaire/;
      for (const page of pages) expect(page).toMatch(legend);

      const pagesOfWords = textOf(pdf, '-bbox')
        .split('<page')
        .slice(2)
        .map((page) =>
          [...page.matchAll(/xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</g)].map(([, ...values]) => {
            const [x = 0, y = 0, right = 0, bottom = 0] = values.map(Number);
            return { x, y, width: right - x, height: bottom - y, word: values[4]! };
          }),
        );
      const clashes = pagesOfWords.flatMap((words) =>
        words.filter((one) => words.some((other) => other !== one && overlaps(one, other))),
      );
      expect(clashes).toEqual([]);
      const words = new Set(pagesOfWords.flat().flatMap(({ word }) => word.split('-')));
      const names: string[] = JSON.parse(readFileSync(data('communes'), 'utf8')).features.map(
        ({ properties }: never) => properties['nom'],
      );
      expect(names.flatMap((name) => name.split(/[- ]/)).filter((word) => !words.has(word))).toEqual([]);
    },
  );
});

test('the ESRI copy is the coverage over the area, and each missing layer is named', async () => {
  const { esri, warnings } = await mapOf({ filter: ['niveau=BC'], date: '2027-03-31' });
  const shapes = (await new Layers().open({ file: esri })).whole('area');
  expect(areaOf(shapes.flatMap(({ paths }) => paths)) / 1e6).toBeCloseTo(50, 3);
  expect(warnings.map((warning) => /Add (--\w+)/.exec(warning)?.[1])).toEqual(['--centres', '--roads', '--communes']);
});

test('bad input is refused, and nothing is written', async () => {
  const folder = scratch();
  const vast = put(folder, 'vast.geojson', geoJson([feature('Polygon', [square(0, 0, 400_000, 400_000)])]));
  await expect(mapOf({ area: vast }, folder)).rejects.toThrow(/over 500 sheets/);
  await expect(mapOf({ roads: vast }, folder)).rejects.toThrow(/has no lines, only polygons/);
  await expect(mapOf({ filter: ['niveau'] }, folder)).rejects.toThrow(/FIELD=VALUE/);
  await expect(mapOf({ filter: ['area:code=1'] }, folder)).rejects.toThrow(/canton\.geojson: the filter keeps nothing/);
  await expect(mapOf({ layer: ['roads:axes'] }, folder)).rejects.toThrow(/Add --roads/);
  expect(existsSync(join(folder, 'out'))).toBe(false);
});

test('names that crowd one place move apart, with a line back to it', () => {
  const labels = Array.from({ length: 12 }, (_, index) => ({
    text: `Saint-Jean-de-la-Porte ${index}`,
    x: 300 + index,
    y: 300,
    clearance: 4,
  }));
  const placed = placeLabels(labels, { size: 10 }, { frame: { x: 0, y: 0, width: 600, height: 600 }, obstacles: [] });
  expect(placed).toHaveLength(12);
  expect(placed.filter((one) => placed.some((other) => other !== one && overlaps(one.frame, other.frame)))).toEqual([]);
  expect(placed.at(-1)!.hasLeader).toBe(true);
});

describe('what the coverage says of itself', () => {
  const mapWith = (properties: object, options: Partial<MapOptions> = {}) => {
    const coverage = put(
      scratch(),
      'own.geojson',
      geoJson([feature('Polygon', [square(0, 0, 5000, 5000)], properties)]),
    );
    return mapOf({ coverage, scale: 50_000, ...options });
  };
  const aboutDates = ({ warnings }: { warnings: string[] }) => warnings.filter((warning) => /date/.test(warning));

  test.skipIf(lacks('pdftotext', 'poppler-utils'))('its date is printed where none is given', async () => {
    const map = await mapWith({ date: '2027-03-31' });
    expect(textOf(map.pdf)).toMatch(/Couverture au 31\smars 2027/);
    expect(aboutDates(map)).toEqual([]);
  });

  test('a map with no date, or with two that differ, is warned of', async () => {
    expect(aboutDates(await mapWith({}))).toEqual([expect.stringMatching(/undated.*--date/)]);
    expect(aboutDates(await mapWith({ date: '2027-03-31' }, { date: '2027-06-30' }))).toEqual([
      expect.stringContaining('own date, 2027-03-31'),
    ]);
  });

  test("another operator's is refused, and a filter's value that matches nothing is named", async () => {
    await expect(mapWith({ operateur: 'SFR0' })).rejects.toThrow(/says SFR0, and the operator is orange/);
    expect((await mapWith({ niveau: 'BC' }, { filter: ['niveau=BC,LC'] })).warnings[0]).toContain('niveau = "LC"');
  });
});
