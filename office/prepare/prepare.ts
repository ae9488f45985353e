// `cantonnier prepare`: from canton codes to a survey that runs.
import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../config/input-error.ts';
import type { Clock } from '../../hal/clock.ts';
import { readCantonList } from '../campaign/canton-list.ts';
import { Layers } from '../geo/layer.ts';
import { some } from '../report/english.ts';
import { inputWords } from '../report/input-words.ts';
import { writeAllOrNothing, type Output } from '../report/output.ts';
import { printable } from '../report/summary.ts';
import { roadsAsGeoJson } from '../roads/geojson.ts';
import { MAX_NAME_LENGTH } from '../survey/survey.ts';
import { AdminExpress } from './admin-express.ts';
import type { Atlas } from './atlas.ts';
import { chooseCantons, type WantedCanton } from './choose-cantons.ts';
import { Ign, serviceUrl } from './ign.ts';
import {
  checkMap,
  doubtsOnMaps,
  mapsNamed,
  openMaps,
  type MapFinding,
  type MapFlags,
  type OperatorMap,
} from './maps.ts';
import { placesFile } from './places-file.ts';
import { checkRoads, roadsFromFile, roadsFromIgn, type RoadSource } from './roads.ts';
import type { PreparedCanton } from './summary.ts';
import { CANTON_FILES, SURVEY_FILE, surveyFile } from './survey-file.ts';
import { placesOf, territoryOf, type Territory } from './territory.ts';

export interface PrepareOptions extends MapFlags {
  readonly canton?: readonly string[];
  readonly list?: string;
  readonly contractor: string;
  readonly out: string;
  readonly admin?: string;
  readonly roads?: string;
  /** The address of the service. It is not called if both downloads are given. */
  readonly ign: string;
  /** Takes progress and warnings, a line at a time. */
  readonly log?: (line: string) => void;
  readonly clock?: Clock;
}

interface Run {
  readonly atlas: Atlas;
  readonly roads: RoadSource;
  readonly maps: readonly OperatorMap[];
  readonly layers: Layers;
  readonly log: (line: string) => void;
}

async function wantedCantons({ canton = [], list }: PrepareOptions, log: Run['log']): Promise<WantedCanton[]> {
  if (list !== undefined) {
    const { cantons, warnings } = await readCantonList(list);
    for (const warning of warnings) log(`Warning: ${warning}`);
    return cantons.map(({ code, name }) => ({ source: list, code, name }));
  }
  const codes = canton.flatMap((typed) => typed.split(/[,;]/)).filter((code) => code.trim() !== '');
  if (codes.length === 0) throw new InputError('say which cantons, with --canton CODE... or --list FILE.');
  return codes.map((code) => ({ source: '--canton', code, name: '' }));
}

function contractorOf(typed: string): string {
  const name = typed.normalize('NFC').trim();
  if (name !== '' && name.length <= MAX_NAME_LENGTH) return name;
  throw new InputError(`--contractor: name who carries out the survey, in ${MAX_NAME_LENGTH} characters at most.`);
}

/** People amend these files by hand. A link that leads nowhere is theirs too. */
function refuseToOverwrite(out: string, codes: readonly string[]): void {
  const names = [SURVEY_FILE, ...codes.flatMap((code) => Object.values(CANTON_FILES).map((file) => join(code, file)))];
  const isThere = (path: string): boolean => {
    try {
      return Boolean(lstatSync(path));
    } catch {
      return false;
    }
  };
  const taken = names.filter((name) => isThere(join(out, name)));
  if (taken.length > 0) {
    throw new InputError(
      `${out}: it already holds ${some(taken, 4)}, and prepare overwrites nothing. Choose another --out.`,
    );
  }
}

async function sourcesOf(
  options: PrepareOptions,
  layers: Layers,
  log: Run['log'],
): Promise<Pick<Run, 'atlas' | 'roads'>> {
  const { admin, roads, clock } = options;
  const ign = new Ign({ url: serviceUrl(options.ign), log, clock });
  const sources = {
    atlas: admin === undefined ? ign : new AdminExpress(admin, layers),
    roads: roads === undefined ? roadsFromIgn(ign) : await roadsFromFile(roads, layers, log),
  };
  const asked = [
    ...(admin === undefined ? ['boundaries', 'town halls'] : []),
    ...(roads === undefined ? ['roads'] : []),
  ];
  if (asked.length > 0) {
    log(`Asking IGN's public service, ${ign.name}, for ${asked.join(', ')}. It is told only which cantons are wanted.`);
  }
  return sources;
}

async function checkMaps({ maps, layers, log }: Run, territory: Territory): Promise<MapFinding[]> {
  const findings: MapFinding[] = [];
  for (const map of maps) findings.push(await checkMap(map, territory, layers));
  for (const { operator, warnings } of findings) {
    for (const warning of warnings) log(`Warning, ${territory.title}, map of ${operator}: ${warning}`);
  }
  return findings;
}

async function writeCanton(run: Run, output: Output, territory: Territory): Promise<Omit<PreparedCanton, 'maps'>> {
  const { code, name } = territory.canton;
  const places = await placesOf(run.atlas, territory);
  const roads = await run.roads.roadsOf(territory);
  const { km, warnings } = checkRoads(run.roads.name, roads, territory, places);
  for (const warning of [...places.warnings.map((one) => inputWords(one).english), ...warnings]) {
    run.log(`Warning, ${territory.title}: ${warning}`);
  }
  const boundary = { kind: 'area', paths: territory.zone.rings, attributes: { code, nom: name } } as const;
  output.write(join(code, CANTON_FILES.boundary), placesFile([boundary]));
  output.write(join(code, CANTON_FILES.communes), placesFile(places.communes));
  output.write(join(code, CANTON_FILES.town_halls), placesFile(places.townHalls));
  output.write(join(code, CANTON_FILES.roads), roadsAsGeoJson(roads));
  const { communes, townHalls, withoutTownHall } = places;
  return { code, name, communes: communes.length, townHalls: townHalls.length, withoutTownHall, roadKm: km };
}

/** Writes the survey and all of its files, or nothing. What is quick to check comes before what is slow to fetch. */
export async function prepareSurvey(options: PrepareOptions): Promise<PreparedCanton[]> {
  const log = (line: string): void => options.log?.(printable(line));
  const [contractor, named] = [contractorOf(options.contractor), mapsNamed(options)];
  const wanted = await wantedCantons(options, log);
  refuseToOverwrite(options.out, []);
  const layers = new Layers();
  try {
    return await writeAllOrNothing(options.out, async (output) => {
      const maps = await openMaps(named, layers);
      for (const doubt of doubtsOnMaps(maps)) log(`Warning: ${doubt}`);
      const run = { ...(await sourcesOf(options, layers, log)), maps, layers, log };
      const cantons = chooseCantons(wanted, await run.atlas.cantons(), run.atlas.name);
      const codes = cantons.map(({ code }) => code);
      refuseToOverwrite(options.out, codes);

      const checked = new Map<Territory, MapFinding[]>();
      for (const canton of cantons) {
        const territory = await territoryOf(run.atlas, canton);
        checked.set(territory, await checkMaps(run, territory));
      }
      const prepared: PreparedCanton[] = [];
      for (const [territory, findings] of checked) {
        log(`Preparing ${territory.title}, ${prepared.length + 1} of ${cantons.length}.`);
        prepared.push({ ...(await writeCanton(run, output, territory)), maps: findings });
      }
      output.write(SURVEY_FILE, surveyFile(contractor, maps, prepared, output.folder));
      // The fetching may have taken an hour.
      refuseToOverwrite(options.out, codes);
      return prepared;
    });
  } finally {
    layers.close();
  }
}
