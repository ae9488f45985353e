// Reads a JSON file that is too large to hold. A first pass only follows brackets and quotes, to cut each long list or
// object into runs of members. JSON.parse then takes one run at a time, so it is still what says what is valid.
// Streaming parsers make an event of each number, and would leave the order of an object's members for us to undo.
import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { decodeMixedText, utf16Encoding } from '../../config/text.ts';
import type { Bytes } from './bytes.ts';
import { FormatError } from './source.ts';

/** Small enough for a run's values to die young, when they cost the garbage collector nothing. */
const RUN_BYTES = 2 ** 16;
const MAX_DEPTH = 500;
const [QUOTE, COMMA, BACKSLASH] = [0x22, 0x2c, 0x5c];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
/** Stands in a run's text for a long value. No file can hold it by chance. */
const TOKEN = randomUUID();

/** A list that is read from its file each time it is gone through. */
export class LongList implements Iterable<unknown> {
  constructor(
    readonly length: number,
    private readonly runs: readonly (() => unknown[])[],
  ) {}

  *[Symbol.iterator](): Generator {
    for (const run of this.runs) yield* run();
  }

  toJSON(): unknown[] {
    return [...this];
  }
}

export const invalidJson = (cause: string): FormatError =>
  new FormatError(`it is not valid JSON (${cause.replace(/\s+/g, ' ').slice(0, 160)})`);

/** A file's text, as `decodeText` would give it, by offsets in bytes. */
interface Text {
  /** After the byte-order mark. */
  readonly start: number;
  readonly bytesAUnit: 1 | 2;
  /** Bytes, or the code units of UTF-16: in either, a bracket or a quote is never part of another character. */
  units(start: number, end: number): Uint8Array | Uint16Array;
  decode(start: number, end: number): string;
  byteLength(text: string): number;
}

function isAllUtf8(bytes: Bytes): boolean {
  for (let start = 0; start < bytes.size;) {
    const piece = bytes.read(start, Math.min(RUN_BYTES + 3, bytes.size - start));
    let end = Math.min(RUN_BYTES, piece.length);
    // On to the end of a character.
    while (((piece[end] ?? 0) & 0xc0) === 0x80) end++;
    if (!isUtf8(piece.subarray(0, end))) return false;
    start += end;
  }
  return true;
}

function textOf(bytes: Bytes): Text {
  const read = (start: number, end: number): Buffer => bytes.read(start, end - start);
  const first = read(0, Math.min(3, bytes.size));
  const start = (/^(efbbbf|fffe|feff)/.exec(first.toString('hex'))?.[0].length ?? 0) / 2;
  const utf16 = utf16Encoding(first);
  if (utf16) {
    const decoder = new TextDecoder(utf16, { ignoreBOM: true });
    const units = (from: number, to: number): Uint16Array => {
      const piece = read(from, to - ((to - from) % 2));
      return new Uint16Array((utf16 === 'utf-16be' ? piece.swap16() : piece).buffer);
    };
    const decode = (from: number, to: number): string => decoder.decode(read(from, to));
    return { start, bytesAUnit: 2, units, decode, byteLength: (text) => 2 * text.length };
  }
  const text = { start, bytesAUnit: 1, units: read } as const;
  return isAllUtf8(bytes)
    ? { ...text, decode: (from, to) => read(from, to).toString(), byteLength: (part) => Buffer.byteLength(part) }
    : { ...text, decode: (from, to) => decodeMixedText(read(from, to)), byteLength: (part) => part.length };
}

interface LongValue {
  readonly start: number;
  readonly end: number;
  readonly value: unknown;
}

/** Members that follow one another. Only the last can be long, since a run ends at the first comma past its size. */
interface Run {
  readonly start: number;
  readonly end: number;
  readonly long: LongValue | null;
}

/** What JSON.parse says, with its position turned into one in the file. */
function faultIn(text: Text, run: Run, before: string, after: string, { message }: Error): FormatError {
  const [, cause = message, position] = /^(.*?)(?: in JSON)? at position (\d+)/s.exec(message) ?? [];
  if (position === undefined) return invalidJson(`after byte ${run.start}: ${cause}`);
  const pastLong = Number(position) - before.length - `["${TOKEN}"]`.length;
  const byte =
    run.long && pastLong >= 0
      ? run.long.end + text.byteLength(after.slice(0, pastLong))
      : run.start + text.byteLength(before.slice(1, Number(position)));
  return invalidJson(`near byte ${byte}: ${cause}`);
}

/** `brackets` are put around the run. Gives a list's values, or an object's entries. */
function membersOf(text: Text, run: Run, brackets: string): unknown[] {
  const { start, end, long } = run;
  const before = brackets.charAt(0) + text.decode(start, long?.start ?? end);
  const after = (long ? text.decode(long.end, end) : '') + brackets.charAt(1);
  let parsed: object;
  try {
    parsed = JSON.parse(long ? `${before}["${TOKEN}"]${after}` : before + after) as object;
  } catch (error) {
    throw faultIn(text, run, before, after, error as Error);
  }
  const restored = (value: unknown): unknown => (Array.isArray(value) && value[0] === TOKEN ? long?.value : value);
  if (Array.isArray(parsed)) return long ? parsed.map(restored) : parsed;
  return Object.entries(parsed).map(([name, value]) => [name, restored(value)]);
}

/** Any fault other than that the run stops short. */
function faultInUnfinished(text: Text, run: Run, brackets: string): FormatError | null {
  const before = brackets.charAt(0) + text.decode(run.start, run.end);
  try {
    JSON.parse(before);
  } catch (error) {
    const stopsShort = new RegExp(`end of JSON|at position ${before.length}\\b`).test((error as Error).message);
    if (!stopsShort) return faultIn(text, run, before, '', error as Error);
  }
  return null;
}

/** A list or an object that is open. There is one for each depth, used again and again: a map has millions of lists. */
class Container {
  isList = true;
  start = 0;
  runStart = 0;
  long: LongValue | null = null;
  private runs: Run[] = [];
  private memberCount = 0;

  constructor(private readonly text: Text) {}

  get brackets(): string {
    return this.isList ? '[]' : '{}';
  }

  open(isList: boolean, at: number): void {
    this.isList = isList;
    this.start = at;
    this.runStart = at + this.text.bytesAUnit;
  }

  /** Each run is parsed as it ends, so that a fault is found even in a member that nobody will ask for. */
  endRun(at: number, isLast: boolean): void {
    const run = { start: this.runStart, end: at, long: this.long };
    const { length } = membersOf(this.text, run, this.brackets);
    if (length === 0 && (!isLast || this.runs.length > 0)) throw invalidJson(`near byte ${at}: a comma too many`);
    this.runs.push(run);
    this.memberCount += length;
    this.runStart = at + this.text.bytesAUnit;
    this.long = null;
  }

  /** For a long one only: a short one is just a part of its parent's run. */
  close(at: number): LongValue {
    this.endRun(at, true);
    const { text, brackets } = this;
    const runs = this.runs.map((run) => () => membersOf(text, run, brackets));
    const list = new LongList(this.memberCount, runs);
    this.runs = [];
    this.memberCount = 0;
    const value = this.isList ? list : Object.fromEntries(list as Iterable<[string, unknown]>);
    return { start: this.start, end: at + text.bytesAUnit, value };
  }
}

class Scanner {
  /** The first stands for the file, as a list of one value with no brackets. */
  private readonly containers: Container[];
  private depth = 0;
  private isInString = false;
  private isEscaped = false;
  private hasValue = false;

  constructor(
    private readonly text: Text,
    private readonly runBytes: number,
  ) {
    this.containers = Array.from({ length: MAX_DEPTH + 1 }, () => new Container(text));
    this.at(0).runStart = text.start;
  }

  scan(start: number, end: number): void {
    const units = this.text.units(start, end);
    const { bytesAUnit } = this.text;
    for (let index = 0; index < units.length; index++) {
      const unit = units[index];
      if (this.isInString) {
        this.isInString = this.isEscaped || unit !== QUOTE;
        this.isEscaped = !this.isEscaped && unit === BACKSLASH;
      } else if (unit === COMMA) this.comma(start + index * bytesAUnit);
      else if (unit === OPEN_LIST || unit === OPEN_OBJECT) this.open(unit === OPEN_LIST, start + index * bytesAUnit);
      else if (unit === CLOSE_LIST || unit === CLOSE_OBJECT)
        this.close(unit === CLOSE_LIST, start + index * bytesAUnit);
      else if (unit === QUOTE) this.isInString = true;
    }
  }

  finish(size: number): unknown {
    if (this.depth > 0) throw this.fault(size, 'the file is cut short');
    const { runStart, long } = this.at(0);
    const values = membersOf(this.text, { start: runStart, end: size, long }, '[]');
    if (values.length === 0) throw invalidJson('the file is blank');
    return values[0];
  }

  private at(depth: number): Container {
    return this.containers[depth] as Container;
  }

  private comma(at: number): void {
    if (this.depth === 0) throw this.fault(at, 'more follows the first value');
    const container = this.at(this.depth);
    if (at - container.runStart > this.runBytes) container.endRun(at, false);
  }

  private open(isList: boolean, at: number): void {
    if (this.depth === 0 && this.hasValue) throw this.fault(at, 'more follows the first value');
    if (this.depth === MAX_DEPTH) throw new FormatError('it is nested too deeply');
    this.hasValue = true;
    this.at(++this.depth).open(isList, at);
  }

  private close(isList: boolean, at: number): void {
    const container = this.at(this.depth);
    if (this.depth === 0 || container.isList !== isList) throw this.fault(at, 'a bracket closes what was not opened');
    this.depth--;
    if (at - container.start > this.runBytes) this.at(this.depth).long = container.close(at);
  }

  /** A lost quote or bracket shows only further on. So the runs that are still open are searched for an earlier fault. */
  private fault(at: number, cause: string): FormatError {
    for (let depth = 0; depth < this.depth; depth++) {
      const { runStart, brackets, long } = this.at(depth);
      const { start } = this.at(depth + 1);
      if (long) return invalidJson(`near byte ${long.end}: a comma is missing`);
      membersOf(this.text, { start: runStart, end: start, long: { start, end: start, value: null } }, brackets);
    }
    const { runStart, brackets, long } = this.at(this.depth);
    const run = { start: runStart, end: Math.min(at, runStart + 2 * RUN_BYTES), long: null };
    return (long ? null : faultInUnfinished(this.text, run, brackets)) ?? invalidJson(`near byte ${at}: ${cause}`);
  }
}

/** What JSON.parse gives, except that each list of over `runBytes` is a LongList, which needs the file to stay open. */
export function parseLongJson(bytes: Bytes, runBytes = RUN_BYTES): unknown {
  const text = textOf(bytes);
  const scanner = new Scanner(text, runBytes);
  const step = runBytes * text.bytesAUnit;
  for (let start = text.start; start < bytes.size; start += step) {
    scanner.scan(start, Math.min(bytes.size, start + step));
  }
  return scanner.finish(bytes.size);
}
