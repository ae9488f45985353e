// A stand-in for IGN's web service, on loopback, and a made-up département in its layers.
// The names of the layers and fields are those of IGN's published schemas. No reply of the real service was seen.
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import proj4 from 'proj4';
import { onTestFinished } from 'vitest';
import type { Clock } from '../../hal/clock.ts';
import { toLonLat } from '../../office/geo/crs.ts';
import { feature, ORIGIN } from './survey-files.ts';

const LAMBERT_93 = '+proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000 +ellps=GRS80';

/** From kilometres east and north of the square canton's corner. */
export function lonLat(east: number, north: number) {
  const { lon, lat } = toLonLat(ORIGIN.x + 1000 * east, ORIGIN.y + 1000 * north);
  return [lon, lat];
}

export const ring = (west: number, south: number, east: number, north: number) => [
  lonLat(west, south),
  lonLat(east, south),
  lonLat(east, north),
  lonLat(west, north),
  lonLat(west, south),
];

const area = (polygons: unknown[], code_insee: string, nom_officiel: string, more = {}) =>
  feature('MultiPolygon', polygons, {
    code_insee,
    nom_officiel,
    code_insee_du_departement: code_insee.slice(0, 2),
    ...more,
  });
const townHall = (east: number, north: number, code_insee_de_la_commune: string) =>
  feature('Point', lonLat(east, north), {
    code_insee_de_la_commune,
    nom_officiel: 'Le Bourg',
    nom_du_chef_lieu: 'Le Bourg',
  });

export function road(from: [number, number], to: [number, number], more = {}) {
  // BD TOPO gives heights.
  return feature(
    'LineString',
    [
      [...lonLat(...from), 912],
      [...lonLat(...to), 915],
    ],
    {
      ...{ nature: 'Route à 1 chaussée', importance: '5', sens_de_circulation: 'Double sens', prive: false },
      ...{
        acces_vehicule_leger: 'Libre',
        etat_de_l_objet: 'En service',
        urbain: false,
        cpx_numero: null,
        nom_collaboratif_gauche: null,
        ...more,
      },
    },
  );
}

export const ODD_NAME = 'L\'Habitarelle "d\\en haut"\n[[canton]]';

/**
 * Langogne is the square of 10 km, less an enclave of 1 km² that belongs to its eastern neighbour. It has two communes,
 * and half of a town whose town hall is in the neighbour. Its roads make a grid of 200 km, less the enclave's 2.
 */
export function lozere(): Record<string, ReturnType<typeof feature>[]> {
  const enclave = ring(2, 2, 3, 3);
  const steps = Array.from({ length: 20 }, (_, index) => index);
  const grid = steps.flatMap((east) =>
    steps
      .slice(0, 10)
      .flatMap((north) => [
        road([east, north + 0.5], [east + 0.5, north + 0.5]),
        road([east + 0.5, north + 0.5], [east + 1, north + 0.5]),
        road([east + 0.5, north], [east + 0.5, north + 0.5]),
        road([east + 0.5, north + 0.5], [east + 0.5, north + 1]),
      ]),
  );
  return {
    canton: [
      area([[ring(0, 0, 10, 10), enclave]], '4807', 'Langogne'),
      area([[ring(10, 0, 20, 10)], [enclave]], '4805', ODD_NAME),
      area([[ring(-40, -40, -30, -30)]], '4804', 'Florac Trois Rivières'),
      area([[ring(200, 0, 210, 10)]], '0502', 'Briançon-1'),
    ],
    commune: [
      area([[ring(0, 0, 6, 5), enclave]], '48010', 'Auroux', { code_insee_du_canton: '4807' }),
      area([[ring(0, 5, 6, 10)]], '48048', 'Cheylard-l’Évêque', { code_insee_du_canton: '4807' }),
      area([[ring(6, 0, 14, 10)]], '48095', 'Mende', { code_insee_du_canton: '4899' }),
      area([[ring(14, 0, 20, 10)], [enclave]], '48070', 'Grandrieu', { code_insee_du_canton: '4805' }),
    ],
    chef_lieu_de_commune: [
      townHall(4.5, 1.4, '48010'),
      townHall(1.5, 7.5, '48048'),
      townHall(11.5, 5.5, '48095'),
      townHall(14.5, 5.5, '48070'),
    ],
    troncon_de_route: [
      ...grid,
      road([1, 1], [1, 9], { nature: 'Chemin', importance: '6' }),
      road([4, 1], [4, 9], { prive: true }),
      road([12, 1], [12, 2], { sens_de_circulation: 'Sens inverse', importance: '2', cpx_numero: 'N88' }),
    ],
  };
}

const exception = (text: string) =>
  `<?xml version="1.0"?><ows:ExceptionReport><ows:Exception><ows:ExceptionText>${text}</ows:ExceptionText></ows:Exception></ows:ExceptionReport>`;

function filterOf(cql: string | undefined) {
  const [, field, value] = /^(\w+)='([^']*)'$/.exec(cql ?? '') ?? [];
  const box = /^BBOX\(geometrie,([\d,]+),'EPSG:2154'\)$/
    .exec(cql ?? '')?.[1]
    ?.split(',')
    .map(Number);
  if (cql && !field && !box) throw new Error(`Could not parse CQL filter list. ${cql}`);
  const projection = proj4(LAMBERT_93);
  return ({ properties, geometry }) => {
    if (!box) return !field || properties[field] === value;
    const points = JSON.stringify(geometry.coordinates)
      .match(/\[[^[\]]+\]/g)!
      .map((point) => projection.forward(JSON.parse(point).slice(0, 2)));
    return [0, 1].every(
      (axis) => points.some((at) => at[axis] >= box[axis]!) && points.some((at) => at[axis] <= box[axis + 2]!),
    );
  };
}

export interface Asked {
  readonly layer: string;
  readonly start: number;
  /** Counts all requests, from 1. */
  readonly number: number;
  /** What a sound service would send. A fault may alter it, or answer in its place. */
  readonly reply: { features: unknown[]; numberMatched: number | string };
}

export async function ignStandIn({
  layers = lozere(),
  pageSize = 5000,
  fault = (() => undefined) as (asked: Asked, response: ServerResponse) => unknown,
} = {}) {
  const requests: Asked[] = [];
  const server = createServer((request, response) => {
    const query = Object.fromEntries(
      [...new URL(request.url!, 'http://localhost').searchParams].map(([name, value]) => [name.toLowerCase(), value]),
    );
    try {
      if (
        `${query.service} ${query.version} ${query.request} ${query.outputformat}` !==
        'WFS 2.0.0 GetFeature application/json'
      )
        throw new Error('Unknown operation');
      const [, layer = ''] =
        /^(?:ADMINEXPRESS-COG\.LATEST:(?!troncon)|BDTOPO_V3:(?=troncon))(\w+)$/.exec(query.typenames ?? '') ?? [];
      if (!layers[layer]) throw new Error(`Feature type ${query.typenames} unknown`);
      const all = layers[layer].map((one, index) => ({
        ...one,
        id: `${layer}.${index}`,
        properties: { cleabs: `${layer}${index}`, ...one.properties },
      }));
      const fields = query.propertyname?.split(',').filter((name) => name !== 'geometrie');
      const hasGeometry = query.propertyname?.includes('geometrie') ?? true;
      const stranger = [...(fields ?? []), query.sortby ?? 'cleabs'].find(
        (name) => all[0] && !(name in all[0].properties),
      );
      if (stranger) throw new Error(`Illegal property name: ${stranger}`);
      const found = all.filter(filterOf(query.cql_filter));
      // With no order asked for, it changes from one request to the next.
      if (!query.sortby && requests.length % 2 === 1) found.reverse();
      const start = Number(query.startindex ?? 0);
      const features = found.slice(start, start + Math.min(pageSize, Number(query.count ?? Infinity))).map((one) =>
        fields
          ? {
              ...one,
              geometry: hasGeometry ? one.geometry : null,
              properties: Object.fromEntries(fields.map((name) => [name, one.properties[name]])),
            }
          : one,
      );
      const crs =
        features.length > 0 && hasGeometry
          ? { type: 'name', properties: { name: 'urn:ogc:def:crs:EPSG::4326' } }
          : null;
      const reply = {
        type: 'FeatureCollection',
        features,
        totalFeatures: found.length,
        numberMatched: found.length,
        numberReturned: features.length,
        crs,
      };
      requests.push({ layer, start, number: requests.length + 1, reply });
      // A fault that gives back the response has taken charge of it.
      if (fault(requests.at(-1)!, response) !== response) response.end(JSON.stringify(reply));
    } catch (error) {
      refuse(response, 400, (error as Error).message);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => void server.close().closeAllConnections();
  onTestFinished(close);
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/wfs/ows`, requests, close };
}

export const refuse = (response: ServerResponse, status: number, text: string) =>
  response.writeHead(status).end(exception(text));

/** Its waits end at once, and move its time on. */
export function hastyClock(): Clock {
  let nowMs = 0;
  return {
    monotonicMs: () => nowMs,
    systemMs: () => nowMs,
    after(delayMs, action) {
      nowMs += delayMs;
      const timer = setImmediate(action);
      return () => clearImmediate(timer);
    },
  };
}
