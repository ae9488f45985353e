import { count } from '../../agent/messages/ranges.ts';
import type { UnitRecord } from '../../agent/protocol/record.ts';
import { groupBy, sum } from '../lists.ts';
import { Chain } from './chain.ts';
import { checkStream, type StreamCheck } from './check-stream.ts';
import { statementIn, type Excuses, type Statement } from './excuses.ts';
import { findingsOf, seqsOf, type Findings } from './findings.ts';
import { StreamLines } from './stream-lines.ts';

/** What a dossier must carry for its seals to be checked. */
export interface Extract {
  readonly lines: Iterable<string>;
  readonly excuses: Excuses;
}

/** Records as they were written, in any order and with any repeats. Add them all before asking anything. */
export class Evidence {
  readonly chain = new Chain();

  private readonly lines = new StreamLines();
  private readonly statements: Statement[] = [];
  private readonly excuses: Excuses = { erased: [], leftOut: [] };
  private readonly checks = new Map<string, StreamCheck>();
  private found: Findings | undefined;

  /** With `only`, nothing is found about any other stream. */
  constructor(readonly only?: ReadonlySet<string>) {}

  add(record: UnitRecord, line: string): void {
    this.lines.add(record.stream, line);
    this.chain.add(record);
    const statement = record.kind === 'event' && statementIn(record);
    if (statement) this.statements.push(statement);
  }

  excuse({ erased = [], leftOut = [] }: Partial<Excuses>): void {
    this.excuses.erased = this.excuses.erased.concat(erased);
    this.excuses.leftOut = this.excuses.leftOut.concat(leftOut);
  }

  readonly check = (stream: string): StreamCheck => {
    const seals = [...this.chain.at(stream).seals.values()];
    const check = this.checks.get(stream) ?? checkStream(seals.length > 0 ? this.lines.of(stream) : [], seals);
    this.checks.set(stream, check);
    return check;
  };

  /** Of all the records, and not of a canton's alone: an edit may be what put a record outside it. */
  get findings(): Findings {
    const { chain, check, statements, excuses } = this;
    return (this.found ??= findingsOf([...(this.only ?? chain.streams())], { chain, check, statements, excuses }));
  }

  linesOf(stream: string): string[] {
    return this.lines.of(stream);
  }

  /** All that is said to be erased, whether or not a seal here names it. */
  get erasedRecords(): number {
    const byStream = groupBy(this.excuses.erased, ([stream]) => stream);
    return sum([...byStream].map(([stream, spans]) => count(seqsOf(spans, stream))));
  }

  /** The line of a record, if it is held. */
  lineOf(stream: string, seq: number): string | undefined {
    return this.lines.of(stream).find((line) => (JSON.parse(line) as { seq: number }).seq === seq);
  }

  /** These streams whole, those between them, the seals that close them, and whatever shows a fault or excuses a loss. */
  extract(streams: Iterable<string>): Extract {
    const { chain } = this;
    const { faults, excused } = this.findings;
    const holders = (stream: string): string[] => [...chain.at(stream).seals.values()].map((seal) => seal.stream);
    let carried = new Set([...streams, ...faults.flatMap(({ stream }) => [stream, ...holders(stream)])]);
    for (let size = 0; size < carried.size;) {
      size = carried.size;
      const statedIn = excused.flatMap(({ span, statedIn }) => (statedIn && carried.has(span[0]) ? statedIn : []));
      carried = chain.spanning([...carried, ...statedIn]);
    }
    const named = [...carried].flatMap((stream) => [...chain.at(stream).closes.keys()]);
    const { erased } = this.excuses;
    const leftOut = [...new Set(named)].filter((stream) => !carried.has(stream)).sort();
    return { lines: { [Symbol.iterator]: () => this.carriedLines(carried) }, excuses: { erased, leftOut } };
  }

  private *carriedLines(streams: ReadonlySet<string>): Generator<string> {
    for (const stream of [...streams].sort()) {
      yield* this.lines.of(stream);
      const closing = [...this.chain.at(stream).seals.values()].filter((seal) => !streams.has(seal.stream));
      yield* closing.flatMap((seal) => this.lineOf(seal.stream, seal.seq) ?? []);
    }
  }
}
