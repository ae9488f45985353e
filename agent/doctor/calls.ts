import type { ModemConfig } from '../../config/unit.ts';
import { Nap, sleep } from '../../hal/clock.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { Network } from '../../hal/modem/registration.ts';
import type { BeforeDial } from '../cycle/call-result.ts';
import { Caller, type PlacedCall } from '../cycle/caller.ts';
import type { SimMemory } from '../cycle/sim-memory.ts';
import type { CallKind } from '../protocol/call.ts';
import type { Reason } from '../protocol/record.ts';
import { earliestDialMs } from '../protocol/rules.ts';
import { isProven, type OpenWays } from '../protocol/voice.ts';
import { failure, ok, warning, type Finding, type Findings } from './finding.ts';

const CALL_REMEDIES: Readonly<Partial<Record<Reason, string>>> = {
  busy: 'The line is busy: give each modem a line of its own',
  subscription: 'Check the number, and that the subscription allows voice calls',
  unanswered: 'The line must answer by itself within 20 s',
  dropped: 'The line must stay off the hook for over a minute. If it does, try again at a stronger level',
};

function remedyOf({ dialect }: Modem, ways: OpenWays | null, { result: { reason }, fault }: PlacedCall): string {
  const older = dialect.capabilities.rats.filter((rat) => rat !== 'lte').map((rat) => `"${rat}"`);
  const mayLackVolte = `This modem or SIM may lack VoLTE. Load the operator's VoLTE profile, or set rat to ${older.join(' or ')}`;
  if (reason === 'voice-unproven') {
    return ways?.registered
      ? 'VoLTE is registered, so the network may be at fault. Try again, here and elsewhere'
      : mayLackVolte;
  }
  if (reason !== 'equipment') return CALL_REMEDIES[reason] ?? 'Check the number and the coverage here';
  if (fault) return "Check the modem's supply, which must give 2 A in bursts";
  return ways && !ways.registered
    ? mayLackVolte
    : 'Restart the modem, and check that its firmware is one that makes voice calls';
}

const UNJUDGED = 'Without it, road with 4G alone cannot be judged';
const GET_REGISTERED =
  "Check that the subscription includes VoLTE, and ask the modem's maker for a firmware or a profile for this operator";

function volteFinding(name: string, { dialect }: Modem, { enabled, registered }: OpenWays): Finding {
  const switchOn = dialect.volte?.switchOn;
  const tryOn = switchOn ? `Send ${switchOn} from a terminal, and restart the modem` : 'See its manual to switch it on';
  if (registered) return ok(name, 'VoLTE is switched on and registered');
  if (enabled === false) return warning(name, `VoLTE is switched off. ${UNJUDGED}. ${tryOn}`);
  if (registered === false) {
    return enabled
      ? warning(name, `VoLTE is switched on, but not registered. ${UNJUDGED}. ${GET_REGISTERED}`)
      : warning(name, `VoLTE is not registered, and may be switched off. ${UNJUDGED}. ${tryOn}. ${GET_REGISTERED}`);
  }
  const state = enabled
    ? 'VoLTE is switched on, but the modem does not say whether it is registered'
    : 'the modem says nothing of VoLTE';
  const canLift = dialect.ratLock?.values.auto !== undefined;
  const proof = canLift
    ? 'run --call once with rat = "lte", which leaves a call no other way'
    : 'run --call where the operator has 4G alone';
  return warning(name, `${state}. To prove it, ${proof}`);
}

function wayText({ way, network }: PlacedCall): string {
  if (way === undefined) return '';
  if (way === null) return ', by VoLTE or by falling back: the modem does not tell, so only falling back is proven';
  if (way === 'volte') return ', by VoLTE';
  return `, falling back to ${network?.rat === 'gsm' || network?.rat === 'umts' ? network.rat : '2G or 3G'}`;
}

function callFinding(
  name: string,
  modem: Modem,
  kind: CallKind,
  { network: from, ways }: BeforeDial,
  placed: PlacedCall,
): Finding {
  const { reason, setupMs, detail } = placed.result;
  const call = `${kind === 'access' ? 'accessibility' : 'calibration'} call from ${from.rat ?? 'no network'}`;
  if (reason === 'ringback') return ok(name, `${call}: it rang after ${setupMs ?? 0} ms${wayText(placed)}`);
  if (reason === 'held') return ok(name, `${call}: held for a minute${wayText(placed)}`);
  if (reason === 'answered') {
    return warning(
      name,
      `${call}: answered with no ringing${wayText(placed)}. Turn off voicemail and diversion on that line`,
    );
  }
  return failure(name, `${call}: ${reason}${detail ? ` (${detail})` : ''}. ${remedyOf(modem, ways, placed)}`);
}

/** Says how a call would leave a registered modem, and with `placesCalls` tries one of each kind. */
export async function* checkCalls(
  config: ModemConfig,
  modem: Modem,
  sim: SimMemory,
  network: Network,
  placesCalls: boolean,
): Findings {
  const { clock } = modem.session;
  let nextMs = 0;
  const onReleased = (dialledMs: number): void => void (nextMs = earliestDialMs(dialledMs, clock.monotonicMs()));
  const caller = new Caller({ config, sim, loop: { nap: new Nap(clock), isStopping: () => false }, onReleased }, modem);

  const ways = await caller.openWays(network);
  if (ways?.registered === null && sim.proofs.includes('volte'))
    yield ok(config.name, 'an earlier call has rung by VoLTE');
  else if (ways) yield volteFinding(config.name, modem, ways);
  else if (config.rat === 'auto' && modem.dialect.capabilities.rats.includes('lte')) {
    yield warning(config.name, 'it is not on LTE here, so VoLTE cannot be checked. Try again where there is 4G');
  }
  if (!placesCalls) {
    if (!ways || isProven(ways, sim.proofs)) return;
    return yield warning(
      config.name,
      'no call has rung from LTE yet by the way that is open here, so its failures would be void. Run again with --call',
    );
  }

  const kinds: CallKind[] = config.answerNumber ? ['access', 'calibration'] : ['access'];
  for (const kind of kinds) {
    await sleep(clock, nextMs - clock.monotonicMs());
    const before = await caller.prepare(kind);
    const placed = await caller.place(kind, before, null);
    yield callFinding(config.name, modem, kind, before, placed);
    if (placed.fault) throw placed.fault;
  }
}
