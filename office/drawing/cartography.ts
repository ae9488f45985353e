// The signs that a canton's map and the published sheets have in common.
import { heartOf, type Commune, type Place } from '../geo/places.ts';
import { windingAt } from '../geo/zone.ts';
import type { Label } from './labels.ts';
import { INK, line, path, polyline, rectangle, squareAt, text, WHITE, type Mark, type Paint } from './marks.ts';
import type { View } from './view.ts';

export const COVERED: Paint = { fill: '#c3dcf3' };
export const UNCOVERED: Paint = { fill: WHITE };
export const OUTSIDE: Paint = { fill: '#eceeef' };

export const communeLimit = (width: number): Paint => ({ stroke: '#7d7391', width });

export function townHallSign(x: number, y: number, side: number, fill = INK): Mark {
  return rectangle(squareAt(x, y, side), { fill, stroke: fill === INK ? WHITE : INK, width: side / 6 });
}

/** A commune's name goes beside its town hall, or else in its middle. A town hall in no commune bears its own. */
export function nameLabels(
  view: View,
  communes: readonly Commune[],
  halls: readonly Place[],
  clearance: number,
): Label[] {
  const unclaimed = new Set(halls);
  const ofCommunes = communes.map(({ name, rings }) => {
    const own = halls.filter(({ x, y }) => windingAt(rings, x, y) !== 0);
    const hall = own.find((candidate) => candidate.name === name) ?? own[0];
    if (hall) unclaimed.delete(hall);
    return { text: name, ...view.place(hall ?? heartOf(rings)), clearance: hall ? clearance : 0 };
  });
  const ofHalls = [...unclaimed].map((hall) => ({ text: hall.name, ...view.place(hall), clearance }));
  // Those beside a symbol have fewer places to go, so they choose first.
  return [...ofCommunes, ...ofHalls].filter((label) => label.text !== '').sort((a, b) => b.clearance - a.clearance);
}

/** A bar of a round length, no wider than `width`, with its top left at (x, y). */
export function scaleBar(x: number, y: number, width: number, unitsAMetre: number, size: number): Mark[] {
  const mostM = width / unitsAMetre;
  const power = 10 ** Math.floor(Math.log10(mostM));
  const multiple = [5, 4, 2].find((candidate) => candidate * power <= mostM) ?? 1;
  const pieces = multiple === 5 ? 5 : multiple === 4 ? 4 : 2;
  const pieceM = (multiple * power) / pieces;
  const [unit, metresAUnit] = pieceM >= 1000 ? ['km', 1000] : ['m', 1];
  const pieceWidth = pieceM * unitsAMetre;
  const marks: Mark[] = [];
  for (let piece = 0; piece <= pieces; piece++) {
    const frame = { x: x + piece * pieceWidth, y, width: pieceWidth, height: size / 2.2 };
    if (piece < pieces) marks.push(rectangle(frame, { fill: piece % 2 ? WHITE : INK, stroke: INK, width: size / 16 }));
    const figure = `${(piece * pieceM) / metresAUnit}${piece === pieces ? ` ${unit}` : ''}`;
    marks.push(text(frame.x, y + size * 1.6, figure, { size, anchor: 'middle' }));
  }
  return marks;
}

export function northArrow(x: number, y: number, size: number): Mark[] {
  const point = (dx: number, dy: number): [number, number] => [x + dx * size, y + dy * size];
  return [
    text(x, y + size, 'N', { size, bold: true, anchor: 'middle' }),
    path(`${polyline([point(0, 1.3), point(0.5, 3), point(0, 2.6), point(-0.5, 3)])}z`, { fill: INK }),
  ];
}

export interface LegendEntry {
  readonly words: string;
  /** Draws the sign around a point. */
  readonly sign: (x: number, y: number, size: number) => Mark;
}

export const areaEntry = (words: string, paint: Paint): LegendEntry => ({
  words,
  sign: (x, y, size) =>
    rectangle(
      { x: x - size, y: y - size / 2, width: 2 * size, height: size },
      { ...paint, stroke: '#8b96a1', width: size / 20 },
    ),
});

export const lineEntry = (words: string, paint: Paint): LegendEntry => ({
  words,
  sign: (x, y, size) => line(x - size, y, x + size, y, paint),
});

export function legendRow({ words, sign }: LegendEntry, x: number, y: number, size: number): Mark[] {
  return [sign(x + size, y, size), text(x + 2.6 * size, y + 0.35 * size, words, { size })];
}
