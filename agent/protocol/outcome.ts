import type { ReleaseCause } from '../../hal/modem/causes/release-cause.ts';
import type { CallOver } from './call.ts';
import { OUTCOME_OF_REASON, type Reason } from './record.ts';

/** What is known of a call once it has been released. */
export interface CallFacts {
  readonly call: Pick<CallOver, 'ending' | 'setupMs' | 'answerMs'>;
  /** The modem failed before its radio and its SIM could be found sound. A later fault does not change the outcome. */
  readonly faulty: boolean;
  /** Registered on the operator's network when dialling, and after the release. */
  readonly servedBefore: boolean;
  readonly servedAfter: boolean;
  /** It had no service at dialling, and was on a foreign network afterwards. */
  readonly strayed: boolean;
  /** The operator has refused this SIM or IMEI, and has not registered it since. */
  readonly refused: boolean;
  /** Dialled from LTE or 5G, and this modem and SIM have never made a call ring by the way that was open. */
  readonly voiceUnproven: boolean;
  /** BUSY, NO CARRIER and the like, or the error with which the modem refused to dial. */
  readonly result: string | null;
  /** Null unless it stands for this call. */
  readonly cause: Pick<ReleaseCause, 'code' | 'blames' | 'noService'> | null;
}

// Call control, 3GPP TS 24.008 annex H.
const NO_ANSWER = 19;

/** 3GPP TS 27.007 errors 30 to 32: no network, network timeout, emergency calls only. */
const NO_NETWORK_ERROR = /: ?3[0-2]$|no network|network timeout|emergency/i;
const BARRED_ERROR = /: ?257$|barred/i;

const REASON_OF_BLAME = {
  network: 'rejected',
  line: 'busy',
  subscription: 'subscription',
  equipment: 'equipment',
} as const;

/** Null where the cause says nothing, and the result code decides. */
function reasonOfCause({ cause }: CallFacts): Reason | null {
  if (cause?.noService) return 'no-service';
  return cause?.blames ? REASON_OF_BLAME[cause.blames] : null;
}

/** The modem answered the dial with an error. Unless it blames the network, the call never left the van. */
function reasonOfError(error: string, facts: CallFacts): Reason {
  if (NO_NETWORK_ERROR.test(error) || !facts.servedAfter) return 'no-service';
  return BARRED_ERROR.test(error) ? 'subscription' : (reasonOfCause(facts) ?? 'equipment');
}

function reasonBeforeRinging(facts: CallFacts): Reason {
  const { call, result, servedBefore, servedAfter } = facts;
  if (facts.refused) return 'subscription';
  const foundService = servedAfter && result === 'BUSY';
  if (!servedBefore && !foundService) return 'no-service';
  if (result?.includes('ERROR')) return reasonOfError(result, facts);
  const byCause = reasonOfCause(facts);
  // The network may play a tone or a message and leave the call up, so that only the cause tells it from silence.
  if (call.ending === 'timeout') return byCause === 'busy' || byCause === 'subscription' ? byCause : 'timeout';
  if (byCause) return byCause;
  if (result === 'BUSY') return 'busy';
  return servedAfter && !result?.startsWith('NO DIAL') ? 'rejected' : 'no-service';
}

/** A calibration call that rang, and was cleared before its minute was over. */
function reasonAfterRinging(facts: CallFacts): Reason {
  const { call, result, cause } = facts;
  const byCause = reasonOfCause(facts);
  if (byCause === 'subscription' || byCause === 'equipment') return byCause;
  if (call.answerMs !== null) return 'dropped';
  if (cause?.code === NO_ANSWER || (!byCause && result === 'NO ANSWER')) return 'unanswered';
  return byCause === 'busy' || (!byCause && result === 'BUSY') ? 'busy' : 'dropped';
}

/** The outcome table: a network failure always counts, an equipment failure never does. */
export function reasonOf(facts: CallFacts): Reason {
  const { ending, setupMs } = facts.call;
  // A success on another operator's network is not this one's.
  if (facts.strayed && setupMs !== null) return 'foreign-network';
  if (ending === 'rang') return 'ringback';
  if (ending === 'fault') return 'equipment';
  // A modem that has died says nothing, and so seems to hold its call as well as to time out.
  if (facts.faulty && ['held', 'timeout', 'cleared'].includes(ending)) return 'equipment';
  if (ending !== 'timeout' && ending !== 'cleared') return ending;
  if (setupMs !== null) return reasonAfterRinging(facts);
  const reason = reasonBeforeRinging(facts);
  return facts.voiceUnproven && OUTCOME_OF_REASON[reason] === 'failure' ? 'voice-unproven' : reason;
}
