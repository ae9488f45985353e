import { expect, test } from 'vitest';
import { parseOrder, parseSeconds } from '../../../office/fleet/order.ts';

test('each value gets the type that its setting has', () => {
  const words = 'configure windows=08:00-12:00,14h-17h compress=False flush_seconds=30'.split(' ');
  expect(parseOrder(words, true)).toEqual({
    units: 'all',
    name: 'configure',
    args: { windows: ['08:00-12:00', '14h-17h'], compress: false, flush_seconds: 30 },
  });
  expect(parseOrder(['a,b', 'restart-modem', 'operator=3'], false)).toEqual({
    units: ['a', 'b'],
    name: 'restart-modem',
    args: { operator: '3' },
  });
});

test.each([
  ['pause', false, 'name a unit and then a command'],
  ['pause van-07', false, 'name a unit and then a command'],
  ['van-07 pause', true, 'either a unit or --all'],
  ['van-07 resend 2027-06-15', false, 'write each argument as key=value'],
])('"%s" is explained', (line, all, message) => {
  expect(() => parseOrder(line.split(' '), all)).toThrow(message);
});

test('a duration needs its unit', () => {
  expect(['90s', '15min', '1.5H', '2 d'].map((text) => parseSeconds('--wait', text))).toEqual([90, 900, 5400, 172_800]);
  for (const text of ['90', '0s', '-1h', 'soon']) expect(() => parseSeconds('--wait', text)).toThrow('such as 90s');
});
