// carte.svg (2.2).
import * as signs from '../drawing/cartography.ts';
import { drawLabels, placeLabels } from '../drawing/labels.ts';
import * as draw from '../drawing/marks.ts';
import type { Mark, Paint } from '../drawing/marks.ts';
import { svgOf } from '../drawing/svg.ts';
import { View } from '../drawing/view.ts';
import { vertexCount, type Shape } from '../geo/shapes.ts';
import type { Zone } from '../geo/zone.ts';
import { maxBy, sum } from '../lists.ts';
import { straightM, type Point } from '../point.ts';
import type { Assessment } from '../results/assess.ts';
import type { Route } from '../results/route.ts';
import { pathThrough, stretchesWithin } from '../roads/pieces.ts';
import type { Geography } from '../survey/geography.ts';
import * as fr from './french.ts';
import { STRETCHES_SHOWN } from './page-places.ts';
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
const ROADS: Paint = { stroke: '#c98f4a', width: 1 };
const MISSED = '#f5a623';
const UNMEASURED: Paint = { stroke: '#8e2fb5', width: 3.4, dash: [6, 3.5] };
const FAILED = '#d7191c';
const BADGE_RADIUS = 8;
/** A success's disc, in a small canton and in the largest. */
const [MOST_RADIUS, LEAST_RADIUS] = [2.6, 1.1];

// A disc and a cross, so that they differ in grey and to the colour-blind too.
const success = (x: number, y: number, radius = MOST_RADIUS): Mark => draw.circle(x, y, radius, { fill: '#14903c' });

function failure(x: number, y: number, radius = MOST_RADIUS): Mark {
  const [arm, span] = [radius + 1, draw.rounded(2 * radius + 2)];
  const cross = `M${draw.rounded(x - arm)} ${draw.rounded(y - arm)}l${span} ${span}m0 -${span}l-${span} ${span}`;
  return draw.path(cross, { stroke: FAILED, width: draw.rounded(0.5 * radius + 0.7) });
}

/** The route is a white road with dark edges, wider than the discs, so that it shows however dense they are. */
const road = (d: string, radius: number): Mark[] => [
  draw.path(d, { stroke: '#6b5d3d', width: draw.rounded(2 * radius + 3.4), round: true }),
  draw.path(d, { stroke: draw.WHITE, width: draw.rounded(2 * radius + 1.6), round: true }),
];

/** Small enough for the discs of most legs to stand apart. */
function discRadius({ legs }: Route, view: View): number {
  const lengthsM = legs.map(straightM).sort((a, b) => a - b);
  const shortM = lengthsM[Math.floor(lengthsM.length / 4)] ?? Infinity;
  return draw.rounded(Math.max(LEAST_RADIUS, Math.min(MOST_RADIUS, 0.36 * shortM * view.unitsAMetre)));
}

const badge = (x: number, y: number, rank: number): Mark[] => [
  draw.circle(x, y, BADGE_RADIUS, { fill: draw.WHITE, stroke: FAILED, width: 1.3 }),
  draw.text(x, y + 3.8, String(rank), { size: 10.5, bold: true, colour: FAILED, anchor: 'middle' }),
];

/** For each stretch that the page lists, its first failure and the spot beside it that hides least. */
function badgeSpots(
  { failures }: CantonResults,
  view: View,
  clutter: readonly Point[],
): { anchor: Point; at: Point }[] {
  const spots: { anchor: Point; at: Point }[] = [];
  for (const { from } of failures.stretches.slice(0, STRETCHES_SHOWN)) {
    const anchor = view.place(from);
    const around = Array.from({ length: 12 }, (_, hour) => ({
      x: anchor.x + 2.4 * BADGE_RADIUS * Math.cos((hour * Math.PI) / 6),
      y: anchor.y + 2.4 * BADGE_RADIUS * Math.sin((hour * Math.PI) / 6),
    }));
    const near = (at: Point, others: readonly Point[], reach: number): number =>
      others.filter(({ x, y }) => Math.hypot(x - at.x, y - at.y) < reach).length;
    const taken = spots.map(({ at }) => at);
    const at = maxBy(
      around,
      (spot) => -near(spot, clutter, BADGE_RADIUS + 4) - 100 * near(spot, taken, 2 * BADGE_RADIUS + 2),
    );
    spots.push({ anchor, at: at ?? anchor });
  }
  return spots;
}

export interface CantonPicture {
  readonly results: CantonResults;
  readonly zone: Zone;
  readonly geography: Pick<Geography, 'communes' | 'ground' | 'roads'>;
  /** Clipped to the canton. */
  readonly coverage: readonly Shape[];
  readonly assessment: Assessment;
}

function legend({ results, geography, assessment }: CantonPicture, top: number): Mark[] {
  const { samples, townHallsMissed } = assessment;
  const rang = samples.filter((sample) => sample.rang).length;
  const hall = (words: string, fill?: string): signs.LegendEntry => ({
    words,
    sign: (x, y) => signs.townHallSign(x, y, TOWN_HALL, fill),
  });
  const columns = [
    [
      { words: `Accessibilité (${fr.number(rang)})`, sign: (x: number, y: number) => success(x, y) },
      { words: `Échec (${fr.number(samples.length - rang)})`, sign: (x: number, y: number) => failure(x, y) },
      { words: 'Trajet', sign: (x: number, y: number) => draw.group('route', road(`M${x - 10} ${y}h20`, 1)) },
      ...(geography.roads ? [signs.lineEntry('Autres routes', ROADS)] : []),
    ],
    [
      signs.areaEntry('Zone réputée couverte', signs.COVERED),
      signs.areaEntry('Zone réputée non couverte', signs.UNCOVERED),
      signs.areaEntry('Hors du canton', signs.OUTSIDE),
    ],
    [
      signs.lineEntry('Limite du canton', BOUNDARY),
      ...(geography.communes.length > 0 ? [signs.lineEntry('Limite de commune', COMMUNE)] : []),
      ...(results.unmeasured.km > 0 ? [signs.lineEntry('Route non mesurée', UNMEASURED)] : []),
    ],
    [
      ...(geography.ground.townHalls ? [hall('Mairie')] : []),
      ...(townHallsMissed.length > 0 ? [hall('Mairie hors du trajet', MISSED)] : []),
      ...(results.failures.stretches.length > 0
        ? [
            {
              words: 'Tronçon d’échecs (partie 5)',
              sign: (x: number, y: number) => draw.group('numero', badge(x, y, 1)),
            },
          ]
        : []),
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
  const legs = assessment.route.legs.map(pathThrough);
  const unmeasured = results.unmeasured.stretches.map(({ path }) => pathThrough(path));
  const radius = discRadius(assessment.route, view);
  const townHalls = geography.ground.townHalls ?? [];
  const halls = townHalls.map((hall) => ({ ...view.place(hall), isMissed: assessment.townHallsMissed.includes(hall) }));
  const badges = badgeSpots(results, view, [...points, ...halls]);
  const north = { x: WIDTH - MARGIN - 24, y: HEADING + 10 };
  const nameStyle = { size: geography.communes.length > 40 ? 10 : SIZE };
  const names = placeLabels(signs.nameLabels(view, geography.communes, townHalls, TOWN_HALL / 2 + 1), nameStyle, {
    frame: view.frame,
    obstacles: [
      ...halls.map(({ x, y }) => draw.squareAt(x, y, TOWN_HALL)),
      ...badges.map(({ at }) => draw.squareAt(at.x, at.y, 2 * BADGE_RADIUS)),
      draw.squareAt(north.x, north.y + 20, 44),
    ],
    clutter: points,
  });

  const outline = view.trace(zone.rings, 'rings');
  const coveredRings = coverage.flatMap(({ paths }) => paths);
  const isDetailed = sum(coveredRings.map(vertexCount)) > DETAILED_VERTICES;
  const communeRings = geography.communes.flatMap(({ rings }) => rings);
  const roads = (geography.roads?.drivable ?? []).flatMap(({ path }) =>
    stretchesWithin(path, (place) => zone.contains(place)),
  );
  const title = `Mesures d’accessibilité : ${results.name} (canton ${results.code})`;
  const subtitle = `${fr.operatorName(results.operator)}, ${fr.dates(results)}`;
  const titleStyle = { size: 19, bold: true };
  return svgOf(title, WIDTH, bottom + (geography.roads ? 4 : 3) * LEGEND_ROW + 22, [
    draw.text(MARGIN, 28, draw.fitted(title, titleStyle, width), titleStyle),
    draw.text(MARGIN, 49, subtitle, { size: SIZE, colour: draw.GREY }),
    draw.rectangle(frame, { ...signs.OUTSIDE, stroke: '#b4bcc4' }),
    draw.path(outline, signs.UNCOVERED),
    draw.group('zone-couverte', [draw.path(view.trace(coveredRings, 'rings', isDetailed ? 1 : 5), signs.COVERED)]),
    draw.group('communes', [draw.path(view.trace(communeRings, 'rings'), COMMUNE)]),
    draw.group('routes', [draw.path(view.trace(roads, 'lines', 2), ROADS)]),
    draw.path(outline, BOUNDARY),
    draw.group('trajet', road(view.trace(legs, 'lines'), radius)),
    draw.group(
      'succes',
      points.flatMap(({ x, y, rang }) => (rang ? success(x, y, radius) : [])),
    ),
    draw.group('non-mesure', [draw.path(view.trace(unmeasured, 'lines'), UNMEASURED)]),
    draw.group(
      'mairies',
      halls.map(({ x, y, isMissed }) => signs.townHallSign(x, y, TOWN_HALL, isMissed ? MISSED : undefined)),
    ),
    // After the town halls, since every route passes them, and a square must hide no failure.
    draw.group(
      'echecs',
      points.flatMap(({ x, y, rang }) => (rang ? [] : failure(x, y, radius))),
    ),
    draw.group(
      'troncons',
      badges.flatMap(({ anchor, at }, index) => [
        draw.line(anchor.x, anchor.y, at.x, at.y, { stroke: FAILED }),
        ...badge(at.x, at.y, index + 1),
      ]),
    ),
    draw.group('noms', drawLabels(names, nameStyle)),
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
