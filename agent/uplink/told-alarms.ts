const MESSAGES = {
  twin: 'another unit runs under the same id, as after a card was cloned. Give each its own id',
  clock: "its date is far from the backend's. Check the GPS receiver, and the backend's own clock",
} as const;

type ToldCode = keyof typeof MESSAGES;

/** More than one, because an answer may be lost or go to the twin. */
const STATUSES_TO_CLEAR = 3;

/**
 * The alarms that only a backend can find. It repeats them in answer to each status, so they clear once a few have gone
 * unanswered, and stand as they are while the unit is out of coverage.
 */
export class ToldAlarms {
  readonly #statusesLeft = new Map<string, number>();

  hear(codes: readonly string[]): void {
    for (const code of codes) if (Object.hasOwn(MESSAGES, code)) this.#statusesLeft.set(code, STATUSES_TO_CLEAR);
  }

  sentStatus(): void {
    for (const [code, left] of this.#statusesLeft) this.#statusesLeft.set(code, left - 1);
  }

  /** Each with its message, or with null if it does not stand. */
  alarms(): [ToldCode, string | null][] {
    const codes = Object.keys(MESSAGES) as ToldCode[];
    return codes.map((code) => [code, (this.#statusesLeft.get(code) ?? 0) > 0 ? MESSAGES[code] : null]);
  }
}
