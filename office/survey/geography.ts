import type { CommuneAt } from '../results/failures.ts';
import type { Probe } from '../results/spread.ts';
import type { CommuneToVisit, TownHall } from '../results/town-halls.ts';
import type { Layers } from '../geo/layer.ts';
import { communesOf, type CommuneOfArea } from '../geo/places.ts';
import type { Shape } from '../geo/shapes.ts';
import { Zone } from '../geo/zone.ts';
import type { Site } from './boundary.ts';
import { communesWarnings, isCantonItself } from './communes.ts';
import { readCoverageMap } from './coverage-map.ts';
import type { InputWarning } from './input-warnings.ts';
import { loadTownHalls } from './town-halls.ts';

const PROBES_A_CANTON = 2500;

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
  readonly warnings: readonly InputWarning[];
}

function communeFinder(communes: readonly CommuneOfArea[]): CommuneAt {
  const zones = communes.map(({ name, rings }) => ({ name, zone: new Zone(rings) }));
  return (place) => zones.find(({ zone }) => zone.contains(place))?.name ?? null;
}

/** `operator` is spelt as in the records. */
export async function loadGeography(site: Site, layers: Layers, operator: string): Promise<Geography> {
  const { canton, zone } = site;
  const named = `canton ${canton.code} (${canton.name})`;
  const map = readCoverageMap(await layers.open(canton.coverageMap), zone, named, operator);
  const covered = new Zone(map.shapes.flatMap(({ paths }) => paths));
  const communesLayer = canton.communes && (await layers.open(canton.communes));
  const communes = communesLayer ? communesOf(communesLayer, zone, named) : [];
  const doubts = communesLayer ? communesWarnings(communesLayer, site, communes) : [];
  const listed = isCantonItself(site, communes) ? [] : communes;
  const halls = canton.townHalls && loadTownHalls(await layers.open(canton.townHalls), site, listed);
  return {
    ground: {
      covered,
      communeAt: communeFinder(communes),
      townHalls: halls?.townHalls ?? null,
      toVisit: halls?.toVisit ?? [],
      probes: zone.grid(PROBES_A_CANTON).map(({ x, y }) => ({ x, y, covered: covered.contains({ x, y }) })),
    },
    coverage: map.shapes,
    mapDate: map.date,
    communes,
    warnings: [...map.warnings, ...site.warnings, ...doubts, ...(halls?.warnings ?? [])],
  };
}
