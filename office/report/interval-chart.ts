import * as draw from '../drawing/marks.ts';
import { svgOf } from '../drawing/svg.ts';
import * as fr from './french.ts';
import type { CantonResults } from './results.ts';

const [WIDTH, HEIGHT, LEFT, RIGHT] = [900, 178, 290, 870];
const [TOP, AXIS] = [34, 148];
const SAMPLED = { words: 'aux points mesurés', bar: '#b4bcc4', dot: draw.GREY };
const ROADS = { words: 'sur toutes les routes', bar: '#6f9bcb', dot: '#17549a' };

/** The covered zone's rates against the pass mark, from which the verdict can be read. Null with no rate. */
export function drawIntervals({ accessibility, coverage, threshold }: CantonResults): string | null {
  const rows = [
    { name: 'Accessibilité', y: TOP + 17, ...accessibility.covered },
    { name: 'Couverture', y: TOP + 73, ...coverage.covered },
  ].flatMap(({ name, y, rate, precision, interval }) =>
    rate === null || precision === null || !interval
      ? []
      : [
          { ...SAMPLED, name, y, rate, low: Math.max(0, rate - precision), high: Math.min(100, rate + precision) },
          { ...ROADS, name: '', y: y + 22, ...interval },
        ],
  );
  if (rows.length === 0) return null;
  const least = Math.min(threshold, ...rows.map(({ low }) => low)) - 2;
  const step = least >= 80 ? 2 : least >= 50 ? 5 : 10;
  const from = Math.max(0, step * Math.floor(least / step));
  const x = (percent: number): number => LEFT + ((percent - from) / (100 - from)) * (RIGHT - LEFT);
  const ticks = Array.from({ length: (100 - from) / step + 1 }, (_, index) => from + index * step);

  return svgOf('Taux en zone réputée couverte et seuil', WIDTH, HEIGHT, [
    draw.rectangle({ x: x(threshold), y: TOP, width: RIGHT - x(threshold), height: AXIS - TOP }, { fill: '#eaf5ed' }),
    draw.line(LEFT, AXIS, RIGHT, AXIS, { stroke: draw.INK }),
    ...ticks.flatMap((percent) => [
      draw.line(x(percent), AXIS, x(percent), AXIS + 5, { stroke: draw.INK }),
      draw.text(x(percent), AXIS + 21, fr.percent(percent, 0), { size: 13, colour: draw.GREY, anchor: 'middle' }),
    ]),
    draw.line(x(threshold), TOP - 4, x(threshold), AXIS, { stroke: draw.INK, dash: [4, 3] }),
    draw.text(Math.min(x(threshold), WIDTH - 50), TOP - 10, `Seuil : ${fr.exact(threshold)} %`, {
      size: 14,
      anchor: 'middle',
    }),
    draw.text(10, TOP - 10, 'En zone réputée couverte', { size: 14, bold: true }),
    ...rows.flatMap(({ name, words, y, rate, low, high, bar, dot }) => [
      draw.text(10, y + 5, name, { size: 15 }),
      draw.text(125, y + 5, words, { size: 14, colour: dot }),
      draw.line(x(low), y, x(high), y, { stroke: bar, width: 6 }),
      draw.circle(x(rate), y, 6, { fill: dot, stroke: draw.WHITE, width: 1.5 }),
    ]),
  ]);
}
