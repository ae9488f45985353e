import { expect, it } from 'vitest';
import { HOUR, MINUTE, virtualUnit } from '../../support/virtual-unit.ts';

const DAY = 24 * HOUR;

/** A unit that has made a few calls on each of some days, and the dates of the calls that it still has. */
async function measuredOn(days: number, config = {}) {
  const unit = virtualUnit({ config });
  const drive = async (thenOffMs: number) => {
    const startMs = unit.clock.monotonicMs();
    await unit.start();
    await unit.run(70_000);
    await unit.stop();
    await unit.run(thenOffMs - (unit.clock.monotonicMs() - startMs));
  };
  for (let day = 0; day < days; day++) await drive(DAY);
  const datesKept = () => {
    const calls = unit.rig.stored().filter(({ kind }, at) => kind !== 'event' && !unit.rig.card.pruned.has(at + 1));
    return [...new Set(calls.map(({ time }) => time.slice(0, 10)))];
  };
  return { ...unit, drive, datesKept };
}

it('prunes nothing when the GPS says 2031 to a unit that has measured on a few days', async () => {
  const unit = await measuredOn(3);
  await unit.run(4 * 365 * DAY);
  await unit.drive(DAY);
  expect(unit.datesKept()).toEqual(['2027-06-15', '2027-06-16', '2027-06-17', '2031-06-17']);
  expect(unit.rig.card.pruned.size).toBe(0);
});

it('keeps the last 30 days of measuring whatever the date, and a day with no call is not one', async () => {
  const unit = await measuredOn(33);
  await unit.run(4 * 365 * DAY);
  unit.van.speedKmh = 3;
  for (let day = 0; day < 3; day++) await unit.drive(DAY);
  expect(unit.datesKept()).toHaveLength(30);
  expect(unit.datesKept()[0]).toBe('2027-06-18');
});

it('prunes beyond those 30 days only what is older than keep_days and delivered', async () => {
  const unit = await measuredOn(0, { keepDays: 32 });
  unit.office.refuses = (records) => records.some(({ time }) => time.startsWith('2027-06-16'));
  for (let day = 0; day < 36; day++) await unit.drive(DAY + MINUTE);
  // The last drive was on 20 July.
  expect(unit.datesKept().slice(0, 2)).toEqual(['2027-06-16', '2027-06-19']);
  expect(unit.events('pruned')[0]).toMatchObject({ cause: 'age' });
});
