import { expect, it } from 'vitest';
import { seal, unseal } from '../../../agent/store/entry.ts';

it('an entry shows any flipped bit', () => {
  const json = '{"nom":"Évêque"}';
  const bytes = Buffer.from(seal('r000000000007', json));
  expect(unseal('r000000000007', bytes.toString())).toBe(json);
  expect(unseal('r000000000008', bytes.toString())).toBeNull();
  for (let bit = 0; bit < bytes.length * 8; bit++) {
    const flipped = Buffer.from(bytes);
    flipped[bit >> 3]! ^= 1 << (bit & 7);
    expect(unseal('r000000000007', flipped.toString())).toBeNull();
  }
});
