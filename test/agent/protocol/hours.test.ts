import { describe, expect, it } from 'vitest';
import { localDay, localMs, withinHours } from '../../../agent/protocol/hours.ts';

it.each([
  ['2027-01-15T06:59:59.999Z', 20_000, false],
  ['2027-01-15T07:00:00Z', 20_000, true],
  ['2027-06-15T09:59:40Z', 20_000, true],
  ['2027-06-15T09:59:40.001Z', 20_000, false],
  ['2027-06-15T15:58:21Z', 100_000, false],
  ['2027-06-15T16:00:00Z', 0, false],
])('a call at %s of %i ms is within the hours: %s', (time, durationMs, isWithin) => {
  expect(withinHours(Date.parse(time), durationMs)).toBe(isWithin);
});

// French clocks change at 01:00 UTC on the last Sundays of March and October: in 2027, the 28th and the 31st.
describe.each([
  ['2027-01-15', '07:00', '11:00', '13:00', '17:00'],
  ['2027-03-27', '07:00', '11:00', '13:00', '17:00'],
  ['2027-03-28', '06:00', '10:00', '12:00', '16:00'],
  ['2027-10-30', '06:00', '10:00', '12:00', '16:00'],
  ['2027-10-31', '07:00', '11:00', '13:00', '17:00'],
])('on %s, in UTC', (day, eight, noon, two, six) => {
  it.each([
    [eight, noon],
    [two, six],
  ])('a window opens at %s and closes at %s', (opens, closes) => {
    const [opensMs, closesMs] = [Date.parse(`${day}T${opens}Z`), Date.parse(`${day}T${closes}Z`)];
    expect([opensMs - 1, opensMs, closesMs - 1, closesMs].map((ms) => withinHours(ms))).toEqual([
      false,
      true,
      true,
      false,
    ]);
  });
});

it.each([
  ['2027-03-28T00:59:59.999Z', '2027-03-28T01:59:59.999', '2027-03-28T01:00:00Z', '2027-03-28T03:00:00'],
  ['2027-10-31T00:59:59.999Z', '2027-10-31T02:59:59.999', '2027-10-31T01:00:00Z', '2027-10-31T02:00:00'],
])('the clocks change just after %s, when they read %s', (before, readBefore, after, readAfter) => {
  expect(localMs(Date.parse(before))).toBe(Date.parse(`${readBefore}Z`));
  expect(localMs(Date.parse(after))).toBe(Date.parse(`${readAfter}Z`));
});

it.each([
  ['2027-01-15T22:59:59.999Z', '2027-01-15'],
  ['2027-01-15T23:00:00Z', '2027-01-16'],
  ['2027-06-15T21:59:59.999Z', '2027-06-15'],
  ['2027-06-15T22:00:00Z', '2027-06-16'],
])('%s falls on the local day %s', (time, day) => {
  expect(localDay(Date.parse(time))).toBe(day);
});

it('reads one moment in several time zones', () => {
  const zones = ['Indian/Reunion', 'America/Martinique', 'Pacific/Marquesas', 'UTC'];
  const read = zones.map((zone) =>
    new Date(localMs(Date.parse('2027-01-15T12:00Z'), zone)).toISOString().slice(11, 16),
  );
  expect(read).toEqual(['16:00', '08:00', '02:30', '12:00']);
});

it('follows the windows and the time zone that it is given', () => {
  const evening = [{ fromMinute: 20 * 60, toMinute: 21 * 60 }];
  expect(withinHours(Date.parse('2027-01-15T16:30Z'), 0, evening, 'Indian/Reunion')).toBe(true);
  expect(withinHours(Date.parse('2027-01-15T16:30Z'), 0, evening)).toBe(false);
});
