// A canton's roads, and how a route compares with them by class (2.1.4).
import { InputError } from '../../config/input-error.ts';
import type { Layers } from '../geo/layer.ts';
import type { Zone } from '../geo/zone.ts';
import { groupBy, sum } from '../lists.ts';
import { cantonTitle } from '../results/canton-code.ts';
import { lengthM, type Route } from '../results/route.ts';
import { LineIndex } from '../roads/nearest.ts';
import { piecesOf, type Piece } from '../roads/pieces.ts';
import { boxForRoads, readRoads } from '../roads/read.ts';
import { isDrivable, ROAD_CLASSES, type DrivableRoad, type RoadClass } from '../roads/road.ts';
import type { Site } from './boundary.ts';

/** Ours: a sample further than this from any road was not made on one that is known. */
export const ON_ROAD_M = 50;

export interface CantonRoads {
  /** In the canton and around it. */
  readonly drivable: readonly DrivableRoad[];
  /** What of them lies in the canton. */
  readonly inside: readonly (Piece & { readonly roadClass: RoadClass })[];
  /** The tracks, paths and closed roads in the canton. */
  readonly leftOutKm: number;
}

/** Shares are in percent. */
export interface ClassShare {
  readonly roadClass: RoadClass;
  readonly cantonKm: number;
  readonly cantonShare: number;
  readonly routeKm: number;
  readonly routeShare: number;
}

export interface RoadsDriven {
  readonly classes: readonly ClassShare[];
  /** Measured away from any drivable road of the file. */
  readonly elsewhereKm: number;
}

const kmOf = (pieces: readonly { readonly lengthM: number }[] = []): number =>
  sum(pieces.map((piece) => piece.lengthM)) / 1000;

/** An extract takes long to read, and each operator asks for the same canton. */
const lastRead = new WeakMap<Layers, { zone: Zone; roads: CantonRoads }>();

/** Null where the survey gives none. */
export async function loadRoads(
  { canton, zone }: Site,
  layers: Layers,
  log?: (line: string) => void,
): Promise<CantonRoads | null> {
  if (!canton.roads) return null;
  const last = lastRead.get(layers);
  if (last?.zone === zone) return last.roads;
  const place = cantonTitle(canton);
  const all = await readRoads(canton.roads, layers, { box: boxForRoads(zone.box), place, log });
  const piecesInside = ({ path }: (typeof all)[number]): Piece[] => piecesOf(path).filter((one) => zone.contains(one));
  const drivable = all.filter(isDrivable);
  const inside = drivable.flatMap((road) => piecesInside(road).map((one) => ({ roadClass: road.roadClass, ...one })));
  if (inside.length === 0) {
    throw new InputError(
      `${canton.roads.file}: its roads lie beside ${place}, and none in it. Check that it is the right file.`,
    );
  }
  const roads = {
    drivable,
    inside,
    leftOutKm: sum(all.filter((road) => !isDrivable(road)).map((road) => kmOf(piecesInside(road)))),
  };
  lastRead.set(layers, { zone, roads });
  return roads;
}

/** For each class that the canton has. A road that is driven twice counts twice. */
export function classShares(
  { inside }: CantonRoads,
  driven: readonly { readonly roadClass: RoadClass; readonly lengthM: number }[],
): ClassShare[] {
  const [ofCanton, ofRoute] = [inside, driven].map((pieces) => groupBy(pieces, ({ roadClass }) => roadClass));
  return ROAD_CLASSES.flatMap((roadClass) => {
    const [cantonKm, routeKm] = [kmOf(ofCanton?.get(roadClass)), kmOf(ofRoute?.get(roadClass))];
    const [cantonShare, routeShare] = [(100 * cantonKm) / kmOf(inside), (100 * routeKm) / (kmOf(driven) || 1)];
    return cantonKm + routeKm > 0 ? { roadClass, cantonKm, cantonShare, routeKm, routeShare } : [];
  });
}

/** Each end of a measured leg gives half of its length to the road that is nearest. */
export function roadsDriven(roads: CantonRoads, route: Route): RoadsDriven {
  const index = new LineIndex(roads.drivable);
  const halves = route.measuredLegs.flatMap((leg) =>
    leg.map((end) => ({ road: index.nearest(end, ON_ROAD_M)?.line, lengthM: lengthM(leg) / 2 })),
  );
  // Two modems in one van have legs over the same road, which the route counts once.
  const scale = route.distanceKm / (kmOf(halves) || 1);
  const onRoads = halves.flatMap(({ road, lengthM }) =>
    road ? { roadClass: road.roadClass, lengthM: scale * lengthM } : [],
  );
  return { classes: classShares(roads, onRoads), elsewhereKm: scale * kmOf(halves.filter(({ road }) => !road)) };
}
