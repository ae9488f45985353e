import { expect, test } from 'vitest';
import { BLANK_MEMORY, decide } from '../../../../office/backend/notify/decide.ts';
import { messageFor } from '../../../../office/backend/notify/message.ts';
import { MONDAY_TO_FRIDAY } from '../../../../office/backend/working-time.ts';
import { range, status, TEN } from '../../../support/unit-messages.ts';

const MINUTE = 60_000;
const ALARM = { code: 'sim', operator: 'orange', message: 'the SIM is absent', since: '' };
const WELL = { state: 'measuring', attention: 'none' };
const SILENT = { state: 'silent', attention: 'act' };
const ALARMED = { attention: 'act', alarms: [ALARM] };

const van = (fields = {}, unit = 'van-07') => ({
  unit,
  ...WELL,
  reasonCode: { code: 'activity', values: { activity: 'calling', text: 'placing accessibility calls' } },
  alarms: [],
  today: status().today,
  hours: ['08:00-12:00', '14:00-18:00'],
  ...fields,
});
const canton = (fields = {}) => ({
  code: '4807',
  name: 'Langogne',
  operator: 'orange',
  complete: true,
  period: null,
  ...fields,
});

/** Looks, unless told otherwise, every 10 s from 10:00 on a Tuesday, and gives each piece of news with its minute. */
function newsOver(minutes: number, sightAt: (minute: number) => object, startMs = TEN, looksAMinute = 6) {
  let memory = BLANK_MEMORY;
  return range(0, minutes * looksAMinute).flatMap((step) => {
    const usual = { timezone: 'Europe/Paris', workingDays: MONDAY_TO_FRIDAY, brokerFault: null, isSettled: true };
    const sight = {
      ...usual,
      units: [van()],
      cantons: [],
      nowMs: startMs + (step * MINUTE) / looksAMinute,
      ...sightAt(step / looksAMinute),
    };
    const decision = decide(JSON.parse(JSON.stringify(memory)), sight);
    memory = decision.memory;
    return decision.news.map((news) => ({ minute: step / looksAMinute, ...news }));
  });
}
const brief = (news) => news.map(({ minute, event }) => `${minute} ${event}`);

test('a van that is silent through lunch makes one message, and one more when it is heard', () => {
  const stateAt = (minute: number) =>
    minute >= 300 ? WELL : minute >= 120 && minute < 240 ? { ...SILENT, attention: 'watch' } : SILENT;
  expect(brief(newsOver(320, (minute) => ({ units: [van(stateAt(minute))] })))).toEqual(['0.5 act', '300.5 well']);
});

test('an alarm that comes and goes for five hours makes one message, and one once it has stayed away', () => {
  const news = newsOver(340, (minute) => ({ units: [van(minute < 300 && minute % 10 < 2 ? ALARMED : WELL)] }));
  expect(brief(news)).toEqual(['0.5 act', '307 well']);
});

test('a van that falls silent again and again is no longer said to be well each time', () => {
  const news = newsOver(400, (minute) => ({ units: [van(minute < 300 && minute % 20 < 5 ? SILENT : WELL)] }));
  expect(brief(news)).toEqual(['0.5 act', '5.5 well', '20.5 act', '345 well']);
});

test('a hundred vans that are lost within a minute make one message', () => {
  const news = newsOver(10, (minute) => ({
    units: range(0, 99).map((n) => van(minute >= n / 100 ? SILENT : WELL, `van-${n}`)),
  }));
  expect(news).toMatchObject([{ event: 'act', units: { length: 100 } }]);
  expect(messageFor(news[0], 'en', TEN).text).toMatch(/^To act on: 100 units\n[^]*\nAnd 60 more: see the fleet page.$/);
});

test('a broker that is away makes one message, and one that restarts makes none', () => {
  const away = (until: number) => (minute: number) => (minute < until ? { brokerFault: 'refused', units: null } : {});
  expect(brief(newsOver(70, away(60)))).toEqual(['2 broker-lost', '62 broker-back']);
  expect(newsOver(70, away(1))).toEqual([]);
});

test('a canton is told once, when it is complete for every operator, and again for a later survey', () => {
  const news = newsOver(9, (minute) => {
    const period = minute < 8 ? null : { from: '2027-06-15', to: '2027-06-15' };
    return {
      cantons: [canton({ period }), canton({ period, operator: 'sfr', complete: minute >= 2 && minute !== 4 })],
    };
  });
  expect(brief(news)).toEqual(['2 canton-complete', '8 canton-complete']);
  expect(messageFor(news[0], 'fr', TEN).subject).toBe('Canton terminé\u00a0: Langogne (4807)');
});

test('each day that was worked has one summary, a quarter of an hour after the hours', () => {
  const friday = TEN + (3 * 24 + 7) * 60 * MINUTE;
  const news = newsOver(50 * 60, (minute) => ({ units: [van(minute < 7 * 60 ? {} : { today: null })] }), friday, 1 / 5);
  expect(brief(news)).toEqual(['75 summary']);
  expect(newsOver(30, () => ({}), friday + 120 * MINUTE)).toEqual([]);

  const summary = { ...news[0], units: [van({ ...SILENT, today: null }, 'van-03'), van()], cantons: [canton()] };
  expect(messageFor(summary, 'fr', TEN).text.replaceAll('\u00a0', ' ').split('\n')).toEqual([
    'Bilan du 18 juin 2027',
    '',
    'Au total : 443 mesures dont 31 échecs, 2 tentatives non prises en compte, 16 appels d’étalonnage, 84 km.',
    'Cantons terminés : 1 sur 1.',
    '',
    'van-03 : aucun relevé transmis. À traiter (sans nouvelles).',
    'van-07 : 443 mesures dont 31 échecs, 2 tentatives non prises en compte, 16 appels d’étalonnage, 84 km.',
  ]);
});
