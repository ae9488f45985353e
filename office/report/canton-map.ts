// carte.svg (2.2).
import type { Assessment } from '../results/assess.ts';
import { sum } from '../lists.ts';
import * as signs from '../drawing/cartography.ts';
import { drawLabels, placeLabels } from '../drawing/labels.ts';
import * as draw from '../drawing/marks.ts';
import type { Mark, Paint } from '../drawing/marks.ts';
import { svgOf } from '../drawing/svg.ts';
import { View } from '../drawing/view.ts';
import { vertexCount, type Shape } from '../geo/shapes.ts';
import type { Zone } from '../geo/zone.ts';
import * as fr from './french.ts';
import type { Geography } from '../survey/geography.ts';
import type { CantonResults } from './results.ts';

const WIDTH = 900;
const MARGIN = 14;
const HEADING = 62;
const LEGEND_ROW = 22;
const SIZE = 13;
const TOWN_HALL = 9;
/** A map with more than this is drawn to the pixel only, to keep the page light. */
const DETAILED_VERTICES = 50_000;

const BOUNDARY: Paint = { stroke: draw.INK, width: 1.8 };
const COMMUNE = signs.communeLimit(0.8);
const ROUTE: Paint = { stroke: '#8a7a55', width: 1.2 };
const MISSED = '#f5a623';

// A disc and a cross, so that they differ in grey and to the colour-blind too.
const success = (x: number, y: number): Mark => draw.circle(x, y, 2.6, { fill: '#14903c' });
const failure = (x: number, y: number): Mark =>
  draw.path(`M${draw.rounded(x - 3.2)} ${draw.rounded(y - 3.2)}l6.4 6.4m0 -6.4l-6.4 6.4`, {
    stroke: '#d7191c',
    width: 2,
  });

export interface CantonPicture {
  readonly results: CantonResults;
  readonly zone: Zone;
  readonly geography: Pick<Geography, 'communes' | 'townHalls'>;
  /** Clipped to the canton. */
  readonly coverage: readonly Shape[];
  readonly assessment: Assessment;
}

function legend({ geography, assessment }: CantonPicture, top: number): Mark[] {
  const { samples, townHallsMissed } = assessment;
  const rang = samples.filter((sample) => sample.rang).length;
  const hall = (words: string, fill?: string): signs.LegendEntry => ({
    words,
    sign: (x, y) => signs.townHallSign(x, y, TOWN_HALL, fill),
  });
  const columns = [
    [
      { words: `Accessibilité (${fr.number(rang)})`, sign: success },
      { words: `Échec (${fr.number(samples.length - rang)})`, sign: failure },
      signs.lineEntry('Trajet', ROUTE),
    ],
    [
      signs.areaEntry('Zone réputée couverte', signs.COVERED),
      signs.areaEntry('Zone réputée non couverte', signs.UNCOVERED),
      signs.areaEntry('Hors du canton', signs.OUTSIDE),
    ],
    [
      signs.lineEntry('Limite du canton', BOUNDARY),
      ...(geography.communes.length > 0 ? [signs.lineEntry('Limite de commune', COMMUNE)] : []),
    ],
    [
      ...(geography.townHalls ? [hall('Mairie')] : []),
      ...(townHallsMissed.length > 0 ? [hall('Mairie hors du trajet', MISSED)] : []),
    ],
  ];
  const lefts = [0, 200, 460, 670];
  return columns.flatMap((entries, column) =>
    entries.flatMap((entry, row) =>
      signs.legendRow(entry, MARGIN + (lefts[column] ?? 0), top + row * LEGEND_ROW, SIZE),
    ),
  );
}

export function drawCanton(picture: CantonPicture): string {
  const { results, zone, geography, coverage, assessment } = picture;
  const { minX, minY, maxX, maxY } = zone.box;
  const width = WIDTH - 2 * MARGIN;
  const height = Math.round(Math.min(1080, Math.max(480, (width * (maxY - minY)) / (maxX - minX) + 40)));
  const frame = { x: MARGIN, y: HEADING, width, height };
  // The foot of the frame is kept for the scale.
  const view = View.fitting({ ...frame, height: height - 34 }, zone.box, 26);
  const bottom = HEADING + height;

  const points = assessment.samples.map((sample) => ({ rang: sample.rang, ...view.place(sample) }));
  const legs = assessment.route.legs.map(([from, to]) => Float64Array.of(from.x, from.y, to.x, to.y));
  const townHalls = geography.townHalls ?? [];
  const halls = townHalls.map((hall) => ({ ...view.place(hall), isMissed: assessment.townHallsMissed.includes(hall) }));
  const north = { x: WIDTH - MARGIN - 24, y: HEADING + 10 };
  const nameStyle = { size: geography.communes.length > 40 ? 10 : SIZE };
  const names = placeLabels(signs.nameLabels(view, geography.communes, townHalls, TOWN_HALL / 2 + 1), nameStyle, {
    frame: view.frame,
    obstacles: [...halls.map(({ x, y }) => draw.squareAt(x, y, TOWN_HALL)), draw.squareAt(north.x, north.y + 20, 44)],
    clutter: points,
  });

  const outline = view.trace(zone.rings, 'rings');
  const coveredRings = coverage.flatMap(({ paths }) => paths);
  const isDetailed = sum(coveredRings.map(vertexCount)) > DETAILED_VERTICES;
  const communeRings = geography.communes.flatMap(({ rings }) => rings);
  const title = `Mesures d’accessibilité : ${results.name} (canton ${results.code})`;
  const subtitle = `${fr.operatorName(results.operator)}, ${fr.dates(results)}`;
  const titleStyle = { size: 19, bold: true };
  return svgOf(title, WIDTH, bottom + 3 * LEGEND_ROW + 22, [
    draw.text(MARGIN, 28, draw.fitted(title, titleStyle, width), titleStyle),
    draw.text(MARGIN, 49, subtitle, { size: SIZE, colour: draw.GREY }),
    draw.rectangle(frame, { ...signs.OUTSIDE, stroke: '#b4bcc4' }),
    draw.path(outline, signs.UNCOVERED),
    draw.group('zone-couverte', [draw.path(view.trace(coveredRings, 'rings', isDetailed ? 1 : 5), signs.COVERED)]),
    draw.group('communes', [draw.path(view.trace(communeRings, 'rings'), COMMUNE)]),
    draw.path(outline, BOUNDARY),
    draw.group('trajet', [draw.path(view.trace(legs, 'lines'), ROUTE)]),
    draw.group(
      'succes',
      points.flatMap(({ x, y, rang }) => (rang ? success(x, y) : [])),
    ),
    draw.group(
      'echecs',
      points.flatMap(({ x, y, rang }) => (rang ? [] : failure(x, y))),
    ),
    draw.group('noms', drawLabels(names, nameStyle)),
    draw.group(
      'mairies',
      halls.map(({ x, y, isMissed }) => signs.townHallSign(x, y, TOWN_HALL, isMissed ? MISSED : undefined)),
    ),
    draw.group('echelle', signs.scaleBar(MARGIN + 22, bottom - 32, 260, view.unitsAMetre, 12)),
    ...signs.northArrow(north.x, north.y, SIZE),
    draw.text(WIDTH - MARGIN - 10, bottom - 12, 'Projection Lambert II étendu', {
      size: 11,
      colour: draw.GREY,
      anchor: 'end',
    }),
    draw.group('legende', legend(picture, bottom + 22)),
  ]);
}
