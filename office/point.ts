/** Metres in Lambert II étendu. */
export interface Point {
  readonly x: number;
  readonly y: number;
}
