import { expect, it } from 'vitest';
import { eachSecond } from '../../../hal/sim/receiver.ts';
import { MINUTE, SECOND, virtualUnit } from '../../support/virtual-unit.ts';

const NORTH_M_A_DEGREE = 111_127;
const FOUR_YEARS = 1461 * 24 * 60 * MINUTE;

/** A van that drives north at 90 km/h, behind a gpsd whose reports `alter` may change at each second of the run. */
async function driving(alter: (second: number) => object | null | false) {
  const gpsLink = async (listener) => {
    const utcMs = () => unit.clock.utcMs();
    const stop = eachSecond(unit.clock, utcMs, (secondMs) => {
      const second = Math.floor(unit.clock.monotonicMs() / SECOND);
      const { hdop = 0.9, offM = 0, offMs = 0, ...changes } = alter(second) || {};
      const lat = 44.7 + (25 * second + offM) / NORTH_M_A_DEGREE;
      const tpv = { class: 'TPV', mode: 3, time: new Date(secondMs + offMs), lat, lon: 3.8, speed: 25, ...changes };
      const sky = { class: 'SKY', hdop, uSat: 9 };
      listener.data(Buffer.from(`${JSON.stringify(tpv)}\r\n${hdop === null ? '' : JSON.stringify(sky)}\r\n`));
    });
    return { write: () => undefined, close: async () => stop() };
  };
  const unit = virtualUnit({ parts: { gpsLink } });
  await unit.start();
  await unit.run(5 * MINUTE);
  const secondOf = ({ time }) => (Date.parse(time) - Date.parse('2027-06-15T07:00:00Z')) / SECOND;
  const errorsM = unit.calls().map((call) => Math.abs((call.lat - 44.7) * NORTH_M_A_DEGREE - 25 * secondOf(call)));
  return { unit, calls: unit.calls(), seconds: unit.calls().map(secondOf), worstErrorM: Math.max(...errorsM) };
}

it.each([1, 4])('dates no call by the first %i fixes of a run, which are four years ahead', async (fixes) => {
  const { unit, calls } = await driving((second) =>
    second >= 10 && second < 10 + fixes ? { offMs: FOUR_YEARS } : second < 18 && { mode: 1 },
  );
  expect(calls.length).toBeGreaterThan(16);
  const dated = unit.rig.stored().filter(({ timeSource }) => timeSource !== 'system');
  expect(new Set(dated.map(({ time }) => time!.slice(0, 10)))).toEqual(new Set(['2027-06-15']));
});

it('dates no call by a jump that lasts 4 s', async () => {
  const { calls } = await driving((second) => second > 10 && second % 14 < 4 && { offMs: FOUR_YEARS });
  expect(new Set(calls.map(({ time }) => time.slice(0, 4)))).toEqual(new Set(['2027']));
});

it.each([
  ['20 km away, with an HDOP of 48', { offM: 20_000, hdop: 48 }],
  ['20 km away, with a good HDOP', { offM: 20_000 }],
  ['20 km away, from a receiver that gives no HDOP', { offM: 20_000, hdop: null }],
  ['55 m away, with an HDOP of 11', { offM: 55, hdop: 11 }],
])('starts no call on three fixes in seven that lie %s', async (_, glitch) => {
  const { calls, seconds, worstErrorM } = await driving((second) => second > 7 && second % 7 < 3 && glitch);
  expect(calls.length).toBeGreaterThan(14);
  expect(worstErrorM).toBeLessThan(30);
  const drivenM = 25 * (seconds.at(-1)! - seconds[0]!);
  expect(Math.abs(calls.at(-1)!.odometerM! - calls[0]!.odometerM! - drivenM)).toBeLessThan(30);
});

it('starts no call deep in a tunnel, where the receiver repeats its last position and speed', async () => {
  const { seconds, worstErrorM } = await driving(
    (second) => second > 60 && second < 120 && { lat: 44.7 + (25 * 60) / NORTH_M_A_DEGREE },
  );
  expect(worstErrorM).toBeLessThan(260);
  expect(seconds.find((second) => second > 75)).toBeLessThan(123);
});

it.each([
  [
    'one stray fix at the end of a gap',
    (second) => (second >= 60 && second < 120 ? { mode: 1 } : second === 120 && { offM: 2_000 }),
  ],
  ['40 s of fixes that are 20 km off, early in a run', (second) => second > 25 && second < 65 && { offM: 20_000 }],
])('starts no call on %s', async (_, alter) => {
  const { calls, seconds, worstErrorM } = await driving(alter);
  expect(worstErrorM).toBeLessThan(30);
  expect(Math.abs(calls.at(-1)!.odometerM! - calls[0]!.odometerM! - 25 * (seconds.at(-1)! - seconds[0]!))).toBeLessThan(
    30,
  );
});

it('takes an HDOP of 10, and records the quality of the fix', async () => {
  const { calls } = await driving(() => ({ hdop: 10 }));
  expect(calls[0]).toMatchObject({ hdop: 10, fixMode: 3, satellites: 9 });
});

it('says why it waits while the fix is poor', async () => {
  const { unit, calls } = await driving(() => ({ hdop: 48 }));
  expect(calls).toEqual([]);
  expect(unit.status()).toMatchObject({ gps: { state: 'imprecise' }, alarms: [{ code: 'gps' }] });
});

it('is not held for hours by first fixes that were 500 km off', async () => {
  const { seconds, worstErrorM } = await driving((second) => second <= 3 && { offM: 500_000 });
  expect(seconds[0]).toBeLessThan(15);
  expect(worstErrorM).toBeLessThan(30);
});

it('gives the road driven with no fix to the leg that spans the gap', async () => {
  const { calls, seconds } = await driving((second) => second >= 60 && second < 90 && { mode: 1 });
  for (const [at, call] of calls.slice(1).entries()) {
    const legM = call.odometerM! - calls[at]!.odometerM!;
    expect(Math.abs(legM - 25 * (seconds[at + 1]! - seconds[at]!))).toBeLessThan(30);
  }
  expect(Math.max(...seconds.slice(1).map((second, at) => second - seconds[at]!))).toBeGreaterThan(30);
});
