/** Records `from` to `to` of a stream, both included, are missing. */
export interface Gap {
  readonly stream: string;
  readonly from: number;
  readonly to: number;
}

const PAGE = 256;
const UNSEEN = 0;

/** A whole number other than 0 for each (stream, seq). Since seq counts up, it is held in pages, not an entry each. */
export class SeqIndex {
  private readonly streams = new Map<string, Map<number, Int32Array>>();

  get(stream: string, seq: number): number | undefined {
    const value = this.streams.get(stream)?.get(Math.floor(seq / PAGE))?.[seq % PAGE];
    return value === UNSEEN ? undefined : value;
  }

  set(stream: string, seq: number, value: number): void {
    let pages = this.streams.get(stream);
    if (!pages) this.streams.set(stream, (pages = new Map<number, Int32Array>()));
    let page = pages.get(Math.floor(seq / PAGE));
    if (!page) pages.set(Math.floor(seq / PAGE), (page = new Int32Array(PAGE)));
    page[seq % PAGE] = value;
  }

  /** The numbers held of a stream that lie between two others. */
  *between(stream: string, after: number, before: number): Generator<number> {
    for (const [number, page] of this.streams.get(stream) ?? []) {
      const end = Math.min(before, (number + 1) * PAGE);
      for (let seq = Math.max(after + 1, number * PAGE); seq < end; seq++) if (page[seq % PAGE] !== UNSEEN) yield seq;
    }
  }

  /** The holes in each stream's count, which starts at 1. */
  gaps(): Gap[] {
    const gaps: Gap[] = [];
    for (const [stream, pages] of [...this.streams].sort(([a], [b]) => (a < b ? -1 : 1))) {
      let expected = 1;
      for (const [number, page] of [...pages].sort(([a], [b]) => a - b)) {
        page.forEach((value, offset) => {
          if (value === UNSEEN) return;
          const seq = number * PAGE + offset;
          if (seq > expected) gaps.push({ stream, from: expected, to: seq - 1 });
          expected = seq + 1;
        });
      }
    }
    return gaps;
  }
}
