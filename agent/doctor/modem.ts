import { readLevel } from '../cycle/level-read.ts';
import { rememberedPin, SimMemory } from '../cycle/sim-memory.ts';
import type { Journal } from '../journal.ts';
import { standingOf, wrongSim } from '../protocol/network.ts';
import type { ModemConfig } from '../../config/unit.ts';
import { sleep, type Clock } from '../../hal/clock.ts';
import { messageOf } from '../../hal/errors.ts';
import type { OpenLink } from '../../hal/link.ts';
import { AtChannel } from '../../hal/modem/at-channel.ts';
import { standard } from '../../hal/modem/dialects/standard.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { Network } from '../../hal/modem/registration.ts';
import { Session } from '../../hal/modem/session.ts';
import { identify, setUp } from '../../hal/modem/setup.ts';
import type { Tracer } from '../../hal/modem/trace.ts';
import { checkCalls } from './calls.ts';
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

async function awaitNetwork(modem: Modem): Promise<Network> {
  const { clock, justStarted } = modem.session;
  const deadlineMs = clock.monotonicMs() + REGISTRATION_WAIT_MS[justStarted ? 'justStarted' : 'foundRunning'];
  for (;;) {
    const network = await modem.network();
    if (network.registered || clock.monotonicMs() >= deadlineMs) return network;
    await sleep(clock, 1_000);
  }
}

function registrationFinding(config: ModemConfig, modem: Modem, network: Network, denial?: string): Finding {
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
          ? `registration is denied${denial ? ` (${denial})` : ''}. Check that the subscription is active, and that the operator has coverage here: a rival denies it too`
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

    const modem = await setUp(
      session,
      { rat: config.rat, gps: config.gps, pin: rememberedPin(journal, config) },
      found,
    );
    yield ok(name, 'the SIM is ready');
    yield* modem.warnings.map((text) => warning(name, text));
    if (!(await modem.line.isFree())) await modem.line.hangUp();
    const network = await awaitNetwork(modem);
    const denial = network.denied ? await modem.releaseCause() : null;
    const registration = registrationFinding(config, modem, network, denial?.text);
    yield registration;
    if (registration.verdict === 'FAIL') return;
    yield await levelFinding(config, modem, network);
    yield* checkCalls(config, modem, new SimMemory(journal, modem.identity), network, check.placesCalls);
  } catch (error) {
    yield failure(name, messageOf(error));
  } finally {
    await channel?.close();
  }
}
