import { expect, test } from 'vitest';
import { whatIsDue, MEASURING } from '../../../agent/cycle/due.ts';
import { alarmSchema } from '../../../agent/messages/status.ts';
import { LEGAL_WINDOWS } from '../../../agent/protocol/hours.ts';
import { failureText } from '../../../office/backend/page/words/faults.ts';
import { alarmText, reasonText, stateText } from '../../../office/backend/page/words/units.ts';
import { activityOf, failureOf } from '../../../office/backend/recognise.ts';
import { TEN } from '../../support/unit-messages.ts';

const spaced = (text: string) => text.replaceAll('\u00a0', ' ');

test("the agent's own sentences get their codes", () => {
  const gps = { state: 'fix', fix: { speedKmh: 0 }, reason: 'the GPS has a fix' };
  const usual = { hold: null, utcMs: TEN, gps, windows: LEGAL_WINDOWS, timezone: 'Europe/Paris', stationary: true };
  const codeOf = (changes: object) => {
    const conditions = { ...usual, calibrationsLeft: () => 1, ...changes };
    const due = whatIsDue(conditions);
    return activityOf({ ...('kind' in due ? MEASURING[due.kind] : due), gps: conditions.gps });
  };
  expect(codeOf({})).toBe('calibrating');
  expect(codeOf({ gps: { ...gps, fix: { speedKmh: 50 } } })).toBe('calling');
  expect(codeOf({ stationary: false })).toBe('standing');
  expect(codeOf({ calibrationsLeft: () => 0 })).toBe('calibration-done');
  expect(codeOf({ utcMs: TEN + 119 * 60_000 })).toBe('hours-ending');
  expect(codeOf({ utcMs: TEN + 150 * 60_000 })).toBe('off-hours');
  expect(codeOf({ utcMs: null })).toBe('no-time');
  expect(codeOf({ gps: { state: 'no-gpsd', reason: 'connecting to gpsd' } })).toBe('no-position');
  expect(codeOf({ hold: { state: 'updating', reason: 'of a later release' } })).toBe('other');
});

test('every alarm that a unit documents has French words, and any other keeps its own', () => {
  for (const code of alarmSchema.shape.code.description!.split(/, | or /))
    expect([code, alarmText('fr', { code, message: 'its own' })]).not.toEqual([code, 'Its own.']);
  expect(alarmText('fr', { code: 'constructor', message: 'its own' })).toBe('Its own.');
  expect(stateText('fr', 'constructor')).toBe('constructor');
});

test('French gives days, hours and counts as the report does', () => {
  const off = (day: string | null) =>
    spaced(reasonText('fr', { code: 'switched-off', values: { day, clock: '09:05' } }));
  expect(off(null)).toBe('Éteint depuis 9 h 05.');
  expect(off('2027-08-01')).toBe('Éteint depuis le 1er août 2027 à 9 h 05.');
  expect(alarmText('fr', { code: 'bad-record', message: '', values: { count: 1200 } })).toBe(
    'Enregistrements illisibles\u00a0: 1\u00a0200\u00a0mis de côté par le serveur.',
  );
});

test('a failure that the first release stored gets its code', () => {
  expect(failureOf('It expired with no answer from the unit.').code).toBe('unanswered');
  expect(failureOf('expired at 2027-06-15T08:00:00Z').code).toBe('expired-on-unit');
  expect(spaced(failureText('fr', failureOf('the card is gone')))).toBe('Le dispositif signale : the card is gone');
});
