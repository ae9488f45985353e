// Judges a route from its GPX files alone. It imports nothing of the product: the roads come from osmium or GDAL, in
// degrees, and their tags are read here.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DOMParser } from '@xmldom/xmldom';

const TOLERANCE_M = 0.6;
const CELL_DEGREES = 0.002;

const output = (command, ...args) =>
  execFileSync(command, args, { maxBuffer: 2 ** 28, encoding: 'utf8', stdio: 'pipe' });

export const featuresOf = (file) =>
  JSON.parse(output('ogr2ogr', '-f', 'GeoJSON', '-t_srs', 'EPSG:4326', '/vsistdout/', file)).features;

/** From a to b, east and north. */
const offsetM = (a, b) => [(b[0] - a[0]) * 111_320 * Math.cos((a[1] * Math.PI) / 180), (b[1] - a[1]) * 111_160];
export const apartM = (a, b) => Math.hypot(...offsetM(a, b));

export function asideM(place, from, to) {
  const [[dx, dy], [px, py]] = [offsetM(from, to), offsetM(from, place)];
  const along = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(px - along * dx, py - along * dy);
}

const CLASS_OF = {
  ...{ trunk: 'main', primary: 'main', secondary: 'secondary', tertiary: 'secondary', unclassified: 'local' },
  ...{ residential: 'street', living_street: 'street', road: 'unknown' },
  ...{ 'Liaison principale': 'main', 'Liaison r?gionale': 'secondary', 'Liaison locale': 'local' },
};

function osmRoads(pbf) {
  const lines = output('osmium', 'tags-filter', '-f', 'opl', pbf, 'w/highway', 'r/type=restriction').split('\n');
  const [places, ways, bans] = [new Map(), [], []];
  for (const line of lines) {
    const [id, ...fields] = line.split(' ');
    const field = (letter) => fields.find((one) => one[0] === letter)?.slice(1) ?? '';
    const tags = Object.fromEntries(
      field('T')
        .split(',')
        .map((tag) => tag.split('=')),
    );
    if (id[0] === 'n') places.set(id, [Number(field('x')), Number(field('y'))]);
    if (id[0] === 'w') {
      const access = tags.motorcar ?? tags.motor_vehicle ?? tags.vehicle ?? tags.access;
      const roadClass = CLASS_OF[tags.highway?.replace('_link', '')];
      if (!roadClass || ['no', 'private', 'destination', 'agricultural', 'forestry', 'delivery'].includes(access))
        continue;
      const isOneWay = tags.oneway === 'yes' || (tags.junction === 'roundabout' && tags.oneway !== 'no');
      const line = field('N')
        .split(',')
        .map((node) => places.get(node));
      ways.push({ id, roadClass, line, sense: tags.oneway === '-1' ? -1 : isOneWay ? 1 : 0 });
    }
    if (id[0] === 'r' && tags.restriction) {
      const roles = Object.fromEntries(
        field('M')
          .split(',')
          .map((member) => member.split('@').reverse()),
      );
      if (places.has(roles.via))
        bans.push({ ...roles, via: places.get(roles.via), isOnly: tags.restriction.startsWith('only') });
    }
  }
  return { ways, bans };
}

function layerRoads(file) {
  const ways = featuresOf(file).flatMap(({ properties, geometry }, id) =>
    (geometry.type === 'LineString' ? [geometry.coordinates] : geometry.coordinates).map((line) => ({
      id,
      line,
      roadClass: CLASS_OF[properties.VOCATION] ?? 'unknown',
      sense: properties.oneway === true || (properties.SENS ?? 'Double sens') !== 'Double sens' ? 1 : 0,
    })),
  );
  return { ways, bans: [] };
}

export function readGpx(folder) {
  return readdirSync(folder)
    .filter((name) => name.endsWith('.gpx'))
    .sort()
    .map((name) => {
      const document = new DOMParser().parseFromString(readFileSync(join(folder, name), 'utf8'), 'text/xml');
      const all = (tag) => [...document.getElementsByTagName(tag)];
      const placeOf = (node) => [Number(node.getAttribute('lon')), Number(node.getAttribute('lat'))];
      const textOf = (node, tag) => node.getElementsByTagName(tag)[0]?.textContent;
      return {
        file: join(folder, name),
        track: all('trkpt').map(placeOf),
        waypoints: all('wpt').map((node) => ({ place: placeOf(node), name: textOf(node, 'name') })),
        turns: all('rtept').map((node) => ({
          place: placeOf(node),
          code: textOf(node, 'turn'),
          road: textOf(node, 'desc'),
          offset: Number(textOf(node, 'offset')),
        })),
      };
    });
}

function insideTest(boundary) {
  const rings = featuresOf(boundary).flatMap(({ geometry }) =>
    geometry.coordinates.flat(geometry.type === 'Polygon' ? 0 : 1),
  );
  const sides = rings.flatMap((ring) => ring.slice(1).map((to, index) => [ring[index], to]));
  const rows = new Map();
  return ([x, y]) => {
    const row = Math.floor(y / CELL_DEGREES);
    const isInRow = ([a, b]) =>
      Math.max(a[1], b[1]) >= row * CELL_DEGREES && Math.min(a[1], b[1]) <= (row + 1) * CELL_DEGREES;
    if (!rows.has(row)) rows.set(row, sides.filter(isInRow));
    const isCrossed = ([a, b]) => a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1]);
    return rows.get(row).filter(isCrossed).length % 2 === 1;
  };
}

const middle = (a, b) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
const sharesOf = (metres) => {
  const total = Object.values(metres).reduce((sum, own) => sum + own, 0);
  return Object.fromEntries(Object.entries(metres).map(([name, own]) => [name, (100 * own) / total]));
};

/** Gives the judge of any tracks on these roads. */
export function routeJudge(roadsFile, boundary) {
  const { ways, bans } = roadsFile.endsWith('.pbf') ? osmRoads(roadsFile) : layerRoads(roadsFile);
  const isInside = insideTest(boundary);
  const [cells, cantonM] = [new Map(), {}];
  const cellOf = (degrees) => Math.floor(degrees / CELL_DEGREES);
  for (const way of ways) {
    way.line.slice(1).forEach((to, index) => {
      const segment = { way, from: way.line[index], to };
      const [xs, ys] = [0, 1].map((axis) => [cellOf(segment.from[axis]), cellOf(to[axis])].sort((a, b) => a - b));
      for (let x = xs[0] - 1; x <= xs[1] + 1; x++) {
        for (let y = ys[0] - 1; y <= ys[1] + 1; y++)
          (cells.get(`${x} ${y}`) ?? cells.set(`${x} ${y}`, []).get(`${x} ${y}`)).push(segment);
      }
      if (isInside(middle(segment.from, to)))
        cantonM[way.roadClass] = (cantonM[way.roadClass] ?? 0) + apartM(segment.from, to);
    });
  }

  return (tracks) => {
    const [faults, routeM, seen] = [[], {}, new Set()];
    let [totalM, newM, before] = [0, 0, []];
    tracks.slice(1).forEach((track, index) => {
      if (apartM(tracks[index].at(-1), track[0]) > 0) faults.push(`gap before leg ${index + 2}`);
    });
    for (const [a, b] of tracks.flatMap((track) => track.slice(1).map((to, index) => [track[index], to]))) {
      const under = (cells.get(`${cellOf(a[0])} ${cellOf(a[1])}`) ?? []).filter(({ from, to }) =>
        [a, b].every((place) => asideM(place, from, to) < TOLERANCE_M),
      );
      const [dx, dy] = offsetM(a, b);
      const stepM = Math.hypot(dx, dy);
      const legal = under.filter(({ from, to, way }) => {
        const [east, north] = offsetM(from, to);
        return stepM < 2 * TOLERANCE_M || way.sense * (east * dx + north * dy) >= 0;
      });
      const ends = ({ from, to }) => [from, to].filter((end) => apartM(end, a) < TOLERANCE_M).map(String);
      const isJoined = (one, other) => one === other || ends(one).some((end) => ends(other).includes(end));
      const isBanned = (one, other) =>
        bans.some(
          ({ from, via, to, isOnly }) =>
            from === one.way.id && apartM(via, a) < TOLERANCE_M && (to === other.way.id) !== isOnly,
        );
      const turns = before.flatMap((one) => legal.filter((other) => isJoined(one, other)).map((other) => [one, other]));
      if (under.length === 0) faults.push(`off the roads at ${a}`);
      else if (legal.length === 0) faults.push(`wrong way at ${a}`);
      else if (before.length > 0 && turns.length === 0) faults.push(`no junction at ${a}`);
      else if (before.length > 0 && turns.every(([one, other]) => isBanned(one, other)))
        faults.push(`forbidden turn at ${a}`);
      before = legal;

      const key = [a, b].map(String).sort().join(' ');
      totalM += stepM;
      if (!seen.has(key)) newM += stepM;
      seen.add(key);
      const roadClass = under[0]?.way.roadClass;
      if (roadClass && isInside(middle(a, b))) routeM[roadClass] = (routeM[roadClass] ?? 0) + stepM;
    }
    const kmOf = (metres) => Object.values(metres).reduce((sum, own) => sum + own, 0) / 1000;
    return {
      faults,
      newKm: newM / 1000,
      newShare: (100 * newM) / totalM,
      insideKm: kmOf(routeM),
      cantonKm: kmOf(cantonM),
      routeShares: sharesOf(routeM),
      cantonShares: sharesOf(cantonM),
    };
  };
}
