import * as signs from '../drawing/cartography.ts';
import * as draw from '../drawing/marks.ts';
import type { Frame, Mark } from '../drawing/marks.ts';
import type { Page } from '../drawing/pdf.ts';
import { View } from '../drawing/view.ts';
import { scaleFactorAt } from '../geo/crs.ts';
import { boxOf, ringOf, type Box } from '../geo/shapes.ts';
import * as fr from '../report/french.ts';
import type { Content } from './content.ts';
import { gridMarks, groundMarks, nameMarks } from './ground.ts';
import type { Layout, Sheet } from './layout.ts';
import { panelOf, type Heading } from './panel.ts';

export interface Atlas {
  readonly heading: Heading;
  readonly content: Content;
  readonly layout: Layout;
}

const BORDER = { stroke: draw.INK, width: 0.8 };
const CELL = '#8a3b12';
/** With more communes than this, their names would hide the index sheet. */
const MAX_INDEX_NAMES = 80;

const extentOf = ({ sheets }: Layout): Box => boxOf(sheets.map(({ cell }) => ringOf(cell)));

function frameOf(view: View, { minX, minY, maxX, maxY }: Box): Frame {
  const [width, height] = [(maxX - minX) * view.unitsAMetre, (maxY - minY) * view.unitsAMetre];
  return { ...view.place({ x: minX, y: maxY }), width, height };
}

export function indexPage({ heading, content, layout }: Atlas): Page {
  const { frame, sheets, scale } = layout;
  const extent = extentOf(layout);
  const view = View.fitting(frame, extent, 14);
  const cells = sheets.map(({ name, cell }) => ({ name, ...frameOf(view, cell) }));
  const size = Math.min(14, (cells[0]?.height ?? 0) / 3);
  const corners = cells.map(({ x, y }) => ({ x, y, width: 3 * size, height: 1.8 * size }));
  const places = Math.max(content.communes?.length ?? 0, content.centres?.length ?? 0);

  const title = 'Tableau d’assemblage';
  const pointsAMetre = view.unitsAMetre * scaleFactorAt({ x: extent.minX, y: (extent.minY + extent.maxY) / 2 });
  const panel = panelOf(layout.panel, { heading, content, sheetName: title, pointsAMetre, scale: null });
  panel.heading('Feuilles');
  panel.note(
    `${fr.count(sheets.length, 'feuille(s)')} au 1 : ${fr.number(scale)}, d’ouest en est puis du nord au sud.`,
  );
  const marks = [
    ...groundMarks(content, view, 0.6),
    ...cells.map((cell) => draw.rectangle(cell, { stroke: CELL, width: 0.9 })),
    ...(places <= MAX_INDEX_NAMES ? nameMarks(content, view, 7, corners).marks : []),
    ...cells.map(({ name, x, y }) =>
      draw.text(x + 0.4 * size, y + 1.2 * size, name, { size, bold: true, colour: CELL, halo: true }),
    ),
  ];
  return { title, framed: { frame, marks }, marks: [draw.rectangle(frame, BORDER), ...panel.marks] };
}

/** Where this sheet lies among the others. */
function locator({ content, layout }: Atlas, current: Sheet, frame: Frame): Mark[] {
  const view = View.fitting(frame, extentOf(layout), 1);
  return [
    draw.path(view.trace(content.area.rings, 'rings'), { ...signs.OUTSIDE, stroke: draw.GREY, width: 0.4 }),
    ...layout.sheets.flatMap(({ name, cell }) => {
      const { x, y, width, height } = frameOf(view, cell);
      const isCurrent = name === current.name;
      const style = { size: 7, bold: isCurrent, colour: isCurrent ? CELL : draw.GREY, anchor: 'middle' } as const;
      return [
        draw.rectangle(
          { x, y, width, height },
          isCurrent ? { stroke: CELL, width: 1.6 } : { stroke: draw.GREY, width: 0.3 },
        ),
        ...(width > 16 ? [draw.text(x + width / 2, y + height / 2 + 2.5, name, style)] : []),
      ];
    }),
  ];
}

export function sheetPage(atlas: Atlas, sheet: Sheet): Page & { readonly names: readonly string[] } {
  const { heading, content, layout } = atlas;
  const { frame, sheets, scale, paper } = layout;
  const { view, name, cell } = sheet;
  const names = nameMarks(content, view, 9);
  const title = `Feuille ${name}`;
  const panel = panelOf(layout.panel, {
    heading,
    content,
    sheetName: `${title} (${sheets.indexOf(sheet) + 1} sur ${sheets.length})`,
    pointsAMetre: view.unitsAMetre * scaleFactorAt({ x: cell.minX, y: (cell.minY + cell.maxY) / 2 }),
    scale: { denominator: scale, paper },
  });
  const room = Math.min(170, frame.y + frame.height - panel.y - 32);
  if (sheets.length > 1 && room > 40) {
    panel.heading('Situation');
    panel.marks.push(...locator(atlas, sheet, { ...layout.panel, y: panel.y + 2, height: room }));
  }
  return {
    title,
    framed: { frame, marks: groundMarks(content, view) },
    marks: [...gridMarks(view), ...names.marks, draw.rectangle(frame, BORDER), ...panel.marks],
    names: names.shown,
  };
}
