import { expect, test } from 'vitest';
import { separateSurveys } from '../../../office/results/periods.ts';
import { attempt } from '../../support/attempts.ts';

const on = (day: string, fields = {}) => attempt(1, { timeMs: Date.parse(`${day}T09:00:00Z`), ...fields });
const surveys = (...days: string[]) =>
  separateSurveys(days.map((day) => on(day))).map(({ from, to }) => `${from} ${to}`);

test('samples of one year and within 60 days are one survey', () => {
  expect([surveys(), surveys('2027-04-01'), surveys('2027-04-01', '2027-05-31')]).toEqual([[], [], []]);
});

test('a 61st day or a new year makes two', () => {
  expect(surveys('2027-06-01', '2027-04-01')).toEqual(['2027-04-01 2027-04-01', '2027-06-01 2027-06-01']);
  expect(surveys('2026-12-20', '2026-12-31', '2027-01-01')).toEqual(['2026-12-20 2026-12-31', '2027-01-01 2027-01-01']);
});

test('a long run of days is cut at its longest pauses', () => {
  expect(surveys('2027-03-01', '2027-03-25', '2027-05-05', '2027-05-20', '2027-09-01')).toEqual([
    '2027-03-01 2027-03-25',
    '2027-05-05 2027-05-20',
    '2027-09-01 2027-09-01',
  ]);
});

test('calibration calls make no survey, but stay with the one that they are near', () => {
  const call = (day: string) => on(day, { kind: 'calibration' });
  expect(separateSurveys([call('2026-06-01'), on('2027-06-15')])).toEqual([]);
  expect(
    separateSurveys([call('2025-06-01'), on('2026-06-15'), on('2027-06-15'), on('2027-06-15'), call('2027-06-17')]),
  ).toEqual([
    { from: '2026-06-15', to: '2026-06-15', samples: 1 },
    { from: '2027-06-15', to: '2027-06-17', samples: 2 },
  ]);
});
