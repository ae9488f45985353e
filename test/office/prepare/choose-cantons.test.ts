import { expect, test } from 'vitest';
import { chooseCantons } from '../../../office/prepare/choose-cantons.ts';

const known = (...names: string[]) => names.map((name, at) => ({ code: `481${at}`, name, filter: {} }));

test("a list's name that is a neighbour's is refused, however like its own", () => {
  const wanted = [{ source: 'list.csv', code: '4810', name: 'Mende-2' }];
  expect(() => chooseCantons(wanted, known('Mende-1', 'Mende-2'), 'atlas')).toThrow('4810 is Mende-1, not "Mende-2"');
  expect(chooseCantons(wanted, known('Mende 2', 'Mende-1'), 'atlas')).toMatchObject([{ code: '4810' }]);
});

test('a name gets no codes at random from a file that has no names', () => {
  const wanted = [{ source: '--canton', code: 'Langogne', name: '' }];
  expect(() => chooseCantons(wanted, known('', ''), 'atlas')).toThrow(/gives no names: write the code\.$/);
});
