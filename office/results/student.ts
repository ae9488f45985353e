/** The chance that Student's t lies within ±√freedom·tan(angle): Abramowitz and Stegun, 26.7.3 and 26.7.4. */
function chanceWithin(angle: number, freedom: number): number {
  const isOdd = freedom % 2 === 1;
  let [series, term] = [0, isOdd ? Math.cos(angle) : 1];
  for (let power = Number(isOdd); power <= freedom - 2; power += 2) {
    series += term;
    term *= (Math.cos(angle) ** 2 * (power + 1)) / (power + 2);
  }
  return isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * series) : Math.sin(angle) * series;
}

/** The value that Student's t exceeds, either way, with this chance. `freedom` is a whole number, from 1. */
export function studentLimit(risk: number, freedom: number): number {
  let [low, high] = [0, Math.PI / 2];
  while (high - low > 1e-10) {
    const middle = (low + high) / 2;
    if (chanceWithin(middle, freedom) < 1 - risk) low = middle;
    else high = middle;
  }
  return Math.sqrt(freedom) * Math.tan(high);
}
