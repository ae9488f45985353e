import { expect, it } from 'vitest';
import { wrap, unwrap } from '../../../agent/store/entry.ts';

it('an entry shows any flipped bit', () => {
  const json = '{"nom":"Évêque"}';
  const bytes = Buffer.from(wrap('r000000000007', json));
  expect(unwrap('r000000000007', bytes.toString())).toBe(json);
  expect(unwrap('r000000000008', bytes.toString())).toBeNull();
  for (let bit = 0; bit < bytes.length * 8; bit++) {
    const flipped = Buffer.from(bytes);
    flipped[bit >> 3]! ^= 1 << (bit & 7);
    expect(unwrap('r000000000007', flipped.toString())).toBeNull();
  }
});
