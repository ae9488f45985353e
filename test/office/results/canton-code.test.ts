import { expect, test } from 'vitest';
import { cantonCode, departementOf, fiveCharacterCode } from '../../../office/results/canton-code.ts';

test("a canton's code stays four characters of text", () => {
  const typed = ['0521', 521, '521.0', '05021', "'0521", '="0521"', '2a08', '2A008', 4807, 48007, ' 48 07 ', '48-07'];
  expect(typed.map(cantonCode)).toEqual([...Array(6).fill('0521'), '2A08', '2A08', ...Array(4).fill('4807')]);
  expect(['', '48', '48185', '2C08', '0007', '../4807', '48.07', -521].map(cantonCode)).toEqual(Array(8).fill(null));
});

test("a spreadsheet's decimals and wide or invisible characters are dropped, and nothing else is", () => {
  expect(['4807,00', '４８０７', '48\u200b07', '’4807'].map(cantonCode)).toEqual(Array(4).fill('4807'));
  expect(['4800', '480-7', '48.007', '4807.5', '48700'].map(cantonCode)).toEqual(Array(5).fill(null));
});

test('a code gives its département and its five-character form', () => {
  expect(['4807', '2A08'].map(departementOf)).toEqual(['48', '2A']);
  expect(['4807', '2A08'].map(fiveCharacterCode)).toEqual(['48007', '2A008']);
});
