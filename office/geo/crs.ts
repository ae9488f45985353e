import proj4 from 'proj4';
import type { Point } from '../point.ts';

export const CRS_NAMES = {
  'EPSG:27572': 'Lambert II étendu',
  'EPSG:2154': 'Lambert-93',
  'EPSG:4326': 'WGS84',
} as const;

/** One of the three above, or any other as a definition that proj4 reads. */
export type Crs = string;

export const LAMBERT_II: Crs = 'EPSG:27572';
export const WGS84: Crs = 'EPSG:4326';

// These stand in for a file's own definition. No .prj states NTF's datum shift, so at its word it is 35 to 75 m off.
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
    conversions.set(from + to, (convert = newConversion(from, to)));
  }
  return convert;
}

function newConversion(from: Crs, to: Crs): Conversion {
  const [source, target] = [DEFINITIONS[from], DEFINITIONS[to]];
  if (source !== undefined && target !== undefined) {
    const converter = proj4(source, target);
    return (x, y) => converter.forward({ x, y });
  }
  // In two steps: given a system with no datum shift, proj4 would skip that of the other as well.
  const [first, second] = [proj4(source ?? from, 'WGS84'), proj4('WGS84', target ?? to)];
  return (x, y) => second.forward(first.forward({ x, y }));
}

export const isInDegrees = (crs: Crs): boolean => crs === WGS84 || /^\s*GEO(GCS|[GD]CRS)/i.test(crs);

export const nameInWkt = (wkt: string): string => /"([^"]{1,80})"/.exec(wkt)?.[1] ?? wkt.trim().slice(0, 40);

/** For a message. */
export function nameOfCrs(crs: Crs): string {
  return (CRS_NAMES as Record<Crs, string | undefined>)[crs] ?? /\+title=(\S+)/.exec(crs)?.[1] ?? nameInWkt(crs);
}

export function toLambert(lon: number, lat: number): Point {
  const { x, y } = conversion(WGS84, LAMBERT_II)(lon, lat);
  return { x, y };
}

export function toLonLat(x: number, y: number): { lon: number; lat: number } {
  const place = conversion(LAMBERT_II, WGS84)(x, y);
  return { lon: place.x, lat: place.y };
}

/** As GeoJSON writes a place. Six decimals are about a decimetre, and seven a centimetre. */
export function toPosition({ x, y }: Point, decimals: number): [lon: number, lat: number] {
  const { lon, lat } = toLonLat(x, y);
  return [Number(lon.toFixed(decimals)), Number(lat.toFixed(decimals))];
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

/** The other projections in use in France: the nine conic zones CC42 to CC50, UTM 30 to 32, and Web Mercator. */
function definitionOfEpsg(code: number): string | null {
  if (code >= 3942 && code <= 3950) {
    const lat = code - 3900;
    return `+proj=lcc +lat_0=${lat} +lat_1=${lat - 0.75} +lat_2=${lat + 0.75} +lon_0=3 +x_0=1700000 +y_0=${lat - 41}200000 +ellps=GRS80`;
  }
  if (/^(326|258)3[012]$/.test(String(code))) return `+proj=utm +zone=${code % 100} +ellps=GRS80`;
  return code === 3857 ? '+proj=merc +a=6378137 +b=6378137 +nadgrids=@null' : null;
}

export const CRS_ADVICE = `Use one of ${Object.keys(CRS_NAMES).join(', ')}, or the EPSG code of a CC or UTM zone or of Web Mercator`;

/** From "EPSG:2154", "urn:ogc:def:crs:EPSG::2154", "Lambert-93" or "CC44". Null for a system that is not known by name. */
export function crsNamed(name: string): Crs | null {
  const plain = name.toLowerCase().replace(/[\s_-]/g, '');
  const known = IDENTIFIERS.find(([, pattern]) => pattern.test(plain))?.[0];
  const code = Number(/(?:^|\D)(\d{4,5})$/.exec(plain.replace(/cc(\d\d)$/, ':39$1'))?.[1]);
  const definition = definitionOfEpsg(code);
  return known ?? (definition && `+title=EPSG:${code} ${definition}`);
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

/** To WGS84, by the semi-major axis of the datum's ellipsoid: NTF's, and ED50's in France. */
const DATUM_SHIFTS = new Map([
  [6378249.2, '-168,-60,320'],
  [6378388, '-84,-97,-117'],
]);

/** Any other system, from well-known text. Null if proj4 lacks its projection, or if its datum cannot be tied to the GPS's. */
export function crsDefinedBy(wkt: string): Crs | null {
  const [ellipsoid = '', semiMajor] =
    /(?:SPHEROID|ELLIPSOID)\s*\[\s*"[^"]*"\s*,\s*([\d.]+)[^[\]]*(?:\[[^\]]*\])?\s*\]/i.exec(wkt) ?? [];
  const shift = DATUM_SHIFTS.get(Number(semiMajor));
  const isTied = Number(semiMajor) === 6378137 || /TOWGS84/i.test(wkt);
  // proj4 takes any latitude and longitude to be in degrees.
  if ((!isTied && shift === undefined) || (isInDegrees(wkt) && /UNIT\s*\[\s*"(grad|gon)/i.test(wkt))) return null;
  // The newer form of the text has no place for a shift. proj4 then finds it by the datum's code.
  const needsShift = !isTied && /^SPHEROID/i.test(ellipsoid);
  const crs = (needsShift ? wkt.replace(ellipsoid, () => `${ellipsoid},TOWGS84[${shift ?? ''},0,0,0,0]`) : wkt).trim();
  try {
    const { x, y } = conversion(WGS84, crs)(3, 46.5);
    return Number.isFinite(x + y) ? crs : null;
  } catch {
    return null;
  }
}

/** EPSG:27572 as ESRI's programs and GDAL recognise it. */
export const LAMBERT_II_PRJ =
  'PROJCS["NTF_Paris_Lambert_Zone_II",GEOGCS["GCS_NTF_Paris",' +
  'DATUM["D_NTF",SPHEROID["Clarke_1880_IGN",6378249.2,293.466021293627]],' +
  'PRIMEM["Paris",2.33722917],UNIT["Grad",0.0157079632679489]],PROJECTION["Lambert_Conformal_Conic"],' +
  'PARAMETER["False_Easting",600000.0],PARAMETER["False_Northing",2200000.0],PARAMETER["Central_Meridian",0.0],' +
  'PARAMETER["Standard_Parallel_1",52.0],PARAMETER["Scale_Factor",0.99987742],' +
  'PARAMETER["Latitude_Of_Origin",52.0],UNIT["Meter",1.0]]';
