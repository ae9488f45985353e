import type { CallOver } from './call.ts';
import type { Reason } from './record.ts';

/** What is known of a call once it has been released. */
export interface CallFacts {
  readonly call: Pick<CallOver, 'ending' | 'setupMs' | 'answerMs'>;
  /** The modem failed during the call, or before its end could be checked. */
  readonly faulty: boolean;
  /** Registered on the operator's network when dialling, and after the release. */
  readonly servedBefore: boolean;
  readonly servedAfter: boolean;
  /** It had no service at dialling, and was on a foreign network afterwards. */
  readonly strayed: boolean;
  /** Dialled on LTE, with a modem and SIM that have never made a call ring from there. */
  readonly voiceUnproven: boolean;
  /** BUSY, NO CARRIER and the like, or the error with which the modem refused to dial. */
  readonly result: string | null;
  readonly cause: number | null;
  /** The modem gave this same cause report last time, so it may be that of an earlier call. */
  readonly causeRepeated: boolean;
}

// Call control causes, 3GPP TS 24.008 annex H.
const USER_BUSY = 17;
const NO_ANSWER = 19;
const NORMAL_CLEARING = [16, 31];
/** Unassigned number, barring, number changed, bad number, not subscribed, barred group, not authorised, no credit. */
const SUBSCRIPTION = [1, 8, 22, 28, 50, 55, 57, 68];

/** 3GPP TS 27.007 errors 30 to 32: no network, network timeout, emergency calls only. */
const NO_NETWORK_ERROR = /: ?3[0-2]$|no network|network timeout|emergency/i;
const BARRED_ERROR = /: ?257$|barred/i;

function reasonOfCause(cause: number | null, result: string | null): Reason {
  if (cause === null) return result === 'BUSY' ? 'busy' : 'rejected';
  if (cause === USER_BUSY) return 'busy';
  return SUBSCRIPTION.includes(cause) ? 'subscription' : 'rejected';
}

/** The modem answered the dial with an error. Unless it blames the network, the call never left the van. */
function reasonOfRefusal(result: string, { cause, causeRepeated, servedAfter }: CallFacts): Reason {
  if (NO_NETWORK_ERROR.test(result) || !servedAfter) return 'no-service';
  if (BARRED_ERROR.test(result)) return 'subscription';
  if (cause === null || NORMAL_CLEARING.includes(cause)) return 'equipment';
  // A repeated cause may be stale. It can still make the attempt count, but not excuse it as busy.
  const reason = reasonOfCause(cause, result);
  return causeRepeated && reason === 'busy' ? 'equipment' : reason;
}

function reasonBeforeRinging(facts: CallFacts): Reason {
  const { call, result, servedBefore, servedAfter } = facts;
  const foundService = servedAfter && result === 'BUSY';
  if (!servedBefore && !foundService) return 'no-service';
  if (call.ending === 'timeout') return 'timeout';
  if (result?.includes('ERROR')) return reasonOfRefusal(result, facts);
  // A call that never reached the network leaves the cause of an earlier one.
  const foundNoNetwork = !servedAfter || result?.startsWith('NO DIAL');
  const cause = facts.causeRepeated && foundNoNetwork ? null : facts.cause;
  if (cause === null && result !== 'BUSY' && foundNoNetwork) return 'no-service';
  return reasonOfCause(cause, result);
}

/** The outcome table: a network failure always counts, an equipment failure never does. */
export function reasonOf(facts: CallFacts): Reason {
  const { ending, setupMs, answerMs } = facts.call;
  // A success on another operator's network is not this one's.
  if (facts.strayed && setupMs !== null) return 'foreign-network';
  if (ending === 'rang') return 'ringback';
  if (ending === 'fault') return 'equipment';
  if (ending !== 'timeout' && ending !== 'cleared') return ending;
  if (facts.faulty) return 'equipment';
  if (setupMs !== null) {
    if (answerMs !== null) return 'dropped';
    if (facts.cause === NO_ANSWER) return 'unanswered';
    const reason = reasonOfCause(facts.causeRepeated ? null : facts.cause, facts.result);
    return reason === 'rejected' ? 'dropped' : reason;
  }
  const reason = reasonBeforeRinging(facts);
  const isFailure = reason === 'timeout' || reason === 'rejected' || reason === 'no-service';
  return isFailure && facts.voiceUnproven ? 'voice-unproven' : reason;
}
