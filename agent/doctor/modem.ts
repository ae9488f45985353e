import { placeCall, prepare } from '../cycle/place-call.ts';
import { readLevel } from '../cycle/level-read.ts';
import { isVoiceProven, proveVoice, rememberedPin } from '../cycle/sim-memory.ts';
import type { Journal } from '../journal.ts';
import type { CallKind } from '../protocol/call.ts';
import { standingOf, wrongSim } from '../protocol/network.ts';
import type { Reason } from '../protocol/record.ts';
import { earliestDialMs } from '../protocol/rules.ts';
import type { ModemConfig } from '../../config/unit.ts';
import { Nap, sleep, type Clock } from '../../hal/clock.ts';
import { messageOf } from '../../hal/errors.ts';
import type { OpenLink } from '../../hal/link.ts';
import { AtChannel } from '../../hal/modem/at-channel.ts';
import { standard } from '../../hal/modem/dialects/standard.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { Network } from '../../hal/modem/registration.ts';
import { Session } from '../../hal/modem/session.ts';
import { identify, setUp } from '../../hal/modem/setup.ts';
import type { Tracer } from '../../hal/modem/trace.ts';
import { failure, ok, warning, type Finding, type Findings } from './finding.ts';

export interface ModemCheck {
  readonly clock: Clock;
  readonly config: ModemConfig;
  readonly openLink: OpenLink;
  /** Shared with the agent, so that neither repeats a PIN that the other saw refused. */
  readonly journal: Journal;
  readonly placesCalls: boolean;
  readonly trace?: Tracer;
}

const REGISTRATION_WAIT_MS = { justStarted: 60_000, foundRunning: 5_000 };

const CALL_REMEDIES: Readonly<Partial<Record<Reason, string>>> = {
  busy: 'The line is busy: give each modem a line of its own',
  subscription: 'Check the number, and that the subscription allows voice calls',
  'voice-unproven':
    'This modem or SIM may lack VoLTE. Load the operator\'s VoLTE profile, or set rat to "umts" or "gsm"',
  unanswered: 'The line must answer by itself within 20 s',
  dropped: 'The line must stay off the hook for over a minute. If it does, try again at a stronger level',
  equipment: "Check the modem's supply, which must give 2 A in bursts",
};

async function awaitNetwork(modem: Modem): Promise<Network> {
  const { clock, justStarted } = modem.session;
  const deadlineMs = clock.monotonicMs() + REGISTRATION_WAIT_MS[justStarted ? 'justStarted' : 'foundRunning'];
  for (;;) {
    const network = await modem.network();
    if (network.registered || clock.monotonicMs() >= deadlineMs) return network;
    await sleep(clock, 1_000);
  }
}

function registrationFinding(config: ModemConfig, modem: Modem, network: Network): Finding {
  const { name, operator, plmns } = config;
  const owner = wrongSim(network, modem.identity.imsi, config, true);
  const where = `${network.plmn ?? 'its network'} (${network.rat ?? ''})`;
  if (owner !== null)
    return failure(name, `its SIM belongs to network ${owner}, not to ${operator}. Check SIMs and ports`);
  switch (standingOf(network, plmns)) {
    case 'registered':
      return ok(name, `registered on ${where}`);
    case 'foreign':
      return failure(
        name,
        `registered on ${where}, which is not in plmns (${plmns.join(', ')}). Check operator and plmns`,
      );
    case 'none':
      return failure(
        name,
        network.denied
          ? 'registration is denied. Check that the subscription is active'
          : 'not registered. Check the antenna, rat, and the coverage here',
      );
  }
}

async function levelFinding({ name, plmns }: ModemConfig, modem: Modem, network: Network): Promise<Finding> {
  const { rat, levelDbm, accessMinDbm, accessMinSource, levelScope, droppedRows } = (
    await readLevel(modem, network, plmns)
  ).level;
  if (levelDbm === null)
    return failure(name, 'its cell report gives no level of the operator. Check dialect, and save a --trace');
  const threshold =
    accessMinDbm === null ? 'no access threshold' : `access threshold ${accessMinDbm} dBm (${accessMinSource ?? ''})`;
  const text = `level ${levelDbm} dBm on ${rat ?? ''}, ${threshold}, ${levelScope === 'serving' ? 'serving cell only' : 'neighbours included'}`;
  return droppedRows
    ? warning(name, `${text}; ${droppedRows} rows could not be parsed. Save a --trace`)
    : ok(name, text);
}

async function* testCalls({ clock, config, journal }: ModemCheck, modem: Modem): Findings {
  const kinds: CallKind[] = config.answerNumber ? ['access', 'calibration'] : ['access'];
  let nextMs = 0;
  for (const kind of kinds) {
    await sleep(clock, nextMs - clock.monotonicMs());
    const before = await prepare(modem, kind, config.plmns);
    const { result, fault } = await placeCall({
      modem,
      config,
      kind,
      before,
      stay: null,
      nap: new Nap(clock),
      isStopping: () => false,
      voiceProven: isVoiceProven(journal, modem.identity),
      onReleased: (dialledMs) => (nextMs = earliestDialMs(dialledMs, clock.monotonicMs())),
    });
    const { reason, setupMs, dialRat, rat, detail } = result;
    if (dialRat === 'lte' && setupMs != null) await proveVoice(journal, modem.identity);
    const call = `${kind === 'access' ? 'accessibility' : 'calibration'} call from ${dialRat ?? 'no network'}`;
    const fallback = rat && dialRat && rat !== dialRat ? `, falling back to ${rat}` : '';
    if (reason === 'ringback') yield ok(config.name, `${call}: it rang after ${setupMs ?? 0} ms${fallback}`);
    else if (reason === 'held') yield ok(config.name, `${call}: held for a minute${fallback}`);
    else if (reason === 'answered')
      yield warning(config.name, `${call}: answered with no ringing. Turn off voicemail and diversion on that line`);
    else
      yield failure(
        config.name,
        `${call}: ${reason}${detail ? ` (${detail})` : ''}. ${CALL_REMEDIES[reason] ?? 'Check the number and the coverage here'}`,
      );
    if (fault) throw fault;
  }
}

export async function* checkModem(check: ModemCheck): Findings {
  const { clock, config, journal } = check;
  const { name } = config;
  let channel: AtChannel | undefined;
  try {
    channel = await AtChannel.open(check.openLink, clock, check.trace);
    const session = new Session(channel, clock);
    const found = await identify(session, config.dialect);
    const model = `${found.manufacturer} ${found.model}, IMEI ${found.imei}`;
    if (found.dialect !== standard || config.dialect) yield ok(name, `${model}, dialect ${found.dialect.name}`);
    else
      yield warning(
        name,
        `${model} is an unknown modem. It runs on the plain 3GPP fallback, which sees the serving cell only`,
      );

    const modem = await setUp(session, { rat: config.rat, pin: rememberedPin(journal, config) }, found);
    yield ok(name, 'the SIM is ready');
    if (!(await modem.line.isFree())) await modem.line.hangUp();
    const network = await awaitNetwork(modem);
    const registration = registrationFinding(config, modem, network);
    yield registration;
    if (registration.verdict === 'FAIL') return;
    yield await levelFinding(config, modem, network);
    if (check.placesCalls) yield* testCalls(check, modem);
    else if (network.rat === 'lte' && !isVoiceProven(journal, modem.identity)) {
      yield warning(name, 'no call has rung from LTE yet, so its failures there would be void. Run again with --call');
    }
  } catch (error) {
    yield failure(name, messageOf(error));
  } finally {
    await channel?.close();
  }
}
