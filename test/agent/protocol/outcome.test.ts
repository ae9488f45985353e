import { describe, expect, it } from 'vitest';
import { reasonOf, type CallFacts } from '../../../agent/protocol/outcome.ts';
import { OUTCOME_OF_REASON } from '../../../agent/protocol/record.ts';

// From the outcome table and "Whose fault it was" of docs/protocol.md.
const BUSY = { code: 17, blames: 'line' };
const CONGESTION = { code: 34, blames: 'network' };
const NO_FUNDS = { blames: 'subscription' };
const NO_SIM = { blames: 'equipment' };
const NO_SERVICE = { blames: 'network', noService: true };
const NORMAL = { code: 16, blames: null };
const NO_ANSWER = { code: 19, blames: null };

describe('the outcome table', () => {
  const facts = ({ ending = 'cleared', setupMs = null, answerMs = null, ...changes }): CallFacts => ({
    call: { ending, setupMs, answerMs },
    faulty: false,
    servedBefore: true,
    servedAfter: true,
    strayed: false,
    refused: false,
    voiceUnproven: false,
    result: ending === 'cleared' ? 'NO CARRIER' : null,
    cause: null,
    ...changes,
  });
  const unserved = { servedBefore: false, servedAfter: false };

  it.each([
    [{ ending: 'rang', setupMs: 4_000, faulty: true }, 'success ringback'],
    [{ ending: 'rang', setupMs: 4_000, servedBefore: false }, 'success ringback'],
    [{ ending: 'rang', setupMs: 4_000, ...unserved, strayed: true }, 'void foreign-network'],
    [{ ending: 'timeout' }, 'failure timeout'],
    [{ ending: 'timeout', servedAfter: false }, 'failure timeout'],
    [{ ending: 'timeout', ...unserved }, 'failure no-service'],
    [{ ending: 'timeout', faulty: true }, 'void equipment'],
    [{}, 'failure rejected'],
    [{ cause: CONGESTION }, 'failure rejected'],
    [{ cause: BUSY }, 'void busy'],
    [{ result: 'BUSY' }, 'void busy'],
    [{ result: 'BUSY', cause: CONGESTION }, 'failure rejected'],
    [{ cause: BUSY, ...unserved }, 'failure no-service'],
    [{ cause: NO_FUNDS, ...unserved }, 'failure no-service'],
    [{ cause: NO_FUNDS }, 'void subscription'],
    [{ result: 'NO DIALTONE' }, 'failure no-service'],
    [{ result: '+CME ERROR: 30' }, 'failure no-service'],
    [{ result: 'ERROR', ...unserved }, 'failure no-service'],
    [{ result: 'ERROR', cause: CONGESTION }, 'failure rejected'],
    [{ result: 'ERROR', cause: NORMAL }, 'void equipment'],
    [{ cause: CONGESTION, voiceUnproven: true }, 'void voice-unproven'],
    [{ cause: BUSY, voiceUnproven: true }, 'void busy'],
    [{ setupMs: 4_000, answerMs: 6_000, cause: NORMAL, voiceUnproven: true }, 'failure dropped'],
    [{ setupMs: 4_000, cause: CONGESTION }, 'failure dropped'],
    [{ setupMs: 4_000, cause: NO_ANSWER }, 'void unanswered'],
    [{ ending: 'interrupted' }, 'void interrupted'],
    [{ ending: 'fault' }, 'void equipment'],
    [{ ending: 'timeout', voiceUnproven: true }, 'void voice-unproven'],
    [{ ...unserved, voiceUnproven: true }, 'void voice-unproven'],
    [{ ...unserved, strayed: true }, 'failure no-service'],
    [{ result: 'BUSY', servedBefore: false }, 'void busy'],
    [{ result: 'ERROR' }, 'void equipment'],
    [{ result: '+CME ERROR: 257' }, 'void subscription'],
    [{ result: '+CME ERROR:30' }, 'failure no-service'],
    [{ result: '+CME ERROR:257' }, 'void subscription'],
    [{ result: '+CME ERROR: 300' }, 'void equipment'],
    [{ result: 'ERROR', cause: BUSY }, 'void busy'],
    [{ cause: BUSY, servedBefore: false }, 'failure no-service'],
    [{ result: 'BUSY', servedAfter: false }, 'void busy'],
    [{ cause: CONGESTION, servedAfter: false }, 'failure rejected'],
    [{ setupMs: 4_000, answerMs: 6_000, cause: BUSY }, 'failure dropped'],
    [{ setupMs: 4_000, cause: BUSY }, 'void busy'],
    [{ ending: 'held', setupMs: 4_000, faulty: true }, 'void equipment'],
    [{ ending: 'held', setupMs: 4_000 }, 'success held'],
    [{ faulty: true }, 'void equipment'],
    [{ cause: NORMAL }, 'failure rejected'],
    [{ cause: NORMAL, result: 'BUSY' }, 'void busy'],
    [{ cause: NO_SIM }, 'void equipment'],
    [{ cause: NO_SERVICE }, 'failure no-service'],
    [{ result: 'ERROR', cause: NO_SERVICE }, 'failure no-service'],
    [{ result: 'ERROR', cause: NO_FUNDS }, 'void subscription'],
    [{ result: '+CME ERROR: no network service' }, 'failure no-service'],
    [{ servedAfter: false }, 'failure no-service'],
    [{ ...unserved, refused: true }, 'void subscription'],
    [{ ending: 'timeout', cause: BUSY }, 'void busy'],
    [{ ending: 'timeout', cause: NO_FUNDS }, 'void subscription'],
    [{ ending: 'timeout', cause: CONGESTION }, 'failure timeout'],
    [{ setupMs: 4_000, answerMs: 6_000, cause: NO_FUNDS }, 'void subscription'],
    [{ setupMs: 4_000, answerMs: 6_000, cause: NO_SIM }, 'void equipment'],
    [{ setupMs: 4_000, result: 'NO ANSWER' }, 'void unanswered'],
    [{ setupMs: 4_000, result: 'NO ANSWER', cause: CONGESTION }, 'failure dropped'],
    [{ setupMs: 4_000, result: 'BUSY' }, 'void busy'],
    [{ setupMs: 4_000, result: 'BUSY', cause: CONGESTION }, 'failure dropped'],
    [{ setupMs: 4_000 }, 'failure dropped'],
    [{ result: null }, 'failure rejected'],
  ])('%j is %s', (changes, verdict) => {
    const reason = reasonOf(facts(changes));
    expect(`${OUTCOME_OF_REASON[reason]} ${reason}`).toBe(verdict);
  });
});
