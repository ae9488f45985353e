// Where the shapes of a file with no index of its own are kept once it has been read.
import { ScratchFile } from './scratch-file.ts';
import { boxOf, touches, type Attributes, type Box, type Path, type Shape } from './shapes.ts';
import { sourceInMemory, type Source } from './source.ts';

/** Takes a path at a time, since one polygon with its holes may cover a country. */
export interface ShapeStore {
  startShape(kind: Shape['kind'], attributes: Attributes): void;
  addPath(path: Path): void;
  /** `crsOf` is given the box around all the shapes. */
  finish(crsOf: (box: Box) => Source['crs']): Source;
}

export function storeInMemory(): ShapeStore {
  const shapes: (Shape & { paths: Path[] })[] = [];
  return {
    startShape: (kind, attributes) => void shapes.push({ kind, paths: [], attributes }),
    addPath: (path) => void shapes.at(-1)?.paths.push(path),
    finish: (crsOf) => sourceInMemory(shapes, crsOf(boxOf(shapes.flatMap(({ paths }) => paths)))),
  };
}

const KINDS = ['area', 'line', 'point'] as const;
const NOWHERE = boxOf([]);

/** A path's row in the index is its box, then these numbers. A shape with no path has a row too, whose `path` is -1. */
const COLUMN = { shape: 4, kind: 5, attributes: 6, attributesBytes: 7, path: 8, pathBytes: 9 } as const;
const ROW_LENGTH = 10;
const ROWS_A_PAGE = 1024;

/** A stretch of the index, which is itself on the disk. */
interface Page {
  readonly offset: number;
  readonly bytes: number;
  readonly box: Box;
}

const bytesOf = ({ buffer, byteOffset, byteLength }: Float64Array): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

function boxAt(rows: Float64Array, at: number): Box {
  return { minX: rows[at] ?? NaN, minY: rows[at + 1] ?? NaN, maxX: rows[at + 2] ?? NaN, maxY: rows[at + 3] ?? NaN };
}

const around = (boxes: readonly Box[]): Box =>
  boxes.reduce(
    (a, b) => ({
      minX: Math.min(a.minX, b.minX),
      minY: Math.min(a.minY, b.minY),
      maxX: Math.max(a.maxX, b.maxX),
      maxY: Math.max(a.maxY, b.maxY),
    }),
    NOWHERE,
  );

/** Memory holds only a box for each page of the index. Of a shape, only the paths that touch the box are given back. */
export class StoreOnDisk implements ShapeStore {
  private readonly file = new ScratchFile();
  private readonly pages: Page[] = [];
  private readonly rows = new Float64Array(ROWS_A_PAGE * ROW_LENGTH);
  private boxes: Box[] = [];
  private shape = { number: 0, kind: 0, hasRow: true };
  private attributes: { value: Attributes | null; offset: number; bytes: number } = {
    value: null,
    offset: 0,
    bytes: 0,
  };

  startShape(kind: Shape['kind'], attributes: Attributes): void {
    this.endShape();
    this.shape = { number: this.shape.number + 1, kind: KINDS.indexOf(kind), hasRow: false };
    if (attributes === this.attributes.value) return;
    const json = Buffer.from(JSON.stringify(attributes));
    this.attributes = { value: attributes, offset: this.file.append(json), bytes: json.length };
  }

  addPath(path: Path): void {
    this.addRow(boxOf([path]), this.file.append(bytesOf(path)), path.byteLength);
  }

  finish(crsOf: (box: Box) => Source['crs']): Source {
    this.endShape();
    this.endPage();
    return {
      crs: crsOf(around(this.pages.map(({ box }) => box))),
      read: (box, isWanted) => this.read(box, isWanted),
      close: () => this.close(),
    };
  }

  close(): void {
    this.file.close();
  }

  private endShape(): void {
    if (!this.shape.hasRow) this.addRow(NOWHERE, -1, 0);
  }

  private addRow(box: Box, path: number, pathBytes: number): void {
    const { shape, attributes } = this;
    this.rows.set(
      [
        box.minX,
        box.minY,
        box.maxX,
        box.maxY,
        shape.number,
        shape.kind,
        attributes.offset,
        attributes.bytes,
        path,
        pathBytes,
      ],
      this.boxes.length * ROW_LENGTH,
    );
    shape.hasRow = true;
    if (this.boxes.push(box) === ROWS_A_PAGE) this.endPage();
  }

  private endPage(): void {
    const rows = bytesOf(this.rows.subarray(0, this.boxes.length * ROW_LENGTH));
    this.pages.push({ offset: this.file.append(rows), bytes: rows.length, box: around(this.boxes) });
    this.boxes = [];
  }

  private numbersAt(offset: number, bytes: number): Float64Array {
    return new Float64Array(this.file.read(offset, bytes).buffer);
  }

  private *rowsTouching(box: Box): Generator<(column: keyof typeof COLUMN) => number> {
    for (const page of this.pages.filter((candidate) => touches(box, candidate.box))) {
      const rows = this.numbersAt(page.offset, page.bytes);
      for (let at = 0; at < rows.length; at += ROW_LENGTH) {
        if (touches(box, boxAt(rows, at))) yield (column) => rows[at + COLUMN[column]] ?? NaN;
      }
    }
  }

  private *read(box: Box, isWanted: (attributes: Attributes) => boolean): Generator<Shape> {
    let feature = { offset: -1, attributes: {}, isWanted: false };
    let open: { number: number; shape: Shape & { paths: Path[] } } | null = null;
    for (const row of this.rowsTouching(box)) {
      if (open && open.number !== row('shape')) {
        yield open.shape;
        open = null;
      }
      if (feature.offset !== row('attributes')) {
        const json = this.file.read(row('attributes'), row('attributesBytes')).toString();
        const attributes = JSON.parse(json) as Attributes;
        feature = { offset: row('attributes'), attributes, isWanted: isWanted(attributes) };
      }
      if (!feature.isWanted) continue;
      open ??= {
        number: row('shape'),
        shape: { kind: KINDS[row('kind')] ?? 'area', paths: [], attributes: feature.attributes },
      };
      if (row('path') >= 0) open.shape.paths.push(this.numbersAt(row('path'), row('pathBytes')));
    }
    if (open) yield open.shape;
  }
}
