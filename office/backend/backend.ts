import { pino, type Logger } from 'pino';
import { ALARMS_ID } from '../../agent/messages/delivery.ts';
import { FRENCH_TIMEZONE } from '../../agent/protocol/hours.ts';
import { VERSION } from '../../config/package.ts';
import { signAlarms } from './alarms.ts';
import { Answers } from './answers.ts';
import type { FleetView, Health } from './api.ts';
import { clientOptions } from './broker/access.ts';
import { BrokerLink, type LinkParts } from './broker/link.ts';
import type { Coded, FaultValues } from './codes.ts';
import { DEFAULT_BROKER_PORT, DEFAULT_LANGUAGE, DEFAULT_WORKING_DAYS } from '../../config/backend-defaults.ts';
import { withoutSecrets } from '../../config/secrets.ts';
import { checkedTimezone } from '../../config/timezone.ts';
import { Dispatcher } from './dispatch.ts';
import { Downloads } from './downloads/downloads.ts';
import { History } from './history/history.ts';
import { Indexer } from './history/indexer.ts';
import type { ServerParts } from './http/server.ts';
import { Ingest } from './ingest/ingest.ts';
import { Metrics } from './metrics.ts';
import { readReceivers } from './notify/receivers.ts';
import { Watcher } from './notify/watcher.ts';
import { pageSettings, type BackendOptions } from './options.ts';
import { faultText } from './page/words/faults.ts';
import { SurveyFollower } from './progress/follower.ts';
import { databaseId, instanceId, openDatabase } from '../database/database.ts';
import { lastRecordId } from '../database/records.ts';
import type { Database } from '../database/sql.ts';
import { endsWithin, iso } from './time.ts';
import { Views } from './views.ts';
import { parseWorkingDays } from './working-time.ts';

export interface Backend {
  /** Without its password. */
  readonly brokerUrl: string;
  readonly pageUrl: string | null;
  stop(): Promise<void>;
}

const FLUSH_DEADLINE_MS = 5_000;
const WATCH_EVERY_MS = 5_000;

/** The way from the broker to the database, and the ways back for acks, answers and commands. */
interface Pipeline {
  readonly database: Database;
  readonly link: BrokerLink;
  readonly ingest: Ingest;
  readonly answers: Answers;
  readonly dispatcher: Dispatcher;
  readonly metrics: Metrics;
  readonly log: Logger;
  readonly now: () => number;
}

async function wire(
  database: Database,
  options: LinkParts['options'],
  log: Logger,
  now: () => number,
  takesCarriedStatuses: boolean,
): Promise<Pipeline> {
  const metrics = new Metrics();
  const link: BrokerLink = new BrokerLink({
    options,
    log,
    instanceId: await instanceId(database),
    shared: database.engine === 'postgres',
    onMessage: ({ topic, payload, retain }, ready) =>
      ingest.accept({ topic, payload: payload as Buffer, retained: retain, receivedMs: now() }, ready),
  });
  const answers = new Answers({ database, log, publish: (unit, answer) => link.publish(unit, 'ack', answer) });
  const ingest = new Ingest({
    database,
    log,
    now,
    takesCarriedStatuses,
    acknowledge: (unit, ack) => link.publish(unit, 'ack', ack),
    onCommit(group, committed, durationMs) {
      metrics.countCommit(group, committed, durationMs);
      for (const { unit, question } of committed.owed) if (question) answers.accept(unit, question);
      for (const [unit, signs] of committed.signs) {
        const alarms = signAlarms(signs, now()).map(({ code }) => code);
        // In the shape of an ack, which is all that a reader of that topic expects.
        if (alarms.length > 0) link.publish(unit, 'ack', { stream: ALARMS_ID, from: 1, to: 1, alarms });
      }
    },
  });
  const dispatcher = new Dispatcher({
    database,
    log,
    now,
    // The broker then drops a command that has expired, which a unit with a wrong clock could not tell.
    publish: (unit, command, expiresInS) => link.publish(unit, 'command', command, expiresInS),
  });
  return { database, link, ingest, answers, dispatcher, metrics, log, now };
}

function serverParts(
  pipeline: Pipeline,
  { views, watcher }: { views: Views; watcher: Watcher },
  about: Omit<FleetView, 'time' | 'mayWrite' | 'faults' | 'faultCodes' | 'units'>,
  cantons: ServerParts['cantons'],
): ServerParts {
  const { database, link, ingest, dispatcher, metrics, log, now } = pipeline;
  const health = async (): Promise<Health> => {
    const reads = await Promise.all([databaseId(database), lastRecordId(database)]).then(Boolean, () => false);
    const parts = { broker: link.fault === null, database: reads && (database.damage ?? ingest.fault) === null };
    return { ok: parts.broker && parts.database, ...parts };
  };
  const faults = (): Coded<FaultValues>[] =>
    (
      [
        ['no-broker', link.fault],
        ['database-damaged', database.damage],
        ['cannot-write', ingest.fault],
      ] as const
    ).flatMap(([code, text]) => (text === null ? [] : { code, values: { text } }));
  return {
    database,
    views,
    log,
    now,
    health,
    cantons,
    history: new History(database, about.timezone),
    onOrder: () => dispatcher.wake(),
    async fleet() {
      const units = await views.units().catch((error: unknown) => {
        // The page must still load, to say that the database is at fault.
        if (database.damage === null) throw error;
        return [];
      });
      const faultCodes = [...faults(), ...watcher.faults];
      return {
        time: iso(now()),
        ...about,
        faults: faultCodes.map((fault) => faultText('en', fault)),
        faultCodes,
        units,
      };
    },
    async metrics() {
      const { broker: brokerUp, database: databaseUp } = await health();
      const units = await views.units().catch(() => []);
      const text = await metrics.render({ brokerUp, databaseUp, queued: ingest.queued, units });
      return { text, contentType: metrics.contentType };
    },
  };
}

async function followSurvey(
  db: string,
  surveyPath: string,
  log: Logger,
  undo: (() => Promise<unknown>)[],
): Promise<ServerParts['cantons']> {
  const [survey, downloads] = [new SurveyFollower(log), new Downloads({ db, surveyPath })];
  undo.push(() => Promise.all([survey.stop(), downloads.stop()]));
  await survey.start({ db, surveyPath });
  return { surveyPath, survey, downloads };
}

/** Starts each part, and leaves in `undo` the way to stop it. */
async function startParts(options: BackendOptions, undo: (() => Promise<unknown>)[]): Promise<Omit<Backend, 'stop'>> {
  const { log = pino({ enabled: false }), now: clock = Date.now, language = DEFAULT_LANGUAGE } = options;
  // Times are stored as whole milliseconds.
  const now = (): number => Math.floor(clock());
  const page = pageSettings(options);
  const timezone = checkedTimezone(options.timezone ?? FRENCH_TIMEZONE);
  const workingDays = parseWorkingDays(options.workingDays ?? DEFAULT_WORKING_DAYS);
  const receivers = readReceivers(options.notify ?? [], options.smtpPassword);

  let broker = options.broker;
  if (!broker) {
    const { startEmbeddedBroker } = await import('./broker/embedded.ts');
    const embedded = await startEmbeddedBroker(options.brokerPort ?? DEFAULT_BROKER_PORT);
    undo.push(() => embedded.stop());
    broker = { url: embedded.url };
  }
  const connection = clientOptions(broker);

  const database = await openDatabase(options.db, 'write');
  undo.push(() => database.close());
  const pipeline = await wire(database, connection, log, now, options.statuses === 'batches');
  const views = new Views(database, now, timezone, () => pipeline.ingest.fault !== null, workingDays);

  const cantons =
    page && options.survey !== undefined ? await followSurvey(options.db, options.survey, log, undo) : null;
  const watcher = new Watcher({
    database,
    log,
    now,
    receivers,
    language,
    timezone,
    workingDays,
    brokerFault: () => pipeline.link.fault,
    canStore: () => (database.damage ?? pipeline.ingest.fault) === null,
    units: () => views.units(),
    cantons: () => cantons?.survey.view.cantons ?? [],
  });

  let pageUrl: string | null = null;
  if (page) {
    const indexer = new Indexer({ database, log, isIngestBusy: () => pipeline.ingest.queued > 0 });
    undo.push(() => indexer.stop());
    indexer.start();
    const { startPageServer } = await import('./http/server.ts');
    const tiles = page.tiles && { url: page.tiles.url, credit: page.tiles.credit };
    const about = {
      timezone,
      language,
      version: VERSION,
      notice: options.notice ?? null,
      tiles,
      hasSurvey: cantons !== null,
    };
    const server = await startPageServer(page, serverParts(pipeline, { views, watcher }, about, cantons));
    undo.push(() => server.stop());
    pageUrl = server.url;
  }

  const { link, ingest, answers, dispatcher } = pipeline;
  undo.push(async () => {
    await dispatcher.stop();
    if (database.damage === null) await endsWithin(ingest.idle(), FLUSH_DEADLINE_MS);
    await answers.stop();
    await link.stop();
    await ingest.stop();
  });
  await link.start();
  dispatcher.start();
  undo.push(() => watcher.stop());
  watcher.start(options.watchEveryMs ?? WATCH_EVERY_MS);
  const brokerUrl = withoutSecrets(broker.url);
  const notify = receivers.map(({ name }) => name);
  log.info(
    { version: VERSION, db: database.name, broker: brokerUrl, page: pageUrl, notify },
    'The backend has started',
  );
  return { brokerUrl, pageUrl };
}

/** Resolves once the backend has subscribed, or has failed to and goes on trying. */
export async function startBackend(options: BackendOptions): Promise<Backend> {
  const undo: (() => Promise<unknown>)[] = [];
  const undoAll = async (): Promise<void> => {
    const step = undo.pop();
    if (step) await step().finally(undoAll);
  };
  let stopped: Promise<void> | undefined;
  try {
    return { ...(await startParts(options, undo)), stop: () => (stopped ??= undoAll()) };
  } catch (error) {
    await undoAll();
    throw error;
  }
}
