import { expect, test } from 'vitest';
import { BLANK_MEMORY, decide } from '../../../../office/backend/notify/decide.ts';
import { messageFor } from '../../../../office/backend/notify/message.ts';
import { MONDAY_TO_FRIDAY } from '../../../../office/backend/working-time.ts';
import { range, status, TEN } from '../../../support/unit-messages.ts';

const MINUTE = 60_000;
const ALARM = { code: 'sim', operator: 'orange', message: 'the SIM is absent', since: '' };
const inState = (state: string, attention = 'none') => ({ state, attention, stateAttention: attention });
const WELL = inState('measuring');
const SILENT = { ...inState('silent', 'act'), reasonCode: { code: 'silent', values: { day: null, clock: '10:00' } } };
const ALARMED = { attention: 'act', alarms: [ALARM] };

const van = (fields = {}, unit = 'van-07') => ({
  unit,
  ...WELL,
  reasonCode: { code: 'activity', values: { activity: 'calling', text: 'placing accessibility calls' } },
  alarms: [],
  lastCall: '2027-06-15T07:45:00.000Z',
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
    minute >= 300 ? WELL : minute >= 120 && minute < 240 ? inState('silent', 'watch') : SILENT;
  expect(brief(newsOver(320, (minute) => ({ units: [van(stateAt(minute))] })))).toEqual(['0.5 act', '300.5 well']);
});

/** Each step holds from its minute on. */
const inTurn = (steps: Record<number, object>) => (minute: number) => ({
  units: [van(Object.entries(steps).findLast(([from]) => Number(from) <= minute)![1])],
});

test.each([
  ['waiting', inState('waiting', 'watch'), inState('parked')],
  ['stalled', WELL, { ...WELL, lastCall: '2027-06-15T13:00:00.000Z' }],
])('a van that is %s before lunch and after it is not well in between', (state, atFirst, mended) => {
  const trouble = inState(state, 'act');
  const steps = { 0: trouble, 120: inState('off-hours'), 180: inState('off'), 240: atFirst, 250: trouble, 300: mended };
  expect(brief(newsOver(320, inTurn(steps)))).toEqual(['0.5 act', '300.5 well']);
});

test('a standing alarm hides neither a silence, nor the next one, nor another alarm', () => {
  const [silent, hot] = [
    { ...SILENT, ...ALARMED },
    { ...ALARMED, alarms: [ALARM, { code: 'temperature' }] },
  ];
  const steps = { 0: ALARMED, 30: silent, 50: ALARMED, 150: silent, 160: ALARMED, 200: hot, 220: WELL };
  expect(brief(newsOver(260, inTurn(steps)))).toEqual(['0.5 act', '30.5 act', '150.5 act', '200.5 act', '235 well']);
});

test('under a standing alarm, a van that falls silent again and again is told of twice', () => {
  const news = newsOver(300, (minute) => ({ units: [van({ ...(minute % 20 >= 15 && SILENT), ...ALARMED })] }));
  expect(brief(news)).toEqual(['0.5 act', '15.5 act', '35.5 act']);
});

test('a wait that was told with its alarm is not told again as it lasts', () => {
  const waiting = (attention: string) => ({ ...inState('waiting', attention), ...ALARMED });
  const steps = { 0: waiting('watch'), 10: waiting('act'), 120: inState('off-hours'), 240: WELL };
  expect(brief(newsOver(260, inTurn(steps)))).toEqual(['0.5 act', '240.5 well']);
});

test('a message names the state once, and an operator as such', () => {
  const { text } = messageFor({ event: 'act', units: [van({ ...SILENT, ...ALARMED })] }, 'fr', TEN);
  expect(text.replaceAll('\u00a0', ' ')).toMatch(
    /\nvan-07 : Sans nouvelles depuis 10 h 00, .*\n {2}Alarme \(opérateur : orange\) : /,
  );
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

  const summary = { ...news[0], units: [van({ ...SILENT, today: null }, 'van-03'), van(ALARMED)], cantons: [canton()] };
  expect(messageFor(summary, 'fr', TEN).text.replaceAll('\u00a0', ' ').split('\n')).toEqual([
    'Bilan du 18 juin 2027',
    '',
    'Au total : 443 mesures dont 31 échecs, 2 tentatives non prises en compte, 16 appels d’étalonnage, 84 km.',
    'Cantons terminés : 1 sur 1.',
    '',
    'van-03 : aucun relevé transmis. À traiter.',
    expect.stringMatching(/^ {2}Sans nouvelles depuis 10 h 00/),
    'van-07 : 443 mesures dont 31 échecs, 2 tentatives non prises en compte, 16 appels d’étalonnage, 84 km. À traiter.',
    expect.stringMatching(/^ {2}Alarme .* Carte SIM absente/),
  ]);
});
