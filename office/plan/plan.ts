// `cantonnier plan`: reads a survey, and writes each canton's route.
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../config/input-error.ts';
import { Layers } from '../geo/layer.ts';
import { plural } from '../report/english.ts';
import { inputWords } from '../report/input-words.ts';
import { writeAllOrNothing, type Output } from '../report/output.ts';
import { printable } from '../report/summary.ts';
import { aroundCanton, loadSites } from '../survey/calculation.ts';
import { loadPlaces } from '../survey/geography.ts';
import type { RecordSources } from '../survey/records.ts';
import { loadRoads } from '../survey/roads.ts';
import { loadSurveys, type Canton } from '../survey/survey.ts';
import { planCanton } from './canton-plan.ts';
import { gpxOf } from './gpx.ts';
import { itineraryPage } from './itinerary.ts';
import { buildNetwork, totalInsideM, type Network } from './network.ts';
import { LEG_FILE, PLAN_FILE, roadbookOf, type Roadbook } from './roadbook.ts';
import { remainingTasks, wholeTasks, type Task } from './tasks.ts';

export interface PlanOptions extends RecordSources {
  /** The survey file. */
  readonly survey: string;
  readonly out: string;
  /** With it, only this canton is planned. */
  readonly canton?: string | undefined;
  /** In each canton, in place of what the checks need. */
  readonly km?: number | undefined;
  readonly seed?: number | undefined;
  /** Takes progress and warnings, a line at a time. */
  readonly log?: (line: string) => void;
}

interface Run {
  readonly km: number | undefined;
  readonly seed: number;
  readonly layers: Layers;
  readonly output: Output;
  readonly log: (line: string) => void;
}

const lacksRoads = ({ source }: Canton): InputError =>
  new InputError(
    `${source}: roads is missing, and a route needs them. Add roads = "FILE": lines with OpenStreetMap's, BD TOPO's or ROUTE 500's fields, or an .osm.pbf.`,
  );

/** A route on the largest of many scraps would cost a day, and say nothing of the canton. */
function refuseScraps({ edges, cutOff }: Network, { code, roads }: Canton): void {
  const [joinedKm, cutOffKm] = [totalInsideM(edges) / 1000, totalInsideM(cutOff) / 1000];
  if (edges.length > 0 && joinedKm >= cutOffKm) return;
  const fault =
    edges.length === 0
      ? `no road of canton ${code} can be both reached and left`
      : `only ${joinedKm.toFixed(0)} of the ${(joinedKm + cutOffKm).toFixed(0)} km of roads of canton ${code} hold together`;
  throw new InputError(
    `${roads?.file ?? ''}: ${fault}. Check that its lines share a vertex where they meet, that they go on beyond the canton, and their directions.`,
  );
}

async function writeCanton({ site, ...task }: Task, { km, seed, layers, output, log }: Run): Promise<Roadbook> {
  const { canton, zone } = site;
  const places = await loadPlaces(site, layers);
  const roads = await loadRoads(site, layers, log);
  if (!roads) throw lacksRoads(canton);
  const network = buildNetwork(roads.drivable, (place) => zone.contains(place));
  refuseScraps(network, canton);
  const { minDistanceKm, minSpread } = canton;
  const toVisit = places.townHalls && places.toVisit;
  const plan = planCanton({ ...task, roads, network, toVisit, minDistanceKm, minSpread, km, seed });
  const book = roadbookOf(plan, { canton, communeAt: places.communeAt, seed, isRemainder: task.remaining !== null });
  // The plan has its own words for a commune with no town hall.
  const doubts = [...site.warnings, ...places.warnings].filter(({ kind }) => kind !== 'no-town-hall');
  for (const message of [
    ...doubts.map((doubt) => inputWords(doubt).english),
    ...book.warnings.map((one) => one.message),
  ]) {
    log(`Warning, canton ${canton.code}: ${message}`);
  }

  book.legs.forEach((entry, index) => {
    const leg = plan.legs[index];
    if (leg) output.write(join(canton.code, entry.file), gpxOf(book, entry, leg, plan.instructions));
  });
  const scenery = { zone, roads: roads.drivable.map(({ path }) => path), townHalls: places.townHalls ?? [] };
  output.write(join(canton.code, 'itineraire.html'), itineraryPage(book, plan, scenery));
  output.write(join(canton.code, PLAN_FILE), `${JSON.stringify(book, null, 2)}\n`);
  return book;
}

/** The last legs of a longer plan would otherwise be driven after this one's. */
function removeStaleLegs(out: string, { code, legs }: Roadbook): void {
  for (const name of readdirSync(join(out, code))) {
    if (LEG_FILE.test(name) && !legs.some(({ file }) => file === name)) rmSync(join(out, code, name));
  }
}

/** Writes every canton's route or none, and gives their plan.json. */
export async function writePlan(options: PlanOptions): Promise<Roadbook[]> {
  const log = (line: string): void => options.log?.(printable(line));
  const surveys = aroundCanton(loadSurveys(options.survey), options.canton);
  const isWanted = ({ code }: Canton): boolean => code === (options.canton ?? code);
  const roadless = surveys[0].cantons.find((canton) => isWanted(canton) && !canton.roads);
  if (roadless) throw lacksRoads(roadless);
  const layers = new Layers();
  try {
    const sites = await loadSites(surveys[0], layers);
    const hasRecords = options.records !== undefined || options.db !== undefined;
    const all = hasRecords ? await remainingTasks(options, { surveys, sites, layers, log }) : wholeTasks(sites);
    const tasks = all.filter(({ site }) => isWanted(site.canton));
    const books = await writeAllOrNothing(options.out, async (output) => {
      const written: Roadbook[] = [];
      for (const task of tasks) {
        written.push(await writeCanton(task, { km: options.km, seed: options.seed ?? 1, layers, output, log }));
        if (written.length < tasks.length) log(`${written.length} of ${tasks.length} cantons planned.`);
      }
      return written;
    });
    for (const book of books) removeStaleLegs(options.out, book);
    return books;
  } finally {
    layers.close();
  }
}

export function summarisePlan(book: Roadbook): string {
  const title = printable(`${book.code} ${book.name}`);
  if (book.legs.length === 0) return `${title}: nothing remains to drive.\n`;
  return (
    `${title}: ${book.distanceKm.toFixed(0)} km in ${plural(book.halfDays, 'half day')} and ${plural(book.legs.length, 'leg')}, ` +
    `with ${plural(book.townHalls, 'town hall')} and ${plural(book.stops, 'calibration stop')}.\n` +
    `  ${book.insideKm.toFixed(0)} km are in the canton, for about ${book.expectedSamples} samples. ${book.newShare.toFixed(0)} % is road not driven before.\n` +
    `  The canton has ${book.roadsKm.toFixed(0)} km of roads, ${Math.floor(book.spread)} % of them within 2 km of ${book.isRemainder ? 'this route or the earlier ones' : 'the route'}. ` +
    `${book.leftOutKm.toFixed(0)} km of tracks, paths and closed roads are left out.\n`
  );
}
