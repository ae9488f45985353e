import proj4 from 'proj4';
import type { Point } from '../point.ts';

export const CRS_NAMES = {
  'EPSG:27572': 'Lambert II étendu',
  'EPSG:2154': 'Lambert-93',
  'EPSG:4326': 'WGS84',
} as const;

export type Crs = keyof typeof CRS_NAMES;

export const LAMBERT_II: Crs = 'EPSG:27572';
export const WGS84: Crs = 'EPSG:4326';

// A .prj only tells which of these a file is in. None states NTF's datum shift, so at its word it is 35 to 75 m off.
const DEFINITIONS: Readonly<Record<Crs, string>> = {
  'EPSG:27572':
    '+proj=lcc +lat_1=46.8 +lat_0=46.8 +lon_0=0 +k_0=0.99987742 +x_0=600000 +y_0=2200000 ' +
    '+a=6378249.2 +b=6356515 +towgs84=-168,-60,320,0,0,0,0 +pm=paris +units=m',
  'EPSG:2154':
    '+proj=lcc +lat_1=49 +lat_2=44 +lat_0=46.5 +lon_0=3 +x_0=700000 +y_0=6600000 +ellps=GRS80 +towgs84=0,0,0 +units=m',
  'EPSG:4326': '+proj=longlat +datum=WGS84',
};

export type Conversion = (x: number, y: number) => Point;

const conversions = new Map<string, Conversion>();

export function conversion(from: Crs, to: Crs): Conversion {
  if (from === to) return (x, y) => ({ x, y });
  let convert = conversions.get(from + to);
  if (!convert) {
    const converter = proj4(DEFINITIONS[from], DEFINITIONS[to]);
    conversions.set(from + to, (convert = (x, y) => converter.forward({ x, y })));
  }
  return convert;
}

export function toLambert(lon: number, lat: number): Point {
  const { x, y } = conversion(WGS84, LAMBERT_II)(lon, lat);
  return { x, y };
}

export function toLonLat(x: number, y: number): { lon: number; lat: number } {
  const place = conversion(LAMBERT_II, WGS84)(x, y);
  return { lon: place.x, lat: place.y };
}

/** Metres of Lambert II étendu to a metre of ground. It reaches 1.004 in Corsica, which would show on a ruler. */
export function scaleFactorAt({ x, y }: Point): number {
  const [semiMajorM, eccentricitySquared, stepDegrees] = [6_378_137, 0.00669438, 0.001];
  const { lon, lat } = toLonLat(x, y);
  const sine = Math.sin((lat * Math.PI) / 180);
  const meridianRadiusM = (semiMajorM * (1 - eccentricitySquared)) / (1 - eccentricitySquared * sine ** 2) ** 1.5;
  const [here, north] = [toLambert(lon, lat), toLambert(lon, lat + stepDegrees)];
  return Math.hypot(north.x - here.x, north.y - here.y) / ((meridianRadiusM * stepDegrees * Math.PI) / 180);
}

// RGF93 and ETRS89 are within a metre of WGS84.
const IDENTIFIERS: readonly [Crs, RegExp][] = [
  ['EPSG:27572', /(^|\D)(27572|27582|102582)$|lamb(2?e|ert(ii|2)(e|[eé]tendu))$/],
  ['EPSG:2154', /(^|\D)(2154|9793|9794|5698|102110)$|lamb(ert)?93$/],
  ['EPSG:4326', /(^|\D)(4326|4979|4171|4258)$|(crs|wgs)84$/],
];

/** From "EPSG:2154", "urn:ogc:def:crs:EPSG::2154" or "Lambert-93". Null for any system but the three. */
export function crsNamed(name: string): Crs | null {
  const plain = name.toLowerCase().replace(/[\s_-]/g, '');
  return IDENTIFIERS.find(([, pattern]) => pattern.test(plain))?.[0] ?? null;
}

const PARIS_DEGREES = 2.33722917;

/** From well-known text, by its figures: names vary with the program that wrote it. Null for any but the three. */
export function crsOfWkt(wkt: string): Crs | null {
  const figure = (pattern: string): number => Number(new RegExp(`${pattern}\\s*,\\s*([-+.\\de]+)`, 'i').exec(wkt)?.[1]);
  const parameter = (names: string): number => figure(`PARAMETER\\s*\\[\\s*"(?:${names.replaceAll(' ', '[ _]')})"`);
  const near = (value: number, expected: number): boolean => Math.abs(value - expected) < 1e-4;

  const semiMajorM = figure('(?:SPHEROID|ELLIPSOID)\\s*\\[\\s*"[^"]*"');
  const fromParis = figure('PRIMEM\\s*\\[\\s*"[^"]*"') > 2;
  if (!/PROJCS|PROJCRS/i.test(wkt)) return near(semiMajorM, 6378137) && !fromParis ? WGS84 : null;
  if (!/Lambert[ _]Con/i.test(wkt) || /UNIT\s*\[\s*"[^"]*(foot|kilo)/i.test(wkt)) return null;

  const degreesAUnit = /UNIT\s*\[\s*"(grad|gon)/i.test(wkt) ? 0.9 : 1;
  const origin = '(?:natural |false )?origin';
  const actual = [
    semiMajorM,
    parameter('false easting|easting at false origin'),
    parameter('false northing|northing at false origin'),
    parameter(`latitude of ${origin}`) * degreesAUnit,
    parameter(`central meridian|longitude of ${origin}`) * degreesAUnit + (fromParis ? PARIS_DEGREES : 0),
  ];
  const is = (...expected: number[]): boolean => expected.every((value, index) => near(actual[index] ?? NaN, value));
  if (is(6378249.2, 600_000, 2_200_000, 46.8, PARIS_DEGREES)) return LAMBERT_II;
  return is(6378137, 700_000, 6_600_000, 46.5, 3) ? 'EPSG:2154' : null;
}

/** EPSG:27572 as ESRI's programs and GDAL recognise it. */
export const LAMBERT_II_PRJ =
  'PROJCS["NTF_Paris_Lambert_Zone_II",GEOGCS["GCS_NTF_Paris",' +
  'DATUM["D_NTF",SPHEROID["Clarke_1880_IGN",6378249.2,293.466021293627]],' +
  'PRIMEM["Paris",2.33722917],UNIT["Grad",0.0157079632679489]],PROJECTION["Lambert_Conformal_Conic"],' +
  'PARAMETER["False_Easting",600000.0],PARAMETER["False_Northing",2200000.0],PARAMETER["Central_Meridian",0.0],' +
  'PARAMETER["Standard_Parallel_1",52.0],PARAMETER["Scale_Factor",0.99987742],' +
  'PARAMETER["Latitude_Of_Origin",52.0],UNIT["Meter",1.0]]';
