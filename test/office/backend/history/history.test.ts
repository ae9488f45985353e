import { expect, test } from 'vitest';
import { dayOf } from '../../../../office/backend/history/day.ts';
import { History } from '../../../../office/backend/history/history.ts';
import { onBothEngines } from '../../../support/indexed.ts';
import { DROPPED, FAILED, HELD, recordAt } from '../../../support/survey-files.ts';
import { access, calls, event } from '../../../support/unit-messages.ts';

const at = (clock: string) => `2027-06-15T${clock}.000Z`;

test("a day's totals, route and stops are those of its calls", () => {
  const call = (seq: number, clock: string, x: number, fields = {}) =>
    recordAt(seq, x, 0, { time: at(clock), odometerM: 1000 + x, ...fields });
  const day = dayOf([
    call(1, '07:00:00', 0),
    call(2, '07:00:15', 200, FAILED),
    call(3, '07:01:00', 400, HELD),
    call(4, '07:02:10', 400, { ...DROPPED, releaseMs: 30_000 }),
    call(5, '07:04:00', 600, { operator: 'SFR' }),
    // Twenty minutes at a pump, then ten kilometres with no call.
    call(6, '07:24:00', 700, { outcome: 'void', reason: 'busy' }),
    call(7, '07:40:00', 10_700),
    call(8, '07:40:15', 10_900),
    call(1, '12:00:00', 20_000, { stream: 'afternoon', odometerM: 50 }),
    call(2, '12:00:15', 20_200, { stream: 'afternoon', odometerM: 250 }),
  ]);
  expect(day).toMatchObject({
    firstCall: at('07:00:00'),
    lastCall: at('12:00:15'),
    distanceM: 10_900 + 200,
    totals: { success: 6, failure: 1, void: 1, calibration: 2 },
    operators: [
      { operator: 'orange', success: 5 },
      { operator: 'sfr', success: 1 },
    ],
    route: [{ length: 6 }, { length: 2 }, { length: 2 }],
    points: { length: 7 },
    stops: [
      { from: at('07:01:00'), to: at('07:02:40'), calls: 2, held: 1 },
      { from: at('07:04:00'), to: at('07:24:00'), calls: 0 },
    ],
  });
});

test('each alarm is given from its raising to its clearing', () => {
  const alarm = (seq: number, code: string, state: string, fields = {}) =>
    event(seq, { event: 'alarm', time: at(`07:0${seq}:00`), code, state, message: `${code} ${state}`, ...fields });
  const { alarms } = dayOf([
    alarm(1, 'disk', 'cleared'),
    alarm(2, 'sim', 'raised', { operator: 'orange' }),
    alarm(3, 'sim', 'raised', { operator: 'sfr' }),
    alarm(4, 'sim', 'cleared', { operator: 'orange' }),
    event(5, { event: 'stop' }),
  ]);
  expect(alarms).toEqual([
    { code: 'disk', message: 'disk cleared', from: null, to: at('07:01:00') },
    { code: 'sim', operator: 'orange', message: 'sim raised', from: at('07:02:00'), to: at('07:04:00') },
    { code: 'sim', operator: 'sfr', message: 'sim raised', from: at('07:03:00'), to: null },
  ]);
});

onBothEngines((fresh) => {
  test("a day runs from midnight to midnight in the fleet's time zone, and holds one unit's records", async () => {
    const { database, store } = await fresh();
    await store([
      access(1, { time: '2027-06-10T08:00:00Z' }),
      access(2, { time: '2027-06-14T21:59:59Z' }),
      access(3, { time: '2027-06-15T00:00:00+02:00' }),
      access(4, { unit: 'van-10' }),
      access(5, { time: '2027-06-15T21:59:59Z' }),
      access(6, { time: '2027-06-20T08:00:00Z' }),
      event(7, { event: 'alarm', code: 'gps', state: 'raised' }),
    ]);
    const paris = new History(database, 'Europe/Paris');
    expect(await paris.list('2027-06-15')).toEqual({
      day: '2027-06-15',
      units: ['van-07', 'van-10'],
      previous: '2027-06-14',
      next: '2027-06-20',
      isPartial: false,
    });
    expect(await paris.day('2027-06-15', 'van-07')).toMatchObject({
      firstCall: '2027-06-14T22:00:00.000Z',
      lastCall: '2027-06-15T21:59:59.000Z',
      totals: { success: 2 },
      alarms: [{ code: 'gps' }],
    });
    expect(await paris.list('2027-06-01')).toMatchObject({ units: [], previous: null, next: '2027-06-10' });
    expect((await new History(database, 'Indian/Reunion').day('2027-06-15', 'van-07')).totals.success).toBe(2);
    expect((await new History(database, 'America/Martinique').day('2027-06-15', 'van-07')).totals.success).toBe(1);
  });

  test('while the index is being built, a day says that it may be short', async () => {
    const { database, insert, index } = await fresh();
    await insert(calls(1, 2500));
    const history = new History(database, 'Europe/Paris');
    expect(await history.list('2027-06-15')).toMatchObject({ units: [], isPartial: true });
    await index();
    expect((await history.day('2027-06-15', 'van-07')).totals.success).toBe(2500);
  });
});
