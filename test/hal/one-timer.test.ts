import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Clock } from '../../hal/clock.ts';
import { withOneTimer } from '../../hal/one-timer.ts';
import { VirtualClock } from '../../hal/sim/virtual-clock.ts';

const delay = fc.integer({ min: -2, max: 20 });
const plans = fc.array(fc.record({ delayMs: delay, thenMs: fc.option(delay), cancels: fc.option(fc.nat(30)) }), {
  maxLength: 20,
});

it('runs the same actions at the same moments as the clock under it, which never has more than one timer', () =>
  fc.assert(
    fc.asyncProperty(plans, async (plan) => {
      const story = async (wrap: (clock: Clock) => Clock) => {
        const under = new VirtualClock(0);
        const clock = wrap(under);
        const told: string[] = [];
        const cancels = plan.map(({ delayMs, thenMs, cancels: other }, at) =>
          clock.after(delayMs, () => {
            told.push(`${at} at ${under.monotonicMs()}`);
            void Promise.resolve().then(() => told.push(`${at} settled`));
            if (other !== null) cancels[other]?.();
            if (thenMs !== null) clock.after(thenMs, () => told.push(`${at} again at ${under.monotonicMs()}`));
          }),
        );
        await under.advance(50);
        return [told, under.nextDueMs];
      };
      const allowingOne = (under: Clock): Clock => ({
        monotonicMs: () => under.monotonicMs(),
        systemMs: () => under.systemMs(),
        after(delayMs, action) {
          expect((under as VirtualClock).nextDueMs).toBeNull();
          return under.after(delayMs, action);
        },
      });
      expect(await story((under) => withOneTimer(allowingOne(under)))).toEqual(await story((under) => under));
    }),
    { seed: 1 },
  ));
