// etalonnage.svg (3.3).
import type { Rat } from '../../agent/protocol/record.ts';
import * as draw from '../drawing/marks.ts';
import type { Mark } from '../drawing/marks.ts';
import { svgOf } from '../drawing/svg.ts';
import { groupBy, sum } from '../lists.ts';
import type { Sample } from '../results/attempt.ts';
import { departementOf } from '../results/canton-code.ts';
import type { Bin } from '../results/curve.ts';
import { wilson } from '../results/rates.ts';
import * as fr from './french.ts';
import type { CantonResults } from './results.ts';

const WIDTH = 900;
const HEADING = 84;
const PANEL = 380;
const [LEFT, RIGHT, PLOT_HEIGHT] = [84, WIDTH - 24, 250];
const BLUE = '#17549a';
const NOTE = { size: 13, colour: draw.GREY };

const LEVEL_NAMES: Readonly<Record<Rat, string>> = {
  gsm: 'Niveau de la voie balise (dBm ; RxLev = dBm + 110)',
  umts: 'Niveau RSCP (dBm)',
  lte: 'Niveau RSRP (dBm)',
};

/** The 95 % interval of a bin's value, as fractions. */
export function binInterval({ n1, n2 }: Bin): [low: number, high: number] {
  const { centre, halfWidth } = wilson(n2 / n1, n1);
  return [Math.max(0, centre - halfWidth), Math.min(1, centre + halfWidth)];
}

type Scale = (value: number) => number;

function axes(rat: Rat, [fromDbm, toDbm]: readonly [number, number], x: Scale, y: Scale): Mark[] {
  const grid = { stroke: '#dfe3e7' };
  const marks = [0, 20, 40, 60, 80, 100].flatMap((percent) => [
    draw.line(LEFT, y(percent / 100), RIGHT, y(percent / 100), percent === 0 ? { stroke: draw.INK } : grid),
    draw.text(LEFT - 8, y(percent / 100) + 4, fr.percent(percent, 0), { ...NOTE, anchor: 'end' }),
  ]);
  for (let dbm = fromDbm; dbm <= toDbm; dbm += toDbm - fromDbm > 80 ? 10 : 5) {
    marks.push(draw.line(x(dbm), y(0), x(dbm), y(0) + 5, { stroke: draw.INK }));
    marks.push(draw.text(x(dbm), y(0) + 20, fr.number(dbm), { ...NOTE, anchor: 'middle' }));
  }
  return [
    ...marks,
    draw.text((LEFT + RIGHT) / 2, y(0) + 42, LEVEL_NAMES[rat], { size: 13, anchor: 'middle' }),
    draw.text(22, y(0.5), 'Appels maintenus une minute', { size: 13, anchor: 'middle', upright: true }),
  ];
}

/** Where the canton's own samples lie, which shows the part of the curve that matters. */
function histogram(levelsDbm: readonly number[], x: Scale, y: Scale): Mark[] {
  const counts = [...groupBy(levelsDbm, (dbm) => dbm)].map(([dbm, own]) => ({ dbm, count: own.length }));
  const most = Math.max(...counts.map(({ count }) => count));
  return counts.map(({ dbm, count }) => {
    const top = y((0.18 * count) / most);
    return draw.rectangle({ x: x(dbm - 0.45), y: top, width: x(0.9) - x(0), height: y(0) - top }, { fill: '#ccd3da' });
  });
}

function panel(rat: Rat, bins: readonly Bin[], samples: readonly Sample[], top: number): Mark[] {
  const levels = samples.flatMap(({ rang, rat: own, levelDbm }) =>
    rang && own === rat && levelDbm !== null ? Math.round(levelDbm) : [],
  );
  const all = [...new Set(levels), ...bins.flatMap(({ fromDbm, toDbm }) => [fromDbm, toDbm])];
  const span = [5 * Math.floor((Math.min(...all) - 1) / 5), 5 * Math.ceil((Math.max(...all) + 1) / 5)] as const;
  const x: Scale = (dbm) => LEFT + ((dbm - span[0]) / (span[1] - span[0])) * (RIGHT - LEFT);
  const y: Scale = (share) => top + 72 + (1 - share) * PLOT_HEIGHT;

  const points = bins.map((bin): [number, number] => [x(bin.levelDbm), y(bin.n2 / bin.n1)]);
  const [first, last] = [points[0]?.[1] ?? 0, points.at(-1)?.[1] ?? 0];
  const calls = fr.count(sum(bins.map(({ n1 }) => n1)), 'appel(s) retenu(s)');
  return [
    draw.text(14, top + 14, `${rat.toUpperCase()} : ${calls}`, { size: 14, bold: true }),
    ...histogram(levels, x, y),
    ...axes(rat, span, x, y),
    draw.text(LEFT - 8, y(1) - 22, 'N2/N1', { size: 11, colour: draw.GREY, anchor: 'end' }),
    draw.path(draw.polyline([[LEFT, first], ...points, [RIGHT, last]]), { stroke: BLUE, width: 2 }),
    ...bins.flatMap((bin) => {
      const [at, [low, high]] = [x(bin.levelDbm), binInterval(bin)];
      const whisker = `M${draw.rounded(at - 3)} ${draw.rounded(y(low))}h6m-3 0V${draw.rounded(y(high))}m-3 0h6`;
      return [
        draw.path(whisker, { stroke: '#6f9bcb', width: 1.2 }),
        draw.circle(at, y(bin.n2 / bin.n1), 4, { fill: BLUE, stroke: draw.WHITE }),
        draw.text(at + 4, y(1) - 9, `${bin.n2}/${bin.n1}`, { size: 11, upright: true }),
      ];
    }),
  ];
}

export function drawCurve({ code, operator, curve }: CantonResults, samples: readonly Sample[]): string {
  const title = `Relation d’étalonnage : ${fr.operatorName(operator)}, département ${departementOf(code)}`;
  const panels = [...groupBy(curve, ({ rat }) => rat)];
  const notes =
    panels.length === 0
      ? ['Aucun appel d’étalonnage n’a été retenu : la courbe ne peut pas être établie.']
      : [
          'Points : part des appels maintenus (N2/N1) dans chaque tranche de niveaux, avec son intervalle de confiance à 95 %.',
          'En gris : répartition des mesures du canton pour lesquelles il y a eu accessibilité.',
        ];
  return svgOf(title, WIDTH, HEADING + panels.length * PANEL, [
    draw.text(14, 28, title, { size: 19, bold: true }),
    ...notes.map((note, index) => draw.text(14, 49 + 18 * index, note, NOTE)),
    ...panels.map(([rat, bins], index) => draw.group(rat, panel(rat, bins, samples, HEADING + index * PANEL))),
  ]);
}
