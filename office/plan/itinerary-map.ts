// The itinerary's maps: the whole route, and each half day's part of it.
import type { Point } from '../point.ts';
import type { TownHall } from '../results/town-halls.ts';
import * as signs from '../drawing/cartography.ts';
import { drawLabels, placeLabels } from '../drawing/labels.ts';
import * as draw from '../drawing/marks.ts';
import type { Mark, Paint } from '../drawing/marks.ts';
import { svgOf } from '../drawing/svg.ts';
import { View } from '../drawing/view.ts';
import { cropLines, cropRings } from '../geo/crop.ts';
import { boxOf, grow, type Path } from '../geo/shapes.ts';
import type { Zone } from '../geo/zone.ts';
import { atEvenSteps, pathThrough, spanM } from '../roads/pieces.ts';
import type { CantonPlan } from './canton-plan.ts';
import type { Leg } from './schedule.ts';

const WIDTH = 900;
const SIZE = 14;
const LEGEND_ROW = 24;
const TOWN_HALL = 10;
const STOP_RADIUS = 10;
const ARROWS_APART = 70;
/** A half day's map shows at least this much around its route. */
const AROUND_M = 400;

const ROAD: Paint = { stroke: '#b9c0c7', width: 0.9 };
const BOUNDARY: Paint = { stroke: draw.INK, width: 1.2, dash: [7, 3] };
const EARLIER: Paint = { stroke: '#a9d3b5', width: 3, round: true };
const COLOURS = ['#17549a', '#c2410c', '#116b2f', '#8e2fb5', '#8a5300', '#0e7490'];
const routePaint = (index: number): Paint => ({ stroke: COLOURS[index % COLOURS.length], width: 3, round: true });

export interface Scenery {
  readonly zone: Zone;
  readonly roads: readonly Path[];
  readonly townHalls: readonly TownHall[];
}

/** Some legs in one colour. */
export interface Stroke {
  readonly words: string;
  readonly legs: readonly Leg[];
}

const stopSign = (x: number, y: number, label: string): Mark =>
  draw.group('arret', [
    draw.circle(x, y, STOP_RADIUS, { fill: '#ffe9a8', stroke: draw.INK, width: 1 }),
    draw.text(x, y + 4.2, label, { size: 12, bold: true, anchor: 'middle' }),
  ]);
const startSign = (x: number, y: number): Mark => draw.circle(x, y, 14, { stroke: '#116b2f', width: 3.5 });
const endSign = (x: number, y: number): Mark =>
  draw.rectangle(draw.squareAt(x, y, 26), { stroke: '#b01217', width: 3 });

/** On the right of the road, so that a road driven both ways shows both. */
function arrows({ points }: Leg, view: View): string {
  const steps = points.slice(1).map((to, index) => {
    const [start, end] = [view.place(points[index] ?? to), view.place(to)];
    return { ...end, start, lengthM: spanM(start, end) };
  });
  return atEvenSteps(steps, ARROWS_APART)
    .map(({ x, y, start, lengthM: length }) => {
      const [dx, dy] = [(x - start.x) / length, (y - start.y) / length];
      const at = (ahead: number, right: number): [number, number] => [
        x + ahead * dx - right * dy,
        y + ahead * dy + right * dx,
      ];
      return `${draw.polyline([at(6, 0), at(-7, 8), at(-7, 0)])}z`;
    })
    .join('');
}

/** With `firstStop`, it is a half day's map: close up, with arrows, and its stops numbered from there. */
export function drawRoute(
  title: string,
  { zone, roads, townHalls }: Scenery,
  { earlier }: CantonPlan,
  strokes: readonly Stroke[],
  firstStop: number | null = null,
): string {
  const legs = strokes.flatMap((stroke) => stroke.legs);
  const lines = legs.map(({ points }) => pathThrough(points));
  const isCloseUp = firstStop !== null;
  const box = isCloseUp ? grow(boxOf(lines), AROUND_M) : boxOf([...zone.rings, ...lines]);
  const height = Math.round(
    Math.min(isCloseUp ? 560 : 700, Math.max(400, (WIDTH * (box.maxY - box.minY)) / (box.maxX - box.minX))),
  );
  const frame = { x: 0, y: 0, width: WIDTH, height };
  const view = View.fitting(frame, box, 30);
  const traced = (paths: readonly Path[]): string => view.trace(cropLines(paths, view.box), 'lines', 2);
  const isShown = ({ x, y }: Point): boolean => x > 0 && x < WIDTH && y > 0 && y < height;

  const stops = isCloseUp ? legs.flatMap((leg) => leg.stops).map(({ at }) => view.place(at)) : [];
  const halls = townHalls
    .map((hall) => ({ text: hall.name, clearance: isCloseUp ? 13 : 7, ...view.place(hall) }))
    .filter(isShown);
  const [start, end] = [legs[0]?.points[0], legs.at(-1)?.points.at(-1)].map((point) => point && view.place(point));
  const nameStyle = { size: halls.length > 40 ? 10 : SIZE };
  const names = placeLabels(halls, nameStyle, {
    frame,
    obstacles: [
      ...halls.map(({ x, y }) => draw.squareAt(x, y, TOWN_HALL)),
      ...stops.map(({ x, y }) => draw.squareAt(x, y, 2 * STOP_RADIUS)),
    ],
  });
  const entries: signs.LegendEntry[] = [
    ...strokes.map(({ words }, index) => signs.lineEntry(words, routePaint(index))),
    ...(earlier.size > 0 ? [signs.lineEntry('Déjà mesuré', EARLIER)] : []),
    { words: 'Départ', sign: (x, y) => draw.circle(x, y, 7, { stroke: '#116b2f', width: 3 }) },
    { words: 'Arrivée', sign: (x, y) => draw.rectangle(draw.squareAt(x, y, 13), { stroke: '#b01217', width: 3 }) },
    { words: 'Mairie', sign: (x, y) => signs.townHallSign(x, y, TOWN_HALL) },
    ...(stops.length > 0 ? [{ words: 'Arrêt', sign: (x: number, y: number) => stopSign(x, y, 'n') }] : []),
    signs.lineEntry('Limite du canton', BOUNDARY),
  ];
  const legendHeight = LEGEND_ROW * Math.ceil(entries.length / 5) + 12;

  return svgOf(title, WIDTH, height + legendHeight, [
    draw.rectangle(frame, signs.OUTSIDE),
    draw.path(view.trace(cropRings(zone.rings, grow(view.box, 1000)), 'rings'), { ...BOUNDARY, fill: draw.WHITE }),
    draw.path(traced(roads), ROAD),
    draw.path(traced([...earlier].map(({ path }) => path)), EARLIER),
    ...strokes.flatMap((stroke, index) => [
      draw.path(traced(stroke.legs.map(({ points }) => pathThrough(points))), routePaint(index)),
      draw.path(isCloseUp ? stroke.legs.map((leg) => arrows(leg, view)).join('') : '', {
        fill: routePaint(index).stroke,
      }),
    ]),
    ...halls.map(({ x, y }) => signs.townHallSign(x, y, TOWN_HALL)),
    ...(start && end ? [startSign(start.x, start.y), endSign(end.x, end.y)] : []),
    ...stops.map(({ x, y }, index) => stopSign(x, y, String((firstStop ?? 0) + index))),
    ...drawLabels(names, nameStyle),
    ...signs.scaleBar(20, height - 28, 180, view.unitsAMetre, 12),
    ...signs.northArrow(WIDTH - 24, 8, SIZE),
    // It hides the lines that run on below the frame.
    draw.rectangle({ x: 0, y: height, width: WIDTH, height: legendHeight }, { fill: draw.WHITE }),
    draw.rectangle(frame, { stroke: '#b4bcc4' }),
    ...entries.flatMap((entry, index) =>
      signs.legendRow(entry, (index % 5) * (WIDTH / 5), height + 20 + LEGEND_ROW * Math.floor(index / 5), SIZE),
    ),
  ]);
}
