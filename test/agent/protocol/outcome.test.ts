import { describe, expect, it } from 'vitest';
import { reasonOf, type CallFacts } from '../../../agent/protocol/outcome.ts';
import { OUTCOME_OF_REASON } from '../../../agent/protocol/record.ts';

describe('the outcome table', () => {
  const facts = ({ ending = 'cleared', setupMs = null, answerMs = null, ...changes }): CallFacts => ({
    call: { ending, setupMs, answerMs },
    faulty: false,
    servedBefore: true,
    servedAfter: true,
    strayed: false,
    voiceUnproven: false,
    result: 'NO CARRIER',
    cause: null,
    causeRepeated: false,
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
    [{ cause: 42 }, 'failure rejected'],
    [{ cause: 21 }, 'failure rejected'],
    [{ result: 'ERROR', cause: 21 }, 'failure rejected'],
    [{ setupMs: 4_000, cause: 21 }, 'failure dropped'],
    [{ cause: 17 }, 'void busy'],
    [{ result: 'BUSY' }, 'void busy'],
    [{ result: 'BUSY', cause: 34 }, 'failure rejected'],
    [{ cause: 17, causeRepeated: true }, 'void busy'],
    [{ cause: 17, causeRepeated: true, servedAfter: false }, 'failure no-service'],
    [{ cause: 17, ...unserved }, 'failure no-service'],
    [{ cause: 8, ...unserved }, 'failure no-service'],
    [{ cause: 1 }, 'void subscription'],
    [{ result: 'NO DIALTONE', cause: 17, causeRepeated: true }, 'failure no-service'],
    [{ result: 'NO DIALTONE' }, 'failure no-service'],
    [{ result: '+CME ERROR: 30' }, 'failure no-service'],
    [{ result: 'ERROR', ...unserved }, 'failure no-service'],
    [{ result: 'ERROR', cause: 34 }, 'failure rejected'],
    [{ result: 'ERROR', cause: 16 }, 'void equipment'],
    [{ cause: 41, voiceUnproven: true }, 'void voice-unproven'],
    [{ cause: 17, voiceUnproven: true }, 'void busy'],
    [{ setupMs: 4_000, answerMs: 6_000, cause: 16, voiceUnproven: true }, 'failure dropped'],
    [{ setupMs: 4_000, cause: 41 }, 'failure dropped'],
    [{ setupMs: 4_000, cause: 19 }, 'void unanswered'],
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
    [{ result: 'ERROR', cause: 17 }, 'void busy'],
    [{ result: 'ERROR', cause: 17, causeRepeated: true }, 'void equipment'],
    [{ cause: 17, servedBefore: false }, 'failure no-service'],
    [{ result: 'BUSY', servedAfter: false }, 'void busy'],
    [{ cause: 42, servedAfter: false }, 'failure rejected'],
    [{ setupMs: 4_000, answerMs: 6_000, cause: 17 }, 'failure dropped'],
    [{ setupMs: 4_000, cause: 17 }, 'void busy'],
    [{ result: null }, 'failure rejected'],
  ])('%j is %s', (changes, verdict) => {
    const reason = reasonOf(facts(changes));
    expect(`${OUTCOME_OF_REASON[reason]} ${reason}`).toBe(verdict);
  });

  it('voids a cleared call for a busy line, the number or the subscription, and for no other cause', () => {
    const causes = Array.from({ length: 127 }, (_, index) => index + 1);
    const voided = causes.filter((cause) => OUTCOME_OF_REASON[reasonOf(facts({ cause }))] !== 'failure');
    expect(voided).toEqual([1, 8, 17, 22, 28, 50, 55, 57, 68]);
  });
});
