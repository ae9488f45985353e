import type { VoiceCall } from '../../hal/modem/call.ts';
import type { ReleaseCause } from '../../hal/modem/causes/release-cause.ts';
import type { ModemFault } from '../../hal/modem/fault.ts';
import type { Network } from '../../hal/modem/registration.ts';
import type { CallKind, CallOver } from '../protocol/call.ts';
import { causeOfCall, nextHeld, type HeldCause } from '../protocol/cause.ts';
import { standingOf } from '../protocol/network.ts';
import { reasonOf } from '../protocol/outcome.ts';
import { isProven, needsProof, wayTaken, type OpenWays, type Way } from '../protocol/voice.ts';
import type { LevelRead } from './level-read.ts';
import type { TurnResult } from './turn-record.ts';

// From all that was read around one call to its result. It does no I/O.

/** What is asked of the modem in the moment before a dial. */
export interface BeforeDial {
  readonly network: Network;
  /** Null on 2G and 3G. */
  readonly ways: OpenWays | null;
  /** Why registration was denied, if it was. A dial with no service may replace that cause. */
  readonly denial: ReleaseCause | null;
  /** For a calibration call, in case the read after it gives no level. */
  readonly levelRead: LevelRead | null;
}

/** What could be learned after the call before the modem failed, if it did. */
export interface AfterCall {
  isSound?: boolean;
  releaseMs?: number;
  cause?: ReleaseCause | null;
  /** Read before the hang-up, for a call that rang although it was dialled with no service. */
  ringNetwork?: Network;
  network?: Network;
  levelRead?: LevelRead;
  fault?: ModemFault;
}

export interface CallStory {
  readonly kind: CallKind;
  readonly plmns: readonly string[];
  readonly before: BeforeDial;
  readonly dialMs: number;
  readonly call: Pick<VoiceCall, 'announcedEndMs' | 'result' | 'lateNews'>;
  readonly over: CallOver;
  readonly after: AfterCall;
}

/** What earlier calls have taught. */
export interface Known {
  readonly held: HeldCause;
  readonly proofs: readonly Way[];
  readonly isRefused: boolean;
}

export interface Judged extends Pick<Known, 'held' | 'isRefused'> {
  readonly result: TurnResult;
  /** For a call that rang from LTE or 5G on the operator's network. Null where the modem does not tell. */
  readonly way?: Way | null;
}

// The list of calls is read at least once a second.
const UNWATCHED_MS = 2_000;

/** Why a call cannot be judged although the modem is sound, if it cannot. */
function blindSpot({ before, dialMs, call: { lateNews }, over, after }: CallStory): string | null {
  if (over.setupMs !== null && !before.network.registered && !after.ringNetwork) {
    return 'it rang, but the modem failed before it could say on which network';
  }
  if (!lateNews || dialMs + over.endMs - lateNews.unseenSinceMs <= UNWATCHED_MS) return null;
  const mayHaveRung = over.ending === 'timeout' && lateNews.event !== 'ended';
  const mayHaveDropped = over.ending === 'held' && lateNews.event === 'ended';
  return mayHaveRung || mayHaveDropped
    ? 'the modem did not answer while the call changed, so its time is unknown'
    : null;
}

/** The level is read after the release. If that gives none, a reading from before the dial stands. */
function levelOf({ before, after }: CallStory): Partial<TurnResult> | undefined {
  const hasLevel = (read?: LevelRead | null): read is LevelRead => read?.level.levelDbm != null;
  if (hasLevel(after.levelRead) || !hasLevel(before.levelRead)) return after.levelRead?.level;
  return { ...before.levelRead.level, levelBeforeDial: true };
}

/** For a modem that is not registered afterwards: whether the SIM was refused, and on whose cell. */
function refusalOf({ plmns, before, after }: CallStory, held: HeldCause): { byOperator: boolean; by?: string | null } {
  const camped = after.levelRead?.campedPlmn ?? null;
  const isDenied = after.network?.denied ?? before.network.denied;
  const namesSim = [before.denial, held.cause].some((cause) => cause?.refusesIdentity);
  // Some modems stop saying "denied" and go idle. The cause must then have come on this network, not on an earlier one.
  const byOperator = namesSim && camped === plmns[0] && (isDenied || held.onOwnCell);
  return byOperator || (isDenied && (namesSim || camped !== null)) ? { byOperator, by: camped } : { byOperator };
}

const AT_ONCE_MS = 2_000;

/** A modem may be late to give notice of a site with LTE alone. A call that ends at once shows it in the next reading. */
function waysAtDial({ before: { ways }, dialMs, call, over, after: { network } }: CallStory): OpenWays | null {
  const endMs = Math.min(over.endMs, (call.announcedEndMs ?? Infinity) - dialMs);
  const endedAtOnce = over.setupMs === null && endMs <= AT_ONCE_MS;
  const lostCircuit = network?.registered && needsProof(network) && !network.circuit;
  return ways && endedAtOnce && lostCircuit ? { ...ways, circuit: false } : ways;
}

export function judgeCall(story: CallStory, known: Known): Judged {
  const { kind, plmns, before, dialMs, call, over, after } = story;
  const servedBefore = standingOf(before.network, plmns) === 'registered';
  const standingAfter = standingOf(after.network ?? before.network, plmns);
  // The registration can lag behind what the modem says of its cell.
  const servedAfter = standingAfter === 'registered' && !after.levelRead?.lacksService;

  // Some modems end a call with no result code at all.
  const resultCode = over.ending === 'cleared' ? (call.result ?? 'NO CARRIER') : null;
  const camped = after.levelRead?.campedPlmn ?? null;
  const onOwnCell = servedAfter || (camped === null ? servedBefore : camped === plmns[0]);
  // A refusal that the operator has taken back says nothing of later calls.
  const earlier = known.isRefused && servedBefore ? { ...known.held, onOwnCell: false } : known.held;
  const read = {
    cause: after.cause ?? null,
    cameWith: resultCode ?? over.ending,
    onOwnCell,
    rang: over.setupMs !== null,
  };
  const held = nextHeld(earlier, read);
  const cause = causeOfCall(earlier, read, { before: servedBefore, after: servedAfter });

  const refusal = standingAfter === 'none' ? refusalOf(story, held) : null;
  const isRefused = refusal !== null && (refusal.byOperator || (known.isRefused && !servedBefore));
  const unknown = blindSpot(story);
  const ways = waysAtDial(story);
  const reason = reasonOf({
    call: unknown ? { ...over, ending: 'fault' } : over,
    faulty: !after.isSound,
    servedBefore,
    servedAfter,
    strayed:
      !servedBefore && [after.ringNetwork, after.network].some((seen) => seen && standingOf(seen, plmns) === 'foreign'),
    refused: isRefused,
    voiceUnproven: ways !== null && !isProven(ways, known.proofs),
    result: resultCode,
    cause,
  });

  const hasFailed = over.ending === 'cleared' || (over.ending === 'timeout' && reason !== 'timeout');
  const report = refusal?.by === undefined ? cause : (before.denial ?? held.cause);
  const said = [hasFailed && call.result, hasFailed && report?.text, after.fault?.message, unknown];
  const detail = said.filter(Boolean).join('; ').slice(0, 200);
  const { rat, plmn } = before.network;
  const result: TurnResult = {
    reason,
    setupMs: over.setupMs === null ? null : Math.round(over.setupMs),
    ...levelOf(story),
    dialRat: rat === 'nr' ? null : rat,
    dialPlmn: plmn,
    ...(ways && { ims: ways.registered, circuit: ways.circuit }),
    ...(refusal?.by !== undefined && { refusedBy: refusal.by }),
    ...(hasFailed && cause && { cause: cause.code }),
    ...(detail && { detail }),
    releaseMs: after.releaseMs === undefined ? null : Math.round(after.releaseMs - dialMs),
    ...(kind === 'calibration' && over.answerMs !== null && { heldMs: Math.round(over.endMs - over.answerMs) }),
  };
  return { result, held, isRefused, ...(ways && read.rang && { way: wayTaken(ways, after.network?.rat ?? null) }) };
}
