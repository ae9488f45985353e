import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { advanceCall, clearedAt, DIALING, minuteEndMs, type CallInput } from '../../../agent/protocol/call.ts';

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

  it('is released at the ring for accessibility, and held for a minute from the answer for calibration', () => {
    expect(play('access', ['tick', 1_000])).toEqual({ phase: 'dialing', setupMs: null, answerMs: null });
    expect(play('access', ['alerting', 4_000])).toEqual({
      phase: 'over',
      ending: 'rang',
      setupMs: 4_000,
      answerMs: null,
      endMs: 4_000,
    });
    expect(play('calibration', ['alerting', 4_000], ['active', 7_000], ['tick', 67_000])).toEqual({
      phase: 'over',
      ending: 'held',
      setupMs: 4_000,
      answerMs: 7_000,
      endMs: 67_000,
    });
  });

  it('keeps its first ring and its first answer when the modem repeats them', () => {
    expect(
      play(
        'calibration',
        ['alerting', 4_000],
        ['alerting', 5_000],
        ['active', 7_000],
        ['active', 8_000],
        ['alerting', 9_000],
      ),
    ).toEqual({ phase: 'talking', setupMs: 4_000, answerMs: 7_000 });
  });

  it.each(['moved', 'fault', 'interrupted'] as const)('ends at once on %s', (input) => {
    expect(play('calibration', ['active', 6_000], [input, 9_000])).toMatchObject({ ending: input, endMs: 9_000 });
  });

  it('would have ended a minute after its answer, or after its drop if it had none', () => {
    expect(minuteEndMs(play('calibration', ['active', 6_000], ['ended', 30_000]))).toBe(66_000);
    expect(minuteEndMs(play('calibration', ['alerting', 4_000], ['ended', 5_000]))).toBe(65_000);
  });
});

it.each([
  ['timeout', 19_999, { ending: 'cleared', endMs: 19_999 }],
  ['held', 19_999, { ending: 'cleared', endMs: 19_999 }],
  ['timeout', 20_000, { ending: 'timeout', endMs: 20_000 }],
  ['moved', 19_999, { ending: 'moved', endMs: 20_000 }],
])('a call that seemed %s at 20 s, and had been cleared at %i ms, is %j', (ending, atMs, corrected) => {
  expect(clearedAt({ ending, endMs: 20_000 }, atMs)).toEqual(corrected);
});
