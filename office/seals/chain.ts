// Each start of a unit closes the stream before it, so a unit's streams form a chain.
import type { UnitRecord } from '../../agent/protocol/record.ts';
import { isSigned, sealSchema, type Seal } from '../../agent/protocol/seal.ts';
import { groupBy } from '../lists.ts';

/** A seal whose signature holds, and the record that it is. */
export interface HeldSeal extends Seal {
  readonly stream: string;
  readonly seq: number;
}

interface Link {
  /** Those that name this stream, by their signature and their place. */
  readonly seals: Map<string, HeldSeal>;
  /** By the earlier streams that it seals, the key with which it does. */
  readonly closes: Map<string, string>;
  /** Of the seals that name it or that it holds. */
  readonly keys: Set<string>;
  readonly units: Set<string>;
  /** The seqs of its records that claim to be seals and are not. */
  readonly forged: Set<number>;
  firstSeq: number;
  firstCallMs: number;
  lastCallMs: number;
}

/** Between two calls, in UTC. Nothing says how many streams a unit wrote there. */
export interface Break {
  readonly after: string;
  readonly before: string;
}

const newLink = (): Link => ({
  seals: new Map(),
  closes: new Map(),
  keys: new Set(),
  units: new Set(),
  forged: new Set(),
  firstSeq: Infinity,
  firstCallMs: Infinity,
  lastCallMs: -Infinity,
});

export class Chain {
  private readonly links = new Map<string, Link>();

  add(record: UnitRecord): void {
    const { stream, seq } = record;
    const own = this.ensure(stream);
    own.units.add(record.unit);
    own.firstSeq = Math.min(own.firstSeq, seq);
    if (record.kind !== 'event') {
      const timeMs = Date.parse(record.time);
      own.firstCallMs = Math.min(own.firstCallMs, timeMs);
      own.lastCallMs = Math.max(own.lastCallMs, timeMs);
    } else if (record.event === 'seal') {
      const seal = sealSchema.safeParse(record).data;
      if (seal && isSigned(seal)) this.addSeal({ ...seal, stream, seq });
      else own.forged.add(seq);
    }
  }

  /** Every stream that has a record here, or that a seal names. */
  streams(): string[] {
    return [...this.links.keys()];
  }

  at(stream: string): Readonly<Link> {
    return this.links.get(stream) ?? newLink();
  }

  /** Whether a later start has sealed its end. */
  isClosed(stream: string): boolean {
    return [...this.at(stream).seals.values()].some(({ last }) => last);
  }

  /** By public key, those of some streams that it has sealed, or in which it has made a seal. */
  streamsByKey(streams: Iterable<string> = this.links.keys()): Map<string, string[]> {
    const uses = [...streams].flatMap((stream) => [...this.at(stream).keys].map((key) => ({ key, stream })));
    return new Map([...groupBy(uses, ({ key }) => key)].map(([key, own]) => [key, own.map(({ stream }) => stream)]));
  }

  /** Among some streams: where one was never closed, though its key went on to seal later calls. The oldest first. */
  breaks(streams: Iterable<string> = this.links.keys()): Break[] {
    const iso = (timeMs: number): string => new Date(timeMs).toISOString();
    const breaks = [...this.streamsByKey(streams).values()].flatMap((own) => {
      const starts = own.map((stream) => this.at(stream).firstCallMs).sort((a, b) => a - b);
      return own.flatMap((stream) => {
        const { firstCallMs, lastCallMs } = this.at(stream);
        if (firstCallMs === Infinity || this.isClosed(stream)) return [];
        const nextMs = starts.find((startMs) => startMs > lastCallMs) ?? Infinity;
        return nextMs === Infinity ? [] : { after: iso(lastCallMs), before: iso(nextMs) };
      });
    });
    return breaks.sort((a, b) => a.after.localeCompare(b.after));
  }

  /** The first call of a stream or, where it has none, of the next that has. */
  nextCallMs(stream: string): number {
    const onward = new Set([stream]);
    for (const next of onward) {
      const { firstCallMs, seals } = this.at(next);
      if (firstCallMs < Infinity) return firstCallMs;
      for (const seal of seals.values()) onward.add(seal.stream);
    }
    return Infinity;
  }

  /** Whether no call among some streams was made under a key before this stream's. */
  comesFirst(stream: string, keys: Iterable<string>, among: Iterable<string> = this.links.keys()): boolean {
    const [callMs, wanted] = [this.nextCallMs(stream), [...keys]];
    const isEarlier = (other: Readonly<Link>): boolean =>
      other.firstCallMs < callMs && wanted.some((key) => other.keys.has(key));
    return ![...among].some((other) => isEarlier(this.at(other)));
  }

  /** These streams, and those that the same units wrote between them. */
  spanning(streams: Iterable<string>): Set<string> {
    const span = new Set(streams);
    for (const stream of span) {
      for (const [earlier, key] of this.at(stream).closes) if (!this.comesFirst(stream, [key], span)) span.add(earlier);
    }
    return span;
  }

  private addSeal(seal: HeldSeal): void {
    const [own, named] = [this.ensure(seal.stream), this.ensure(seal.of)];
    named.seals.set([seal.signature, seal.stream, seal.seq, seal.marks].join(), seal);
    for (const { keys } of [own, named]) keys.add(seal.key);
    if (own !== named) own.closes.set(seal.of, seal.key);
  }

  private ensure(stream: string): Link {
    const link = this.links.get(stream) ?? newLink();
    this.links.set(stream, link);
    return link;
  }
}
