// What lies inside a sheet's frame.
import * as signs from '../drawing/cartography.ts';
import { drawLabels, placeLabels } from '../drawing/labels.ts';
import * as draw from '../drawing/marks.ts';
import type { Frame, Mark, Paint } from '../drawing/marks.ts';
import type { View } from '../drawing/view.ts';
import { Clipper } from '../geo/clip.ts';
import { cropLines, cropRings } from '../geo/crop.ts';
import { areaOf, encloses, grow, ringOf, touches, type Path } from '../geo/shapes.ts';
import type { Content, Level } from './content.ts';

export const AREA_LIMIT: Paint = { stroke: draw.INK, width: 1.6 };
export const COMMUNE_LIMIT = signs.communeLimit(0.9);
export const ROAD: Paint = { stroke: '#d6452b', width: 1.6 };
export const CENTRE_SIDE = 6;

/** In square points: a corner of a commune smaller than this is named on the neighbouring sheet instead. */
const MIN_NAMED_AREA = 1500;

export function groundMarks({ area, levels, communes, roads }: Content, view: View, thickness = 1): Mark[] {
  const window = grow(view.box, 20 / view.unitsAMetre);
  const traced = (rings: readonly Path[]): string => view.trace(cropRings(rings, window), 'rings');
  const inView = (rings: Level['rings']): Path[] =>
    rings.filter(({ box }) => touches(window, box)).map(({ ring }) => ring);
  const thinned = (paint: Paint): Paint => ({ ...paint, width: (paint.width ?? 1) * thickness });
  const outline = traced(area.rings);
  const ways = view.trace(cropLines(roads ?? [], window), 'lines');
  return [
    draw.rectangle(view.frame, signs.OUTSIDE),
    draw.path(outline, signs.UNCOVERED),
    ...levels.map(({ rings, paint }) => draw.path(traced(inView(rings)), paint)),
    draw.path(traced(communes?.flatMap(({ rings }) => rings) ?? []), thinned(COMMUNE_LIMIT)),
    draw.path(outline, thinned(AREA_LIMIT)),
    draw.path(ways, thinned({ stroke: draw.WHITE, width: 3 })),
    draw.path(ways, thinned(ROAD)),
  ];
}

export interface Names {
  readonly marks: Mark[];
  /** Those that found room. */
  readonly shown: string[];
}

/** The village centres in view, and the name of each commune of which enough shows. */
export function nameMarks(content: Content, view: View, size: number, obstacles: readonly Frame[] = []): Names {
  const side = (CENTRE_SIDE * size) / 9;
  const inner = grow(view.box, -side / view.unitsAMetre);
  const centres = (content.centres ?? []).filter(({ x, y }) => encloses(inner, { minX: x, minY: y, maxX: x, maxY: y }));
  const clipper = new Clipper([ringOf(inner)]);
  const communes = (content.communes ?? []).flatMap(({ name, rings: whole }) => {
    const rings = clipper.clip(whole);
    const showsEnough = areaOf(rings) > Math.min(MIN_NAMED_AREA / view.unitsAMetre ** 2, areaOf(whole) / 5);
    return showsEnough ? { name, rings } : [];
  });

  const points = centres.map((centre) => view.place(centre));
  const style = { size, bold: size >= 9 };
  const placed = placeLabels(signs.nameLabels(view, communes, centres, side / 2 + 1), style, {
    frame: view.frame,
    obstacles: [...obstacles, ...points.map(({ x, y }) => draw.squareAt(x, y, side))],
  });
  return {
    marks: [...drawLabels(placed, style), ...points.map(({ x, y }) => signs.townHallSign(x, y, side))],
    shown: placed.map(({ label }) => label.text),
  };
}

const GRID: Paint = { stroke: '#6f7c89', width: 0.4 };

export const gridCross = (x: number, y: number): Mark =>
  draw.path(`M${draw.rounded(x - 3)} ${draw.rounded(y)}h6m-3 -3v6`, GRID);

/** Crosses at the kilometres of Lambert II étendu, and their figures around the frame. */
export function gridMarks(view: View): Mark[] {
  const { box, frame } = view;
  const kilometres = (from: number, to: number): number[] =>
    Array.from(
      { length: Math.floor(to / 1000) - Math.floor(from / 1000) },
      (_, km) => Math.floor(from / 1000) + 1 + km,
    );
  const columns = kilometres(box.minX, box.maxX).map((km) => ({ km, x: view.place({ x: 1000 * km, y: 0 }).x }));
  const rows = kilometres(box.minY, box.maxY).map((km) => ({ km, y: view.place({ x: 0, y: 1000 * km }).y }));
  const style = { size: 6.5, colour: draw.GREY };
  const bottom = frame.y + frame.height;
  return [
    ...columns.flatMap(({ km, x }) => [
      draw.line(x, bottom, x, bottom + 3, GRID),
      draw.text(x, bottom + 10, String(km), { ...style, anchor: 'middle' }),
      ...rows.map(({ y }) => gridCross(x, y)),
    ]),
    ...rows.flatMap(({ km, y }) => [
      draw.line(frame.x - 3, y, frame.x, y, GRID),
      draw.text(frame.x - 5, y + 2.3, String(km), { ...style, anchor: 'end' }),
    ]),
  ];
}
