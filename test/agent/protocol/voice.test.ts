import { expect, it } from 'vitest';
import { isProven, needsProof, wayTaken } from '../../../agent/protocol/voice.ts';

it('voice needs a proof from LTE and 5G only', () => {
  expect(['gsm', 'umts', 'lte', 'nr', null].filter((rat) => needsProof({ rat }))).toEqual(['lte', 'nr']);
});

// "A failure counts if the modem had a circuit registration and either way is proven, or had none and VoLTE is proven."
it.each([
  [true, [], false],
  [true, ['fallback'], true],
  [true, ['volte'], true],
  [false, [], false],
  [false, ['fallback'], false],
  [false, ['volte'], true],
])('with a circuit registration %s and the proofs %j, a failure counts: %s', (circuit, proofs, counts) => {
  expect(isProven({ circuit, enabled: null, registered: null }, proofs)).toBe(counts);
});

it('a proof of VoLTE lapses while VoLTE is switched off', () => {
  expect(isProven({ circuit: false, enabled: false, registered: false }, ['volte'])).toBe(false);
});

it.each([
  [true, true, 'lte', 'volte'],
  [true, true, 'umts', 'fallback'],
  [true, false, 'lte', 'fallback'],
  [true, null, 'gsm', 'fallback'],
  [true, null, 'lte', null],
  [false, null, 'lte', 'volte'],
  [false, null, 'umts', 'fallback'],
  [false, null, null, null],
])('a call with circuit %s and IMS %s that ends on %s went by %s', (circuit, registered, ratAfter, way) => {
  expect(wayTaken({ circuit, enabled: null, registered }, ratAfter)).toBe(way);
});
