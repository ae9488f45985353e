import { randomBytes } from 'node:crypto';
import { serveSocket, type Request } from '../../agent/control/socket.ts';
import { feedWatchdog, systemdNotify } from '../../agent/health/watchdog.ts';
import { keepingLog } from '../../agent/log.ts';
import { isRoot } from '../../agent/service/account.ts';
import { actAsAgent } from '../../agent/service/owner.ts';
import { serviceOf } from '../../agent/service/service.ts';
import { keyFileIn } from '../../agent/seals/key-file.ts';
import { exportLines, lossNote } from '../../agent/store/export.ts';
import { LevelMedium } from '../../agent/store/level-medium.ts';
import { Unit } from '../../agent/unit.ts';
import { mqttTransport } from '../../agent/uplink/mqtt-transport.ts';
import { InputError } from '../../config/input-error.ts';
import type { UnitConfig } from '../../config/unit.ts';
import { sysfsBoard } from '../../hal/board.ts';
import { cronCalendar } from '../../hal/calendar.ts';
import { realClock, withDeadline } from '../../hal/clock.ts';
import { messageOf } from '../../hal/errors.ts';
import { sysfsGpio } from '../../hal/gpio/sysfs.ts';
import { gpsdLink } from '../../hal/gps/gpsd.ts';
import { serialLink } from '../../hal/modem/serial.ts';
import { withOneTimer } from '../../hal/one-timer.ts';
import { stopSignal } from '../output.ts';
import { VERSION } from '../../config/package.ts';
import { readConfig, runningAgent } from '../../agent/config.ts';
import { checkDataDir } from './data-dir.ts';
import { fetchStatus } from './status.ts';

const STOP_TIMEOUT_MS = 20_000;

/** LevelDB's own lock lapses whenever the store reopens, so the agent's socket is asked first. */
async function refuseSecondAgent({ dataDir }: UnitConfig): Promise<void> {
  const agent = await runningAgent(dataDir);
  if (!agent) return;
  const name = await fetchStatus(agent).then(
    ({ unit }) => ` (unit ${unit})`,
    () => '',
  );
  throw new InputError(
    `${dataDir}: another agent${name} is already running on this data folder. Stop it, or change data_dir.`,
  );
}

async function* respond(unit: Unit, id: string, request: Request): AsyncGenerator<string, string> {
  if (request === 'status') {
    yield `${JSON.stringify(unit.status())}\n`;
    return '';
  }
  if (!unit.journal.isOpen) throw new Error(unit.journal.fault ?? 'the store is not open');
  yield* exportLines(unit.store, id);
  return lossNote(unit.store.ledger);
}

export async function run(configPath: string): Promise<void> {
  const config = readConfig(configPath);
  await refuseSecondAgent(config);
  const change = isRoot() ? actAsAgent(serviceOf(configPath), config.dataDir) : null;
  await checkDataDir(configPath, config.dataDir);
  // A log on a full disk, or a reader that has gone, is no reason to stop measuring.
  process.stdout.removeAllListeners('error').on('error', () => undefined);
  const { log, recentLog } = keepingLog(config.logLevel, (line) => process.stdout.write(line));
  const notify = systemdNotify((message) => log.warn({}, message));
  const signal = stopSignal();
  let onExit: (why: string | Error) => void = () => undefined;
  const exit = new Promise<string | Error>((resolve) => (onExit = resolve));

  const unit = new Unit({
    config,
    log,
    recentLog,
    onExit,
    version: VERSION,
    stream: randomBytes(8).toString('hex'),
    clock: withOneTimer(realClock),
    calendar: cronCalendar(realClock),
    medium: new LevelMedium(config.dataDir),
    keyFile: keyFileIn(config.dataDir),
    transport: config.uplink && mqttTransport(config.id, config.uplink),
    modemLink: ({ port, baudRate }) => serialLink(port, baudRate),
    gpsLink: gpsdLink(config.gps.host, config.gps.port),
    gpio: sysfsGpio,
    board: sysfsBoard(),
  });
  if (change) log.info({ filesGiven: change.filesGiven }, `started as root, and running as ${change.account.name}`);
  for (const warning of config.warnings) log.warn({}, warning);
  await unit.start();
  const closeSocket = await serveSocket(config.dataDir, (request) => respond(unit, config.id, request)).catch(
    (error: unknown) => log.error({}, `"status" and "export" cannot reach this agent: ${messageOf(error)}`),
  );
  notify('READY=1');
  const watchdogMs = Number(process.env['WATCHDOG_USEC']) / 1000;
  const stopFeeding =
    watchdogMs > 0 ? feedWatchdog(realClock, watchdogMs, () => unit.isProgressing(), notify) : undefined;
  log.info({ unit: config.id, version: VERSION, stream: unit.journal.stream, backlog: unit.status().backlog }, 'ready');

  const why = await Promise.race([signal, exit]);
  if (why instanceof Error) log.error({ err: why }, 'stopping on an internal error');
  else log.info({ why }, 'stopping');
  notify('STOPPING=1');
  stopFeeding?.();
  await withDeadline(
    realClock,
    STOP_TIMEOUT_MS,
    'the agent to stop',
    unit.stop(why instanceof Error ? 'an internal error' : why),
  ).catch((error: unknown) => {
    log.error({}, messageOf(error));
    process.exitCode = 1;
  });
  closeSocket?.();
  // A connection attempt or a wedged port may still hold the event loop, and all that matters is on the disk.
  process.exit(why instanceof Error ? 1 : undefined);
}
