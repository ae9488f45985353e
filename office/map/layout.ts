// How an area is cut into sheets. Lengths on the page are in points.
import { InputError } from '../../config/input-error.ts';
import type { Frame } from '../drawing/marks.ts';
import { POINTS_A_MM } from '../drawing/pdf.ts';
import { View } from '../drawing/view.ts';
import { Clipper } from '../geo/clip.ts';
import { scaleFactorAt } from '../geo/crs.ts';
import { areaOf, ringOf, type Box } from '../geo/shapes.ts';
import type { Zone } from '../geo/zone.ts';
import { maxBy } from '../lists.ts';

const PAPER_MM = { A4: [297, 210], A3: [420, 297], A2: [594, 420], A1: [841, 594], A0: [1189, 841] } as const;
export type Paper = keyof typeof PAPER_MM;

const MAX_SHEETS = 500;
const MARGIN = 13 * POINTS_A_MM;
const PANEL = 62 * POINTS_A_MM;
/** Neighbouring sheets repeat this much of each other, so that nothing is lost in the cut. */
const OVERLAP = 8 * POINTS_A_MM;

export interface Sheet {
  /** "B2": its column and row. */
  readonly name: string;
  /** The ground that it answers for. Its view shows a little more. */
  readonly cell: Box;
  readonly view: View;
}

export interface Layout {
  readonly paper: Paper;
  readonly size: readonly [number, number];
  /** 50000 for 1:50,000. */
  readonly scale: number;
  readonly frame: Frame;
  readonly panel: Frame;
  readonly sheets: readonly Sheet[];
}

const columnName = (column: number): string =>
  (column >= 26 ? columnName(Math.floor(column / 26) - 1) : '') + String.fromCharCode(65 + (column % 26));

/** Where to put the slack of a grid that is larger than the area, as a share on its west or north side. */
const SHIFTS = [0.5, 0.25, 0.75, 0, 1];

/** The cells that hold some of the area, by rows, of whichever grid over it has the fewest. */
function cellsOver(area: Zone, width: number, height: number): Pick<Sheet, 'name' | 'cell'>[] {
  const { minX, minY, maxX, maxY } = area.box;
  const [columns, rows] = [Math.ceil((maxX - minX) / width), Math.ceil((maxY - minY) / height)];
  const clipper = new Clipper(area.rings);
  const gridFrom = (west: number, north: number): Pick<Sheet, 'name' | 'cell'>[] =>
    Array.from({ length: columns * rows }, (_, index) => {
      const [column, row] = [index % columns, Math.floor(index / columns)];
      const [left, top] = [west + column * width, north - row * height];
      const cell = { minX: left, minY: top - height, maxX: left + width, maxY: top };
      return { name: `${columnName(column)}${row + 1}`, cell };
    }).filter(({ cell }) => clipper.clip([ringOf(cell)]).length > 0);

  const [slackX, slackY] = [columns * width - (maxX - minX), rows * height - (maxY - minY)];
  const isHopeless = areaOf(area.rings) > MAX_SHEETS * width * height;
  const grids = isHopeless
    ? []
    : SHIFTS.flatMap((x) => SHIFTS.map((y) => gridFrom(minX - x * slackX, maxY + y * slackY)));
  const cells = maxBy(grids, (grid) => -grid.length);
  if (cells && cells.length <= MAX_SHEETS) return cells;
  throw new InputError(`the area takes over ${MAX_SHEETS} sheets. Draw it in parts, or on larger paper.`);
}

export function layOut(area: Zone, paper: Paper, scale: number): Layout {
  const [long, short] = [PAPER_MM[paper][0] * POINTS_A_MM, PAPER_MM[paper][1] * POINTS_A_MM];
  const [width, height] = [long - 2.5 * MARGIN - PANEL, short - 2 * MARGIN];
  const frame = { x: MARGIN, y: MARGIN, width, height };
  const panel = { x: 1.5 * MARGIN + width, y: MARGIN, width: PANEL, height };

  const pointsAMetre = (1000 * POINTS_A_MM) / scale;
  // The overlap also absorbs the projection's scale, which changes what a frame holds by under 1 %.
  const cells = cellsOver(area, (width - OVERLAP) / pointsAMetre, (height - OVERLAP) / pointsAMetre);
  const sheets = cells.map(({ name, cell }) => {
    const centre = { x: (cell.minX + cell.maxX) / 2, y: (cell.minY + cell.maxY) / 2 };
    return { name, cell, view: new View(frame, centre, pointsAMetre / scaleFactorAt(centre)) };
  });
  return { paper, size: [long, short], scale, frame, panel, sheets };
}
