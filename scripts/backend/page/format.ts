export function count(value: number): string {
  return Math.round(value).toLocaleString('en-GB');
}
