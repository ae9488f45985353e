import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { advanceCall, DIALING, type CallInput } from '../../../agent/protocol/call.ts';
import { withinHours } from '../../../agent/protocol/hours.ts';
import { strongestLevel } from '../../../agent/protocol/level.ts';
import { reasonOf, type CallFacts } from '../../../agent/protocol/outcome.ts';
import { OUTCOME_OF_REASON } from '../../../agent/protocol/record.ts';
import { emptyReport } from '../../../hal/modem/cells.ts';

describe('a call', () => {
  const play = (kind, ...inputs: [CallInput, number][]) =>
    inputs.reduce((state, [input, atMs]) => advanceCall(kind, state, input, atMs), DIALING);

  it.each([
    ['access', [['alerting', 20_000]], { ending: 'rang', setupMs: 20_000 }],
    ['access', [['alerting', 20_001]], { ending: 'timeout', setupMs: null, endMs: 20_000 }],
    ['access', [['active', 5_000]], { ending: 'answered', setupMs: 5_000 }],
    [
      'access',
      [
        ['alerting', 4_000],
        ['fault', 4_100],
      ],
      { ending: 'rang' },
    ],
    [
      'calibration',
      [
        ['alerting', 4_000],
        ['tick', 23_999],
      ],
      { phase: 'ringing' },
    ],
    [
      'calibration',
      [
        ['alerting', 4_000],
        ['tick', 24_000],
      ],
      { ending: 'unanswered' },
    ],
    [
      'calibration',
      [
        ['active', 6_000],
        ['ended', 65_999],
      ],
      { ending: 'cleared', answerMs: 6_000 },
    ],
    [
      'calibration',
      [
        ['active', 6_000],
        ['ended', 66_001],
      ],
      { ending: 'held', endMs: 66_000 },
    ],
  ])('%s with %j', (kind, inputs, state) => {
    expect(play(kind, ...inputs)).toMatchObject(state);
  });

  it('is over within its longest time, whatever happens', () => {
    const inputs = fc.array(fc.tuple(fc.constantFrom('alerting', 'active', 'tick'), fc.nat(100_000)));
    fc.assert(
      fc.property(inputs, (drawn) => {
        const sorted = drawn.toSorted((a, b) => a[1] - b[1]);
        expect(play('calibration', ...sorted, ['tick', 100_000]).phase).toBe('over');
        expect(play('access', ...sorted.filter(([, atMs]) => atMs <= 20_000), ['tick', 20_000]).phase).toBe('over');
      }),
      { seed: 1 },
    );
  });
});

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
  ])('%j is %s', (changes, verdict) => {
    const reason = reasonOf(facts(changes));
    expect(`${OUTCOME_OF_REASON[reason]} ${reason}`).toBe(verdict);
  });
});

describe('the level', () => {
  const cell = (levelDbm: number, more = {}) => ({
    rat: 'gsm',
    plmn: '20801',
    levelDbm,
    channel: 1,
    id: null,
    ...more,
  });
  const level = (serving, neighbours = [], more = {}) =>
    strongestLevel({ ...emptyReport(), serving, neighbours, ...more }, ['20801'], true);

  it("is the operator's strongest, with the serving cell's threshold", () => {
    const neighbours = [cell(-60, { plmn: null }), cell(-55, { plmn: '20810' }), cell(-78, { accessMinDbm: -90 })];
    expect(level(cell(-83, { accessMinDbm: -102 }), neighbours)).toMatchObject({
      levelDbm: -78,
      accessMinDbm: -102,
      accessMinSource: 'reported',
    });
  });

  it("is never a rival's or an undecoded cell's, and nor is the threshold", () => {
    const rival = cell(-55, { plmn: '20810', accessMinDbm: -100 });
    expect(level(rival, [cell(-70, { plmn: null })])).toEqual({
      rat: null,
      plmn: null,
      levelDbm: null,
      accessMinDbm: null,
    });
    expect(level(rival, [cell(-105)])).toMatchObject({ levelDbm: -105, accessMinDbm: null });
  });

  it("takes an LTE neighbour on the operator's frequency only, and mixes no technologies", () => {
    const lte = (levelDbm, more = {}) => cell(levelDbm, { rat: 'lte', plmn: null, channel: 6300, ...more });
    const neighbours = [lte(-100), lte(-80, { channel: 1501 }), cell(-60)];
    expect(level(lte(-104, { plmn: '20801' }), neighbours)).toMatchObject({
      rat: 'lte',
      plmn: '20801',
      levelDbm: -100,
    });
    expect(level(lte(-104, { plmn: '20810' }), [lte(-100)]).levelDbm).toBeNull();
  });

  it.each([
    [cell(-64, { marginDb: 42 }), 'idle', -106],
    [cell(-53, { marginDb: 58 }), 'unknown', -110],
    [cell(-80, { marginDb: 35 }), 'idle', null],
    [cell(-64, { marginDb: 42 }), 'dedicated', null],
    [cell(-104, { rat: 'lte', marginDb: 23 }), 'idle', -128],
  ])('derives from %j, %s, a threshold of %s', (serving, radio, accessMinDbm) => {
    expect(level(serving, [], { radio })).toMatchObject({
      accessMinDbm,
      ...(accessMinDbm && { accessMinSource: 'derived' }),
    });
  });
});

it.each([
  ['2027-01-15T06:59:59.999Z', 20_000, false],
  ['2027-01-15T07:00:00Z', 20_000, true],
  ['2027-06-15T09:59:40Z', 20_000, true],
  ['2027-06-15T09:59:40.001Z', 20_000, false],
  ['2027-06-15T15:58:21Z', 100_000, false],
  ['2027-06-15T16:00:00Z', 0, false],
])('a call at %s of %i ms is within the hours: %s', (time, durationMs, isWithin) => {
  expect(withinHours(Date.parse(time), durationMs)).toBe(isWithin);
});
