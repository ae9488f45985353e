import { describe, expect, it } from 'vitest';
import { ANSWERS, dropsAt, HOUR, lateness, MINUTE, SECOND, SILENCE, virtualUnit } from '../../support/virtual-unit.ts';

describe('calibration', () => {
  async function stopped(options = {}) {
    const unit = virtualUnit(options);
    unit.van.speedKmh = 0;
    await unit.start();
    return unit;
  }

  it('starts after 15 s at rest, makes 8 calls a stop even across a restart, and 8 more at the next', async () => {
    const unit = await stopped();
    await unit.next(3);
    // The first fix counts from its sixth second, when its time is trusted.
    expect(unit.dials[0]!.atMs).toSatisfy((ms) => ms >= 21_000 && ms < 22_000);
    await unit.stop();
    await unit.start();
    await unit.run(20 * MINUTE);
    expect(unit.reasons()).toEqual(Array(8).fill('held'));
    unit.van.speedKmh = 30;
    await unit.next();
    unit.van.speedKmh = 0;
    await unit.run(20 * MINUTE);
    expect(unit.reasons().filter((reason) => reason === 'held')).toHaveLength(16);
    expect(Math.min(...lateness(unit.dials))).toBeGreaterThanOrEqual(0);
  });

  it('makes none without an answering line', async () => {
    const unit = await stopped({ modem: { answerNumber: undefined } });
    await unit.run(5 * MINUTE);
    expect(unit.dials).toEqual([]);
  });

  it('voids a line that never answers, and raises an alarm', async () => {
    const unit = await stopped();
    unit.air.fates = [SILENCE, { ringMs: 4_000 }, { ringMs: 4_000 }, { ringMs: 4_000 }];
    const unanswered = { outcome: 'void', reason: 'unanswered', rang: true };
    expect(await unit.next(4)).toMatchObject([
      { outcome: 'failure', reason: 'timeout', rang: false },
      unanswered,
      unanswered,
      unanswered,
    ]);
    await unit.run(SECOND);
    expect(unit.alarms()).toEqual(['calibration-line']);
  });

  it.each([
    ['is still up', ANSWERS],
    ['has already dropped', dropsAt(20 * SECOND)],
  ])('voids a call that %s when the vehicle leaves within the minute', async (_, fate) => {
    const unit = await stopped();
    unit.air.fates = [fate];
    const dial = await unit.nextDial();
    await unit.run(50 * SECOND);
    unit.van.speedKmh = 30;
    await unit.run(30 * SECOND);
    expect(
      unit
        .calls()
        .filter(({ kind }) => kind === 'calibration')
        .map(({ reason }) => reason),
    ).toEqual(fate.clear ? ['moved', 'moved'] : ['moved']);
    expect(dial.releasedMs! - dial.atMs).toBeLessThan(52 * SECOND);
    expect(unit.calls().at(-1)!.kind).toBe('access');
  });

  it('keeps a drop when the vehicle leaves after the minute, and does not hold up the next call for it', async () => {
    const unit = await stopped();
    unit.air.fates = [dropsAt(20 * SECOND)];
    await unit.nextDial();
    await unit.run(68 * SECOND);
    unit.van.speedKmh = 30;
    await unit.run(5 * SECOND);
    expect(unit.reasons()).toEqual(['dropped', 'moved']);
    expect(lateness(unit.dials)[0]).toBeLessThan(50);
  });

  it('voids a drop when the agent stops before the minute would have ended', async () => {
    const unit = await stopped({ settings: { calibration_max_per_stop: 1 } });
    unit.air.fates = [dropsAt(20 * SECOND)];
    await unit.nextDial();
    await unit.run(30 * SECOND);
    await unit.stop();
    expect(unit.calls()).toMatchObject([{ outcome: 'void', reason: 'interrupted', cause: 41 }]);
  });

  it('counts anew on the next day at the same stop', async () => {
    const unit = await stopped({ settings: { calibration_max_per_stop: 2 } });
    await unit.run(10 * MINUTE);
    await unit.stop();
    await unit.run(24 * HOUR);
    await unit.start();
    await unit.run(10 * MINUTE);
    expect(unit.calls().map(({ time }) => time.slice(8, 10))).toEqual(['15', '15', '16', '16']);
  });

  it('voids a call during which the fix is lost', async () => {
    const unit = await stopped();
    await unit.nextDial();
    unit.van.hasFix = false;
    expect(await unit.next()).toMatchObject([
      { outcome: 'void', reason: 'equipment', detail: expect.stringContaining('GPS') },
    ]);
  });

  it('keeps the level from before the dial when none can be read after a drop', async () => {
    const unit = await stopped();
    unit.air.fates = [dropsAt(20 * SECOND)];
    await unit.nextDial();
    unit.air.heard = [];
    await unit.run(70 * SECOND);
    expect(unit.calls().find(({ reason }) => reason === 'dropped')).toMatchObject({
      levelDbm: -83,
      levelBeforeDial: true,
    });
  });
});
