// The backend with a season in its database: 2 million records, of which the survey's cantons hold a small part.
import type { ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import type { SurveyView } from '../../office/backend/api.ts';
import type { DayView } from '../../office/backend/history/api.ts';
import { openDatabase } from '../../office/database/database.ts';
import type { Database } from '../../office/database/sql.ts';
import { CLI, freePort, processorSeconds, residentMib, Stage, until, type Row } from './harness.ts';
import { CALLS_A_DAY, dayElsewhere, OPERATORS, store, writeSeasonSurvey, type Season } from './season-inputs.ts';

const RECORDS = 2_000_000;
const VANS = 4;
const REFRESHES = 5;
const PATIENCE_MS = 600_000;

interface Running {
  readonly child: ChildProcess;
  /** From its start until it listed the cantons. */
  readonly seconds: number;
  readonly processorSeconds: number;
  readonly api: string;
  get<Body>(path: string): Promise<Body>;
  stop(): Promise<unknown>;
}

const samplesIn = ({ cantons }: SurveyView): number =>
  cantons.reduce((samples, { checks }) => samples + (checks.samples.value ?? 0), 0);

async function startBackend(stage: Stage, db: string, season: Season): Promise<Running> {
  const [port, startMs] = [await freePort(), performance.now()];
  const flags = [
    '--db',
    db,
    '--survey',
    season.survey,
    '--broker-port',
    `${await freePort()}`,
    '--listen',
    `127.0.0.1:${port}`,
  ];
  const backend = stage.start(process.execPath, [CLI, 'backend', ...flags], 'has started');
  await backend.ready;
  const api = `http://127.0.0.1:${port}/api/v1/`;
  const get = async <Body>(path: string): Promise<Body> => (await fetch(api + path)).json() as Promise<Body>;
  const samples = await until('the cantons', async () => samplesIn(await get('cantons')), PATIENCE_MS, 100);
  if (samples !== season.samples) throw new Error(`The page counts ${samples} samples, of ${season.samples}`);
  const seconds = (performance.now() - startMs) / 1000;
  return { ...backend, api, get, seconds, processorSeconds: processorSeconds(backend.child) };
}

/** Each refresh follows a call of each operator in a canton. Gives the slowest, and the processor's time for one. */
async function refreshes(database: Database, backend: Running, season: Season): Promise<[number, number]> {
  const [before, times] = [processorSeconds(backend.child), [] as number[]];
  for (let round = 1; round <= REFRESHES; round++) {
    await store(database, season.laterCalls(round));
    const { refreshMs } = await until(
      'the new calls to count',
      async () => {
        const view = await backend.get<SurveyView>('cantons');
        return samplesIn(view) === season.samples + round * OPERATORS.length ? view : null;
      },
      PATIENCE_MS,
      500,
    );
    times.push((refreshMs ?? NaN) / 1000);
  }
  return [Math.max(...times), (processorSeconds(backend.child) - before) / REFRESHES];
}

/** The two requests of the day's view, for the first, the middle and the last day. Gives the slowest. */
async function dayPages(backend: Running, days: readonly string[]): Promise<[number, number]> {
  const [before, times] = [processorSeconds(backend.child), [] as number[]];
  for (const day of [days[0], days[days.length >> 1], days.at(-1)]) {
    const startMs = performance.now();
    await backend.get(`days/${day ?? ''}`);
    const { totals } = await backend.get<DayView>(`days/${day ?? ''}/van-1`);
    if (totals.success !== CALLS_A_DAY) throw new Error(`The day has ${totals.success} calls, of ${CALLS_A_DAY}`);
    times.push((performance.now() - startMs) / 1000);
  }
  return [Math.max(...times), (processorSeconds(backend.child) - before) / times.length];
}

async function reportSeconds(backend: Running): Promise<number> {
  const [canton] = (await backend.get<SurveyView>('cantons')).cantons;
  const startMs = performance.now();
  const response = await fetch(`${backend.api}cantons/${canton?.code ?? ''}/report.html`);
  const page = await response.text();
  if (!response.ok) throw new Error(`The report was not made: ${page}`);
  return (performance.now() - startMs) / 1000;
}

async function fillSeason(database: Database, records: number): Promise<string[]> {
  const days = Array.from({ length: Math.ceil(records / VANS / CALLS_A_DAY) }, (_, day) =>
    new Date(Date.UTC(2027, 3, 1 + day)).toISOString().slice(0, 10),
  );
  for (const [number, day] of days.entries()) {
    for (let van = 1; van <= VANS; van++) await store(database, dayElsewhere(van, day, number));
  }
  return days;
}

const timeText = (seconds: number, processor: number, decimals = 1): string =>
  `${seconds.toFixed(decimals)} s (${processor.toFixed(decimals)} of processor)`;
const peakMb = ({ child }: Running): number => residentMib(child, 'VmHWM') * 1.048576;

export function seasonBench(): Promise<Row[]> {
  return Stage.run(async (stage) => {
    const season = writeSeasonSurvey(join(stage.folder, 'survey'));
    const db = join(stage.folder, 'season.db');
    const database = await openDatabase(db, 'write');
    stage.atEnd(() => database.close());

    await store(database, season.records);
    await (await startBackend(stage, db, season)).stop();
    const alone = await startBackend(stage, db, season);
    const aloneMb = peakMb(alone);
    const aloneReportS = await reportSeconds(alone);
    await alone.stop();

    const days = await fillSeason(database, RECORDS - season.records.length);
    const first = await startBackend(stage, db, season);
    const firstMb = peakMb(first);
    await first.stop();

    const backend = await startBackend(stage, db, season);
    const [refresh, day] = [await refreshes(database, backend, season), await dayPages(backend, days)];
    const mb = peakMb(backend);
    const reportS = await reportSeconds(backend);
    const baseline = `the cantons' ${season.records.length} records alone`;
    return [
      {
        what: 'From a start to the cantons, with 2 million records',
        measured: timeText(backend.seconds, backend.processorSeconds),
        baseline: `${timeText(alone.seconds, alone.processorSeconds)}, ${baseline}`,
        target: '10 s',
        met: backend.seconds <= 10,
      },
      {
        what: 'Its peak memory',
        measured: `${mb.toFixed(0)} MB, and ${firstMb.toFixed(0)} MB at the first start`,
        baseline: `${aloneMb.toFixed(0)} MB, ${baseline}`,
        target: '250 MB',
        met: Math.max(mb, firstMb) <= 250,
      },
      {
        what: 'The first start, which indexes them',
        measured: timeText(first.seconds, first.processorSeconds),
        baseline: '',
        target: '',
        met: null,
      },
      { what: 'A refresh', measured: timeText(...refresh, 2), baseline: '', target: '1 s', met: refresh[0] < 1 },
      { what: "A van's day", measured: timeText(...day, 2), baseline: '', target: '1 s', met: day[0] < 1 },
      {
        what: "A canton's report, from the page",
        measured: `${reportS.toFixed(1)} s (${(reportS / aloneReportS).toFixed(2)}x)`,
        baseline: `${aloneReportS.toFixed(1)} s, ${baseline}`,
        target: '1.5x at most',
        met: reportS <= 1.5 * aloneReportS,
      },
    ];
  });
}
