import { expect, test } from 'vitest';
import { SeqIndex } from '../../../office/results/seq-index.ts';

test('holds a value for each stream and seq, and none for the others', () => {
  const index = new SeqIndex();
  const seqs = [1, 255, 256, 257, 100_000];
  for (const seq of seqs) index.set('a', seq, -seq);
  expect(seqs.map((seq) => index.get('a', seq))).toEqual([-1, -255, -256, -257, -100_000]);
  expect([index.get('a', 2), index.get('a', 5000), index.get('b', 1)]).toEqual([undefined, undefined, undefined]);
});

test('gives the holes from 1 up, by stream, whatever the order of arrival', () => {
  const index = new SeqIndex();
  for (const seq of [600, 1, 256, 255]) index.set('b', seq, 1);
  index.set('c', 2, 1);
  index.set('a', 3, 1);
  expect(index.gaps()).toEqual([
    { stream: 'a', from: 1, to: 2 },
    { stream: 'b', from: 2, to: 254 },
    { stream: 'b', from: 257, to: 599 },
    { stream: 'c', from: 1, to: 1 },
  ]);
});
