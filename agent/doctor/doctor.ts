import { randomBytes } from 'node:crypto';
import { openSync, writeFileSync } from 'node:fs';
import { Journal } from '../journal.ts';
import { LevelMedium } from '../store/level-medium.ts';
import { Store } from '../store/store.ts';
import { fileError } from '../../config/input-error.ts';
import { sysfsBoard } from '../../hal/board.ts';
import { realClock as clock } from '../../hal/clock.ts';
import { sysfsGpio } from '../../hal/gpio/sysfs.ts';
import { gpsdLink } from '../../hal/gps/gpsd.ts';
import { serialLink } from '../../hal/modem/serial.ts';
import { Trace } from '../../hal/modem/trace.ts';
import { runningAgent } from '../config.ts';
import { checkPins, watchingSupply } from './board.ts';
import { checkBroker } from './broker.ts';
import { failure, ok, warning, type Finding, type Findings } from './finding.ts';
import { checkGps } from './gps.ts';
import { checkModem } from './modem.ts';
import { checkPorts } from './ports.ts';
import { checkSealKey } from './seal-key.ts';
import { checkAsAgent, readInstallation, type Installation } from './service.ts';
import { checkStore, checkStorePlace } from './store.ts';

export interface DoctorFlags {
  readonly config: string;
  readonly call?: boolean;
  readonly trace?: string;
}

const MAX_TRACE_LINES = 20_000;
const board = sysfsBoard();

function openTrace(path: string): number {
  try {
    return openSync(path, 'w');
  } catch (error) {
    throw fileError(path, error);
  }
}

/** The checks that need the agent stopped, because it holds the store, the pins and the modems. */
async function* checkStoreAndDevices(
  { config, service }: Installation,
  placesCalls: boolean,
  traceFile: number | null,
): Findings {
  const medium = new LevelMedium(config.dataDir);
  const damage: Finding[] = [];
  const store = new Store(medium, (found) => {
    damage.push(warning('store', found.message));
    // The agent will find the store sound, so the office hears of this from here or not at all.
    void journal.event('store', found);
  });
  const journal = new Journal(randomBytes(8).toString('hex'), store, clock, () => null);
  try {
    const misplaced = [...checkStorePlace(config.dataDir, service, board)];
    yield* misplaced;
    for await (const finding of checkStore(config.dataDir, medium, store, journal)) {
      // That this process can write there says nothing of the service, nor of tomorrow.
      if (finding.verdict !== 'ok' || misplaced.length === 0) yield finding;
    }
    yield* damage;
    if (journal.fault === null) yield* checkSealKey(config.dataDir);
    yield* checkPins(clock, sysfsGpio, config);
    for (const modem of config.modems) {
      const trace = new Trace(() => clock.monotonicMs(), MAX_TRACE_LINES);
      const openLink = serialLink(modem.port, modem.baudRate);
      yield* checkModem({ clock, config: modem, openLink, journal, placesCalls, trace: trace.add });
      if (traceFile !== null) writeFileSync(traceFile, [`# modem ${modem.name}`, ...trace.lines(), ''].join('\n'));
    }
  } finally {
    await store.close();
  }
}

export async function* checkAll(flags: DoctorFlags): Findings {
  const installation = readInstallation(flags.config);
  const { config, service } = installation;
  const traceFile = flags.trace === undefined ? null : openTrace(flags.trace);
  yield ok('config', `${flags.config} is valid`);
  yield* config.warnings.map((text) => warning('config', text));
  yield* checkPorts(config.modems.map(({ port }) => port));
  yield* checkAsAgent(installation);
  const agent = await runningAgent(config.dataDir);
  agent?.destroy();
  if (agent) {
    yield failure(
      'agent',
      'it is running, and holds the modems and the store. Run "sudo systemctl stop cantonnier" first',
    );
    yield* checkStorePlace(config.dataDir, service, board);
    yield* checkSealKey(config.dataDir);
  } else {
    yield* watchingSupply(clock, board, checkStoreAndDevices(installation, flags.call ?? false, traceFile));
  }
  yield* checkGps(clock, gpsdLink(config.gps.host, config.gps.port));
  yield* checkBroker(config);
}
