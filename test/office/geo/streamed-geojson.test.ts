import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { decodeText } from '../../../config/text.ts';
import { bytesInMemory } from '../../../office/geo/bytes.ts';
import { openGeoJson, streamGeoJson } from '../../../office/geo/geojson.ts';
import { Layers } from '../../../office/geo/layer.ts';
import { parseLongJson } from '../../../office/geo/long-json.ts';
import { areaOf, EVERYWHERE } from '../../../office/geo/shapes.ts';
import { FormatError, type Source } from '../../../office/geo/source.ts';
import { scratch } from '../../support/process.ts';
import { feature, geoJson, put, square } from '../../support/survey-files.ts';

const ENCODINGS = [
  (text: string) => Buffer.from(text),
  (text: string) => Buffer.from(`\ufeff${text}`),
  (text: string) => Buffer.from(text, 'latin1'),
  (text: string) => Buffer.from(text, 'utf16le'),
  (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  // UTF-8, with one letter pasted in from Windows-1252.
  (text: string) => Buffer.from(Buffer.from(text).toString('latin1').replace('\xc3\xa9', '\xe9'), 'latin1'),
];
const encoding = fc.constantFrom(...ENCODINGS);
const indent = fc.constantFrom(0, 1, '\r\n\t');
const runBytes = fc.integer({ min: 1, max: 120 });
const words = fc.string({ unit: fc.constantFrom(...'aé"\\[]{},: Œ’Ω😀孛\ufeff'), maxLength: 6 });

/** What a reader gives, or null if it refuses the file. */
function outcome(read: () => unknown, Refusal: new () => Error) {
  try {
    return JSON.stringify(read());
  } catch (error) {
    if (error instanceof Refusal) return null;
    throw error;
  }
}
const parsed = (bytes: Buffer, run?: number) => parseLongJson(bytesInMemory('it', bytes), run);

describe('JSON in runs', () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(words, fc.double({ noNaN: true }), fc.constantFrom(null, true)),
      fc.array(tie('value'), { maxLength: 4 }),
      fc.dictionary(fc.oneof(words, fc.constantFrom('__proto__', '1')), tie('value'), { maxKeys: 4 }),
    ),
  }));
  const edit = fc.tuple(fc.nat(), fc.constantFrom(0, 1, 10_000), fc.constantFrom('', ...',"[]{}:\\ 1'));

  test('gives what JSON.parse gives, and refuses what it refuses', () => {
    const refused: boolean[] = [];
    const check = fc.property(value, indent, fc.array(edit, { maxLength: 2 }), encoding, runBytes, (...drawn) => {
      const [json, space, edits, encode, run] = drawn;
      const text = [...JSON.stringify([json, { json }], null, space)];
      for (const [at, removed, added] of edits) text.splice(at % (text.length + 1), removed, added);
      const bytes = encode(text.join(''));
      const expected = outcome(() => JSON.parse(decodeText(bytes)), SyntaxError);
      refused.push(expected === null);
      expect(outcome(() => parsed(bytes, run), FormatError)).toBe(expected);
    });
    fc.assert(check, { seed: 178, numRuns: 1500 });
    expect(new Set(refused).size).toBe(2);
  });

  test('the last of two members of one name counts', () => {
    expect(JSON.stringify(parsed(Buffer.from('{"a":[1,2,3],"b":[4,5,6],"a":0}'), 4))).toBe('{"a":0,"b":[4,5,6]}');
  });

  const list = `[${'{"nom":"Évêque","at":[1,2]},'.repeat(20)}`;
  const at = Buffer.byteLength(list);
  test.each([
    ['{"nom":"Év', `near byte ${at + 11}: the file is cut short`],
    [`{"nom":"Év,"at":[1,2]},${list.slice(1)}0]`, `near byte ${at + 13}: Expected ',' or '}' after property value`],
    ['{"at":[1 2]}]', `near byte ${at + 9}: Expected ',' or ']' after array element`],
    ['{"at":[1,2}]', `near byte ${at + 10}: a bracket closes what was not opened`],
    ['0]\n[0]', `near byte ${at + 3}: more follows the first value`],
    ['{"at":[1,NaN]}]', "Unexpected token 'N'"],
    ['['.repeat(1000), 'nested too deeply'],
  ])('a fault is placed in the file (case %#)', (rest, message) => {
    expect(() => parsed(Buffer.from(list + rest), 100)).toThrow(message);
  });
});

describe('GeoJSON as a stream', () => {
  const inAnyOrder = (members: Record<string, fc.Arbitrary<unknown>>) =>
    fc
      .tuple(fc.record(members), fc.shuffledSubarray(Object.keys(members), { minLength: Object.keys(members).length }))
      .map(([record, names]) => Object.fromEntries(names.map((name) => [name, record[name]])));
  const some = <T>(member: fc.Arbitrary<T>) => fc.array(member, { maxLength: 3 });
  const number = fc.integer({ min: -9500, max: 9500 }).map((hundredths) => hundredths / 100);
  const position = fc.oneof(
    { weight: 200, arbitrary: fc.array(number, { minLength: 2, maxLength: 3 }) },
    { weight: 1, arbitrary: fc.constantFrom(['3,8', 44], [1], 7) },
  );
  const line = fc.array(position, { maxLength: 5 });
  const simple = fc.oneof(
    ...Object.entries({ Point: position, LineString: line, Polygon: some(line) }).flatMap(([type, part]) => [
      inAnyOrder({ type: fc.constant(type), coordinates: part }),
      inAnyOrder({ type: fc.constant(`Multi${type}`), coordinates: some<unknown>(part) }),
    ]),
  );
  const collection = inAnyOrder({ type: fc.constant('GeometryCollection'), geometries: some(simple) });
  const geometry = fc.oneof(simple, simple, collection, fc.constant(null));
  const properties = fc.option(fc.dictionary(words, fc.oneof(words, number, some(words)), { maxKeys: 3 }));
  const oneFeature = inAnyOrder({ type: fc.constant('Feature'), geometry, properties });
  const crs = fc.constantFrom(undefined, ...['EPSG:2154', 'Mars'].map((name) => ({ properties: { name } })));
  const commune = inAnyOrder({ nom: words, mairie: geometry, contour: geometry, centre: simple });
  const document = fc.oneof(
    inAnyOrder({ type: fc.constant('FeatureCollection'), features: some(oneFeature), crs }),
    ...[oneFeature, simple, commune, some(commune)],
  );

  function contentOf(open: () => Source) {
    try {
      const source = open();
      const shapes = [...source.read(EVERYWHERE, () => true)];
      source.close();
      const features = [...new Set(shapes.map(({ attributes }) => attributes))];
      return { crs: source.crs, shapes, featureOfShape: shapes.map(({ attributes }) => features.indexOf(attributes)) };
    } catch (error) {
      if (error instanceof FormatError) return error.message;
      throw error;
    }
  }

  test('gives the shapes, the system and the errors of a file that is parsed whole', () => {
    const check = fc.property(document, indent, encoding, runBytes, (json, space, encode, run) => {
      const bytes = encode(JSON.stringify(json, null, space));
      const whole = contentOf(() => openGeoJson(bytes));
      // Latin-1 cannot hold every letter, and may make a bracket or a control character of one.
      fc.pre(!String(whole).includes('not valid JSON'));
      expect(contentOf(() => streamGeoJson(bytesInMemory('it', bytes), run))).toEqual(whole);
    });
    fc.assert(check, { seed: 178, numRuns: 400 });
  });

  test('of a polygon with many holes, a box gets the outline and the holes that it touches', () => {
    const triangle = (x: number, side: number) => [x, 0, x + side, 0, x, side];
    const ring = (x: number, side: number) => [0, 2, 4].map((at) => triangle(x, side).slice(at, at + 2));
    const coordinates = [ring(0, 100_000), ...Array.from({ length: 3000 }, (_, hole) => ring(10 * hole, 2))];
    const source = streamGeoJson(bytesInMemory('it', Buffer.from(JSON.stringify({ coordinates, type: 'Polygon' }))));
    onTestFinished(() => source.close());
    const shapes = [...source.read({ minX: 10_195, minY: 0, maxX: 20_495, maxY: 1 }, () => true)];
    expect(shapes.map(({ paths }) => [paths.length, areaOf(paths)])).toEqual([[1031, 100_000 ** 2 / 2 - 1030 * 2]]);
    expect([...source.read(EVERYWHERE, () => false)]).toEqual([]);
  });
});

describe('a file of over 16 MiB', () => {
  const map = Buffer.from(
    geoJson([
      feature('Polygon', [square(0, 0, 1000, 1000)], { niveau: 'BC', id: 1 }),
      feature('Polygon', [square(2000, 0, 2500, 1000)], { niveau: 'CL', id: 2 }),
      feature('Polygon', [square(3000, 0, 3100, 1000)], { niveau: 'CL', id: 3 }),
    ]).replace('[', `[${' '.repeat(2 ** 24)}`),
  );
  function open(name: string, content: Uint8Array, temporary: (folder: string) => string) {
    const [file, layers] = [put(scratch(), name, content), new Layers()];
    vi.stubEnv('TMPDIR', temporary(scratch()));
    onTestFinished(() => (layers.close(), void vi.unstubAllEnvs()));
    return layers.open({ file, filter: { niveau: ['CL', 'TBC'] } });
  }

  test.each([
    ['map.geojson', () => map],
    ['map.geojson.gz', () => gzipSync(map, { level: 1 })],
    ['map.zip', () => zipSync({ 'map.geojson': map }, { level: 0 })],
  ])('%s is read, and leaves no temporary file', async (name, content) => {
    const layer = await open(name, content(), (folder) => folder);
    expect(layer.whole('area').map(({ paths }) => areaOf(paths))).toEqual([500_000, 100_000]);
    expect(layer.unmatched()).toEqual([{ field: 'niveau', values: ['TBC'], leftOut: ['BC'] }]);
    expect(layer.featuresDistinctIn(['NIVEAU']).map(({ id }) => id)).toEqual([1, 2]);
    expect(readdirSync(process.env['TMPDIR']!)).toEqual([]);
  });

  test('with nowhere for its working copy, it is refused with the remedy', async () => {
    await expect(open('map.geojson', map, (folder) => `${folder}/absent`)).rejects.toThrow(
      /map\.geojson: .*working copy.*absent \(ENOENT\).*TMPDIR/,
    );
  });
});
