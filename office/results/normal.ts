/** The chance that a normal variable lies within `z` deviations of its mean: Abramowitz and Stegun, 26.2.11. */
function chanceWithin(z: number): number {
  let series = 0;
  for (let term = z, odd = 3; term > 1e-17 * series; term *= z ** 2 / odd, odd += 2) series += term;
  return Math.sqrt(2 / Math.PI) * Math.exp(-(z ** 2) / 2) * series;
}

/** The number of deviations that a normal variable exceeds, either way, with this chance. */
export function normalLimit(risk: number): number {
  let [low, high] = [0, 8];
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    if (chanceWithin(middle) < 1 - risk) low = middle;
    else high = middle;
  }
  return high;
}
