// Finds the route that `cantonnier plan` wrote for a canton. The survey file does not name it.
import { readdir, readFile, stat } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { maxBy } from '../../lists.ts';
import { LEG_FILE, PLAN_FILE } from '../../plan/roadbook.ts';
import type { Line, PlannedRouteView } from '../survey-api.ts';

/** As gpx.ts writes them. */
const TRACK_POINT = /<trkpt lat="(-?[\d.]+)" lon="(-?[\d.]+)"/g;

/** The newest plan in the survey file's folder, or in a folder of that folder. `code` is one of the survey's. */
export async function plannedRoute(surveyPath: string, code: string): Promise<PlannedRouteView> {
  const home = dirname(surveyPath);
  const plans: { folder: string; writtenMs: number }[] = [];
  for (const name of ['.', ...(await readdir(home).catch(() => []))]) {
    const folder = join(home, name, code);
    const plan = await stat(join(folder, PLAN_FILE)).catch(() => null);
    if (plan) plans.push({ folder, writtenMs: plan.mtimeMs });
  }
  const folder = maxBy(plans, ({ writtenMs }) => writtenMs)?.folder;
  if (folder === undefined) return { folder: null, legs: [] };
  const legs: Line[] = [];
  for (const name of (await readdir(folder)).filter((file) => LEG_FILE.test(file)).sort()) {
    const gpx = await readFile(join(folder, name), 'utf8');
    legs.push([...gpx.matchAll(TRACK_POINT)].map(([, lat, lon]) => [Number(lon), Number(lat)]));
  }
  return { folder: relative(home, folder), legs };
}
