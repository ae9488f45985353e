import type { Layers } from '../geo/layer.ts';
import { communesOf, type CommuneOfArea } from '../geo/places.ts';
import type { Shape } from '../geo/shapes.ts';
import { Zone } from '../geo/zone.ts';
import type { Point } from '../point.ts';
import { cantonTitle } from '../results/canton-code.ts';
import type { CommuneAt } from '../results/failures.ts';
import type { Probe } from '../results/spread.ts';
import type { CommuneToVisit, TownHall } from '../results/town-halls.ts';
import { atEvenSteps } from '../roads/pieces.ts';
import type { Site } from './boundary.ts';
import { communesWarnings, isCantonItself } from './communes.ts';
import { readCoverageMap } from './coverage-map.ts';
import type { InputWarning } from './input-warnings.ts';
import { loadRoads, type CantonRoads } from './roads.ts';
import { loadTownHalls } from './town-halls.ts';

const PROBES_A_CANTON = 2500;
const ROAD_PROBES_APART_M = 250;

/** What the calculation needs of a canton's files. */
export interface Ground {
  readonly covered: Zone;
  readonly communeAt: CommuneAt;
  /** Null where the survey gives none. */
  readonly townHalls: readonly TownHall[] | null;
  readonly toVisit: readonly CommuneToVisit[];
  /** Points of the canton's area. */
  readonly probes: readonly Probe[];
  /** Points at even steps along its roads. Where they are given, the spread is checked on them. */
  readonly roadProbes?: readonly Probe[];
}

export interface Geography {
  readonly ground: Ground;
  /** The map's polygons in and around the canton. */
  readonly coverage: readonly Shape[];
  readonly mapDate: string | null;
  /** Cut at the canton's boundary. */
  readonly communes: readonly CommuneOfArea[];
  /** Null where the survey gives none. */
  readonly roads: CantonRoads | null;
  readonly warnings: readonly InputWarning[];
}

function communeFinder(communes: readonly CommuneOfArea[]): CommuneAt {
  const zones = communes.map(({ name, rings }) => ({ name, zone: new Zone(rings) }));
  return (place) => zones.find(({ zone }) => zone.contains(place))?.name ?? null;
}

/** A canton's communes and town halls, which owe nothing to an operator. */
export type Places = Pick<Ground, 'communeAt' | 'townHalls' | 'toVisit'> & Pick<Geography, 'communes' | 'warnings'>;

export async function loadPlaces(site: Site, layers: Layers): Promise<Places> {
  const { canton, zone } = site;
  const communesLayer = canton.communes && (await layers.open(canton.communes));
  const communes = communesLayer ? communesOf(communesLayer, zone, cantonTitle(canton)) : [];
  const doubts = communesLayer ? communesWarnings(communesLayer, site, communes) : [];
  const listed = isCantonItself(site, communes) ? [] : communes;
  const halls = canton.townHalls && loadTownHalls(await layers.open(canton.townHalls), site, listed);
  return {
    communes,
    communeAt: communeFinder(communes),
    townHalls: halls?.townHalls ?? null,
    toVisit: halls?.toVisit ?? [],
    warnings: [...doubts, ...(halls?.warnings ?? [])],
  };
}

/** `operator` is spelt as in the records. `log` takes the progress through a large file of roads. */
export async function loadGeography(
  site: Site,
  layers: Layers,
  operator: string,
  log?: (line: string) => void,
): Promise<Geography> {
  const { canton, zone } = site;
  const map = readCoverageMap(await layers.open(canton.coverageMap), zone, cantonTitle(canton), operator);
  const covered = new Zone(map.shapes.flatMap(({ paths }) => paths));
  const { communes, warnings, ...places } = await loadPlaces(site, layers);
  const roads = await loadRoads(site, layers, log);
  const probeAt = ({ x, y }: Point): Probe => ({ x, y, covered: covered.contains({ x, y }) });
  return {
    ground: {
      covered,
      ...places,
      probes: zone.grid(PROBES_A_CANTON).map(probeAt),
      ...(roads && { roadProbes: atEvenSteps(roads.inside, ROAD_PROBES_APART_M).map(probeAt) }),
    },
    coverage: map.shapes,
    mapDate: map.date,
    communes,
    roads,
    warnings: [...map.warnings, ...site.warnings, ...warnings],
  };
}
