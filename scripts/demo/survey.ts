import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { localMs } from '../../agent/protocol/hours.ts';
import type { Unit } from '../../agent/unit.ts';
import { fileError, InputError } from '../../config/input-error.ts';
import type { Point } from '../../hal/sim/landscape.ts';
import { VirtualClock } from '../../hal/sim/virtual-clock.ts';
import { World } from '../../hal/sim/world.ts';
import { startBackend } from '../../office/backend/backend.ts';
import { summarisePlan, writePlan } from '../../office/plan/plan.ts';
import { print } from '../output.ts';
import { writeReportAndDossier } from '../../office/dossier/pack.ts';
import { DOSSIER_FILE, type CantonResults } from '../../office/report/results.ts';
import { aligned, intervalText, rateText } from '../../office/report/summary.ts';
import { CANTON, CLAIMED_DBM, writeSurvey } from './canton.ts';
import { equipVan } from './crew.ts';
import { PlannedDrive } from './planned-drive.ts';

const MINUTE_MS = 60_000;
const DATABASE = 'backend.db';

/** The demo replaces its own files, and nobody else's. */
function prepareFolder(out: string): void {
  const survey = join(out, 'survey.toml');
  try {
    mkdirSync(out, { recursive: true });
  } catch (error) {
    throw fileError(out, error);
  }
  const isOurs = existsSync(survey) && readFileSync(survey, 'utf8').startsWith('# A made-up canton.');
  const taken = readdirSync(out).find((name) =>
    /^(survey\.toml|backend\.db|dossier\.zip|synthese\..*|(canton|communes|mairies|routes|orange)\.geojson)$/.test(
      name,
    ),
  );
  if (taken && !isOurs)
    throw new InputError(`${join(out, taken)}: is not a demo's file, and would be replaced. Choose another --out.`);
  for (const suffix of ['', '-wal', '-shm']) rmSync(join(out, DATABASE + suffix), { force: true });
}

function showProgress(unit: Unit, day: string, utcMs: number, isLast: boolean): void {
  const { success = 0, failure = 0, calibration = 0, distanceM = 0 } = unit.status().today ?? {};
  const time = new Date(localMs(utcMs)).toISOString().slice(11, 16);
  const line = `Day ${day}, ${time}: ${Math.round(distanceM / 1000)} km, ${success} calls rang, ${failure} failed, ${calibration} calibration calls`;
  if (process.stderr.isTTY) process.stderr.write(`\r${line}\x1b[K${isLast ? '\n' : ''}`);
  else if (isLast || time.endsWith(':00')) process.stderr.write(`${line}\n`);
}

/** The unit is switched on five minutes before each shift, and off five minutes after. */
async function driveSurvey(world: World, drive: PlannedDrive, db: string): Promise<void> {
  const { shifts } = drive;
  const clock = new VirtualClock((shifts[0]?.fromMs ?? 0) - 5 * MINUTE_MS);
  const folder = mkdtempSync(join(tmpdir(), 'cantonnier-demo-'));
  const backend = await startBackend({ db, brokerPort: 0, listen: null, now: () => clock.utcMs() });
  try {
    const crew = {
      id: 'van-demo',
      imei: '990000000000010',
      family: 'sim800',
      drive,
      settings: { flush_seconds: 300, status_seconds: 300 },
    } as const;
    const newUnit = equipVan(crew, { world, clock, brokerUrl: backend.brokerUrl, folder });
    for (const [at, { fromMs, toMs }] of shifts.entries()) {
      await clock.advance(fromMs - 5 * MINUTE_MS - clock.utcMs());
      const unit = newUnit();
      await clock.finish(unit.start());
      while (clock.utcMs() <= toMs) {
        await clock.advance(5 * MINUTE_MS);
        const isDayOver = clock.utcMs() > toMs && (at % 2 === 1 || at === shifts.length - 1);
        showProgress(unit, `${Math.floor(at / 2) + 1} of ${Math.ceil(shifts.length / 2)}`, clock.utcMs(), isDayOver);
      }
      await clock.finish(unit.stop('the end of the shift'));
    }
  } finally {
    await backend.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

function comparison(world: World, drive: PlannedDrive, results: CantonResults): string[] {
  const isClaimed = (point: Point): boolean => world.field.bestDbm(point) >= CLAIMED_DBM;
  const zones = [
    ['canton', 'whole canton', world.truth(drive)],
    ['covered', 'covered zone', world.truth(drive, isClaimed)],
    ['uncovered', 'the rest', world.truth(drive, (point) => !isClaimed(point))],
  ] as const;
  return aligned([
    ['', 'samples', 'accessibility', 'true', 'coverage', 'true'],
    ...zones.map(([zone, label, truth]) => [
      label,
      String(results.accessibility[zone].n),
      ...(['accessibility', 'coverage'] as const).flatMap((rate) => [
        rateText(results[rate][zone]),
        `${truth[rate].toFixed(1)} %`,
      ]),
    ]),
  ]);
}

export async function surveyDemo(seed: number, out: string): Promise<void> {
  prepareFolder(out);
  process.stderr.write(
    `Surveying the made-up canton of ${CANTON.name}. The radio, the modem and the GPS are simulated, and no call is placed.\n` +
      'The planner, the agent, its LevelDB store, the MQTT broker, the backend and the report are the real ones, on a virtual clock.\n',
  );
  const world = new World(seed);
  const survey = writeSurvey(world, out);
  const [plan] = await writePlan({ survey, out, seed });
  if (!plan) throw new Error('the survey has no canton');
  process.stderr.write(`Planned ${summarisePlan(plan)}`);
  const drive = new PlannedDrive(join(out, plan.code), plan);
  const db = join(out, DATABASE);
  await driveSurvey(world, drive, db);

  for (const results of await writeReportAndDossier({ survey, db, out })) {
    const failed = Object.entries(results.checks).flatMap(([name, { pass }]) => (pass ? [] : [name]));
    const lines = [
      `${results.name} (simulated radio): ${results.distanceKm.toFixed(0)} km, ${plan.stops} calibration stops of ${plan.stopMinutes} minutes.`,
      '',
      ...comparison(world, drive, results),
      '',
      `Over all the covered zone's roads, driven or not, coverage is ${intervalText(results.coverage.covered)}.`,
      `${failed.length === 0 ? 'Every check passes' : `Failed checks: ${failed.join(', ')}`}. Verdict on the operator's map: ${results.verdict}.`,
      `Open ${join(out, results.code, 'rapport.html')}. It was computed from what the backend stored in ${db}.`,
      `The route that the van followed is in ${join(out, results.code, 'itineraire.html')}.`,
      `Anyone can check these results with: cantonnier verify ${join(out, DOSSIER_FILE)}`,
    ];
    await print(`\n${lines.join('\n')}\n`);
  }
}
