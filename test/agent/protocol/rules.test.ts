import { expect, it } from 'vitest';
import { earliestDialMs, LONGEST_CALL_MS } from '../../../agent/protocol/rules.ts';

it('dials 5 s after the release and 15 s after the last dial, whichever is later (2.1.2)', () => {
  expect(earliestDialMs(100_000, 104_000)).toBe(115_000);
  expect(earliestDialMs(100_000, 120_000)).toBe(125_000);
});

it('leaves room in the window for 20 s, or 100 s for calibration', () => {
  expect(LONGEST_CALL_MS).toEqual({ access: 20_000, calibration: 100_000 });
});
