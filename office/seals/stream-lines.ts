import { deflateRawSync, inflateRawSync } from 'node:zlib';

const MOST_PLAIN_CHARACTERS = 16 * 2 ** 20;

/** The lines of records, by stream. A season's would not fit in memory as text, and a pipe cannot be read twice. */
export class StreamLines {
  private readonly byStream = new Map<string, { packed: Buffer[]; plain: string[] }>();
  private plainCharacters = 0;

  add(stream: string, line: string): void {
    const held = this.byStream.get(stream) ?? { packed: [], plain: [] };
    this.byStream.set(stream, held);
    held.plain.push(line);
    this.plainCharacters += line.length;
    if (this.plainCharacters > MOST_PLAIN_CHARACTERS) this.pack();
  }

  streams(): string[] {
    return [...this.byStream.keys()];
  }

  /** Each once, in the order in which they came. */
  of(stream: string): string[] {
    const { packed = [], plain = [] } = this.byStream.get(stream) ?? {};
    return [...new Set([...packed.flatMap((bytes) => inflateRawSync(bytes).toString().split('\n')), ...plain])];
  }

  private pack(): void {
    for (const { packed, plain } of this.byStream.values()) {
      // The copy lets go of the larger buffer that zlib wrote in.
      if (plain.length > 0) packed.push(Buffer.from(deflateRawSync(plain.splice(0).join('\n'), { level: 1 })));
    }
    this.plainCharacters = 0;
  }
}
