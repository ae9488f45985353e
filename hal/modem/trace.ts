export type Tracer = (direction: '>' | '<', line: string) => void;

/** Hides PINs, and phone numbers, IMEIs, IMSIs and ICCIDs. Their length stays, so that a replay still parses. */
export function maskIdentifiers(line: string): string {
  const zeros = (digits: string): string => '0'.repeat(digits.length);
  if (/CPIN ?=/i.test(line)) return line.replace(/\d+/g, zeros);
  // A cell identity has nine digits at most, and the lines that hold one must stay true.
  return line.replace(/(?<=\+)\d{6,}|\d{10,}/g, zeros);
}

/** The latest lines of an AT exchange, masked, as `<seconds> <direction> <line>`. */
export class Trace {
  private readonly entries: [atMs: number, direction: string, line: string][] = [];

  constructor(
    private readonly nowMs: () => number,
    private readonly maxLines: number,
  ) {}

  readonly add: Tracer = (direction, line) => {
    if (this.entries.push([this.nowMs(), direction, line]) > this.maxLines) this.entries.shift();
  };

  /** `shown` may reword what the modem sent at a given moment. */
  lines(shown: (line: string, atMs: number) => string = (line) => line): string[] {
    const startMs = this.entries[0]?.[0] ?? 0;
    return this.entries.map(([atMs, direction, line]) =>
      `${((atMs - startMs) / 1000).toFixed(3)} ${direction} ${maskIdentifiers(direction === '<' ? shown(line, atMs) : line)}`.trimEnd(),
    );
  }
}
