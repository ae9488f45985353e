import { expect, it } from 'vitest';
import { cell, MINUTE, SECOND, started } from '../support/virtual-unit.ts';

// The simulated van never stops: it does 50 km/h, inside the hours and outside.
const LUNCH = { at: '2027-06-15T09:55:00Z', settings: { windows: ['08:00-12:00', '12:30-18:00'] } };
const sentBetween = (unit, from: string, to: string) =>
  unit.json('status').filter(({ time }) => time > `2027-06-15T${from}` && time < `2027-06-15T${to}`);

async function diagnostics(unit) {
  unit.office.send('command', { id: 'a', name: 'diagnostics', expires: '2027-06-16T00:00:00Z' });
  await unit.until(() => unit.json('reply').at(-1)?.result);
  return unit.json('reply').at(-1).result.traces.orange.join('\n');
}

it('tells neither where it is nor how far it goes outside its hours, then or afterwards', async () => {
  const unit = await started(LUNCH);
  await unit.run(40 * MINUTE);
  const outside = sentBetween(unit, '10:00', '10:30');
  expect(outside.length).toBeGreaterThan(1);
  expect(new Set(outside.map(({ position, today }) => `${position} ${today.distanceM}`)).size).toBe(1);
  expect(outside[0].position).toBeNull();

  // Ten minutes of measuring make 8.3 km. With the break it would be 33.
  expect(unit.status()).toMatchObject({ position: { speedKmh: 50 } });
  for (const metres of [unit.status().today!.distanceM, unit.calls().at(-1).odometerM]) {
    expect(metres).toBeGreaterThan(7_900);
    expect(metres).toBeLessThan(8_400);
  }
});

it('tells both if its config asks', async () => {
  const unit = await started({ ...LUNCH, config: { tracksOutsideHours: true } });
  await unit.run(30 * MINUTE);
  expect(sentBetween(unit, '10:00', '10:30').at(-1).position).toMatchObject({ speedKmh: 50 });
  expect(unit.status().today!.distanceM).toBeGreaterThan(24_000);
});

it('does not give the last fix of the night once its hours begin, nor the distance of a gap that crosses them', async () => {
  const unit = await started({ ...LUNCH, at: '2027-06-15T10:25:00Z' });
  await unit.run(3 * MINUTE);
  unit.van.hasFix = false;
  await unit.run(4 * MINUTE);
  expect(unit.status()).toMatchObject({ state: 'waiting', position: null });
  unit.van.hasFix = true;
  expect((await unit.next())[0].odometerM).toBeLessThan(200);
});

it.each([
  ['gives the cells that it heard inside its hours', '07:00', true],
  ['withholds those that it heard at 21:00', '19:00', false],
])('%s from the diagnostics', async (_, time, isGiven) => {
  const unit = await started({ at: `2027-06-15T${time}:00Z` });
  unit.air.heard = [cell({ id: 0x5abc })];
  await unit.run(40 * SECOND);
  const trace = await diagnostics(unit);
  expect(trace).toMatch('< OK');
  expect(/5abc/i.test(trace)).toBe(isGiven);
  expect(trace.includes('(withheld outside the hours)')).toBe(!isGiven);
});
