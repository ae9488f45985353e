import { sleep } from '../clock.ts';
import type { Rat } from './cells.ts';
import type { Dialect } from './dialect.ts';
import { detectDialect } from './dialects/index.ts';
import { ModemFault } from './fault.ts';
import { Modem, type Identity } from './modem.ts';
import { isRadioOn, switchRadio } from './radio.ts';
import { insistOnReceiver, startReceiver } from './receiver.ts';
import type { Session } from './session.ts';
import { isSimNotReady, unlockSim, type Pin } from './sim-card.ts';
import { chooseTechnology } from './technology.ts';

export interface ModemSettings {
  readonly rat: Rat | 'auto';
  /** Detected from the model if left out. */
  readonly dialect?: Dialect | undefined;
  readonly pin?: Pin | undefined;
  /** Whether to start its own GPS receiver. */
  readonly gps?: boolean | undefined;
}

export type Identified = Omit<Identity, 'imsi'> & { readonly dialect: Dialect };

const IMSI_TRIES = 15;

// One command a line: some modems answer chained commands out of order.
const BASE_SETUP = [
  'ATX4', // report BUSY
  'AT+CVHU=0', // or a SIM7600 answers OK to ATH and keeps the call
  'AT+COLP=0', // or ATD waits for the outcome, and any byte cancels the call
  'AT+CREG=2',
  'AT+COPS=3,2', // networks by number
];

async function askText(session: Session, text: string): Promise<string> {
  const { lines } = await session.ask({ text, bare: true });
  return lines.map((line) => line.replace(/^\+\w+: ?|"/g, '')).join(' ');
}

async function readIdentity(session: Session): Promise<Omit<Identity, 'imsi'>> {
  const manufacturer = await askText(session, 'AT+CGMI');
  const model = (await askText(session, 'AT+CGMM')) || (await askText(session, 'ATI'));
  const firmware = await askText(session, 'AT+CGMR');
  for (const command of ['AT+CGSN', 'AT+GSN']) {
    const imei = /\d{14,17}/.exec(await askText(session, command))?.[0];
    if (imei) return { manufacturer, model, firmware, imei };
  }
  throw new ModemFault('silent', 'it gives no IMEI. Check that this is the AT port of a cellular modem');
}

/** A SIM that has said READY can still be busy for some seconds. */
async function readImsi(session: Session): Promise<string | null> {
  for (let tries = 1; ; tries++) {
    const { result, lines } = await session.ask({ text: 'AT+CIMI', bare: true });
    if (!isSimNotReady(result) || tries === IMSI_TRIES) return /\d{6,15}/.exec(lines.join())?.[0] ?? null;
    await sleep(session.clock, 1_000);
  }
}

/** Gives the commands that the modem refused. */
async function applySettings(session: Session, { setup, capabilities }: Dialect): Promise<string[]> {
  const refused: string[] = [];
  const forLte = capabilities.rats.includes('lte') ? ['AT+CEREG=2'] : [];
  for (const choices of [...BASE_SETUP, ...forLte, ...setup].map((entry) => [entry].flat())) {
    let isTaken = false;
    for (const command of choices) isTaken ||= (await session.ask(command)).ok;
    if (!isTaken) refused.push(choices.join(' or '));
  }
  return refused;
}

/** The first half of the setup, which needs no SIM. */
export async function identify(session: Session, forced?: Dialect): Promise<Identified> {
  await session.synchronise();
  await session.ask('ATE0');
  await session.ask('AT+CMEE=1');
  const identity = await readIdentity(session);
  return { ...identity, dialect: forced ?? detectDialect(`${identity.manufacturer} ${identity.model}`) };
}

/** The second half: takes a modem in any state to one that is ready to dial. */
export async function setUp(session: Session, settings: ModemSettings, found: Identified): Promise<Modem> {
  const { dialect, ...identity } = found;
  session.replyTimes = dialect.replyTimes;
  // Before the SIM, whose fault must not leave the unit's other modems without a position.
  if (settings.gps && dialect.receiver) await startReceiver(session, dialect.receiver);
  if (!(await isRadioOn(session))) {
    await switchRadio(session, 1);
    if (!(await isRadioOn(session))) throw new ModemFault('radio', 'its radio stays off. Check the flight-mode pin');
  }
  await unlockSim(session, dialect, settings.pin);
  const refused = await applySettings(session, dialect);
  const technology = await chooseTechnology(session, dialect, settings.rat);
  const warnings = [...technology.warnings];
  if (refused.length > 0) {
    warnings.push(`it refuses ${refused.join(', ')}. Its calls and levels may still be right: check with a test call`);
  }
  const imsi = await readImsi(session);
  if (settings.gps) warnings.push(...(await insistOnReceiver(session, dialect)));
  session.markSetUp();
  return new Modem(session, dialect, { ...identity, imsi }, technology.lockedRat, warnings, technology.refusedLock);
}
