import { expect, test } from 'vitest';
import { LEGAL_WINDOWS } from '../../../agent/protocol/hours.ts';
import { assess } from '../../../office/backend/assess.ts';
import { parseWorkingDays, workingMs } from '../../../office/backend/working-time.ts';
import { modem, status } from '../../support/unit-messages.ts';

/** A time in Paris, on 15 June unless a day of that month comes first. */
const at = (time: string) =>
  Date.parse(`2027-06-${time.includes(' ') ? time.replace(' ', 'T') : `15T${time}`}:00+02:00`);

function unit(heard: string, presence: string, fields = {}, more = {}) {
  const heardMs = at(heard);
  const times = {
    contactMs: heardMs,
    lastCallMs: heardMs,
    stateMs: at('08:00'),
    presenceMs: presence === 'online' ? at('08:00') : heardMs + 90_000,
  };
  return { unit: 'van-07', presence, status: status(fields), ...times, ...more };
}

const fading = { modems: [modem(), modem({ service: 'none', levelDbm: null })] };
const standing = { position: { lat: 44.7, lon: 3.8, speedKmh: 0, ageS: 1 } };
const since = (time: string) => ({ lastCallMs: at(time), stateMs: at(time) });

test.each([
  ['at work', unit('09:59', 'online'), '10:00', 'measuring none'],
  ['parked since its last status, with none due yet', unit('09:50', 'online'), '10:00', 'measuring none'],
  ['in a white zone', unit('09:40', 'lost', fading), '10:00', 'out-of-coverage none'],
  [
    'gone on a weak level',
    unit('09:40', 'lost', { modems: [modem({ levelDbm: -101 })] }),
    '10:00',
    'out-of-coverage none',
  ],
  [
    'gone on a level that is fair for LTE',
    unit('09:40', 'lost', { modems: [modem({ rat: 'lte', levelDbm: -101 })] }),
    '10:00',
    'silent act',
  ],
  [
    'gone with a modem that was down',
    unit('09:40', 'lost', { modems: [modem({ service: null, levelDbm: null })] }),
    '10:00',
    'silent act',
  ],
  ['in a white zone for an hour', unit('09:00', 'lost', fading), '10:00', 'out-of-coverage watch'],
  ['just gone, on the road', unit('09:55', 'lost'), '10:00', 'out-of-coverage none'],
  ['just gone, standing in a good signal', unit('09:55', 'lost', standing), '10:00', 'silent watch'],
  ['gone since 9 from a good signal', unit('09:00', 'lost'), '10:00', 'silent act'],
  ['gone since 9, with no last will', unit('09:00', 'online'), '10:00', 'silent act'],
  ['heard long after its last will', unit('09:59', 'lost', {}, { presenceMs: at('09:00') }), '10:00', 'measuring none'],
  ['switched off at 9', unit('09:00', 'offline'), '10:00', 'off watch'],
  ['switched off for lunch', unit('12:02', 'offline'), '13:55', 'off none'],
  ['cut off for the night', unit('18:10', 'lost', standing), '16 07:50', 'off none'],
  ['not back in the morning', unit('18:10', 'lost', standing), '16 08:20', 'silent act'],
  ['gone at 11, seen at lunch', unit('11:00', 'lost'), '12:30', 'silent watch'],
  ['switched off since yesterday afternoon', unit('15:00', 'offline'), '16 10:00', 'off watch'],
  ['switched off for 8 days', unit('10:00', 'offline'), '23 10:00', 'off act'],
  ['silent for 8 days after a weak signal', unit('10:00', 'lost', fading), '23 10:00', 'out-of-coverage act'],
  ['silent for 8 days, seen at night', unit('10:00', 'lost'), '23 22:00', 'silent act'],
  ['cut off on Friday evening, seen on Saturday', unit('18 18:10', 'lost', standing), '19 10:00', 'off none'],
  ['stopped on Friday evening, seen on Sunday', unit('18 18:10', 'offline'), '20 15:00', 'off none'],
  ['not back on Monday', unit('18 18:10', 'lost', standing), '21 08:20', 'silent act'],
  ['gone while it measured on a Saturday', unit('19 09:00', 'lost'), '19 10:00', 'silent act'],
  [
    'gone after its own, shorter hours',
    unit('16:05', 'lost', { settings: { ...status().settings, windows: ['8h-16h'] } }),
    '17:30',
    'off none',
  ],
  ['saying that it measures, with no call', unit('09:59', 'online', {}, since('09:00')), '10:00', 'stalled act'],
  [
    'just off from a long stop',
    unit('09:59', 'online', {}, { ...since('09:00'), stateMs: at('09:59') }),
    '10:00',
    'measuring none',
  ],
  ['at a short stop', unit('09:59', 'online', { state: 'parked' }, since('09:45')), '10:00', 'parked none'],
  ['parked since 9', unit('09:59', 'online', { state: 'parked' }, since('09:00')), '10:00', 'parked watch'],
  [
    'waiting a moment for its GPS',
    unit('09:59', 'online', { state: 'waiting' }, since('09:58')),
    '10:00',
    'waiting watch',
  ],
  ['waiting since 9', unit('09:59', 'online', { state: 'waiting' }, since('09:00')), '10:00', 'waiting act'],
  [
    'measuring with a modem down',
    unit('09:59', 'online', { modems: [modem(), modem({ state: 'waiting' })] }),
    '10:00',
    'measuring watch',
  ],
  ['paused in working hours', unit('09:59', 'online', { state: 'paused' }), '10:00', 'paused watch'],
  ['paused at lunch', unit('12:59', 'online', { state: 'paused' }), '13:00', 'paused none'],
  ['in a state of a newer version', unit('09:59', 'online', { state: 'updating' }), '10:00', 'updating none'],
  ['online with no status', unit('09:59', 'online', {}, { status: null }), '10:00', 'unknown watch'],
])('a unit %s', (_, known, now, expected) => {
  const { state, attention } = assess(known, at(now), 'Europe/Paris');
  expect(`${state} ${attention}`).toBe(expected);
});

test('the reason says since when, in local time', () => {
  const reason = (known, now: string, timezone = 'Europe/Paris') => assess(known, at(now), timezone).reason;
  expect(reason(unit('09:00', 'lost'), '10:00')).toMatch('Not heard since 09:00,');
  expect(reason(unit('09:00', 'lost'), '16 10:00')).toMatch('Not heard since 2027-06-15 09:00,');
  expect(reason(unit('09:00', 'lost'), '10:00', 'Indian/Reunion')).toMatch('since 11:00,');
  const parked = unit('09:59', 'online', { state: 'parked', reason: 'the van is standing' }, since('09:00'));
  expect(reason(parked, '10:00')).toBe('No call since 09:00. The van is standing.');
});

test('working time leaves out lunch and the night, also when the clocks change', () => {
  const hours = (from: number, to: number) =>
    workingMs(from, to, LEGAL_WINDOWS, 'Europe/Paris', parseWorkingDays('mon-sun')) / 3_600_000;
  expect(hours(at('11:00'), at('15:00'))).toBe(2);
  expect(hours(at('17:30'), at('17 08:30'))).toBe(9);
  expect(hours(at('10:00'), at('09:00'))).toBe(0);
  expect(hours(Date.parse('2027-03-27T17:00:00+01:00'), Date.parse('2027-03-28T09:00:00+02:00'))).toBe(2);
});

test('the working days are a setting, in English or in French', () => {
  const friday = unit('18 18:10', 'lost', standing);
  expect(assess(friday, at('19 10:00'), 'Europe/Paris', parseWorkingDays('mon-sat')).attention).toBe('act');
  expect([...parseWorkingDays('Lundi, mer–ven')]).toEqual([0, 2, 3, 4]);
  expect([...parseWorkingDays('sat-tue')]).toEqual([5, 6, 0, 1]);
  for (const text of ['', 'm-f', 'mon-wed-fri', '1-5']) expect(() => parseWorkingDays(text)).toThrow('is no day');
  // From Tuesday the 15th at 11 to Tuesday the 29th at 9: two weeks of 16 hours, less two.
  expect(workingMs(at('11:00'), at('29 09:00'), LEGAL_WINDOWS, 'Europe/Paris', parseWorkingDays('tue,sun'))).toBe(
    30 * 3_600_000,
  );
});
