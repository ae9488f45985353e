import { expect, it } from 'vitest';
import { planTrial } from '../../../scripts/bench/plan-trial.ts';

// Too few cantons to compare the errors of two routes: the benchmark does that.
it("in simulated cantons, the planned route passes the route's checks at the first try", { timeout: 120_000 }, () => {
  expect(planTrial(3).planned.passedRoute).toBe(100);
});
