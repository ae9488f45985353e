// What a picture is made of, whether it ends as SVG or as PDF. Y runs down the page.

export interface Paint {
  readonly fill?: string;
  readonly stroke?: string;
  readonly width?: number;
  readonly dash?: readonly [on: number, off: number];
  /** The ends of its lines, so that those which meet leave no notch. */
  readonly round?: boolean;
}

export interface Frame {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface TextStyle {
  readonly size: number;
  readonly colour?: string;
  readonly bold?: boolean;
  readonly anchor?: 'start' | 'middle' | 'end';
  /** A white edge, to be read over a map. */
  readonly halo?: boolean;
  /** It reads upwards. */
  readonly upright?: boolean;
}

export type Mark =
  | { readonly type: 'path'; readonly d: string; readonly paint: Paint }
  | { readonly type: 'circle'; readonly x: number; readonly y: number; readonly radius: number; readonly paint: Paint }
  | { readonly type: 'text'; readonly x: number; readonly y: number; readonly text: string; readonly style: TextStyle }
  | { readonly type: 'group'; readonly name: string; readonly marks: readonly Mark[] };

export const INK = '#1c2733';
export const GREY = '#5b6875';
export const WHITE = '#ffffff';

export const rounded = (value: number): number => Math.round(value * 100) / 100;

export const path = (d: string, paint: Paint): Mark => ({ type: 'path', d, paint });
export const group = (name: string, marks: readonly Mark[]): Mark => ({ type: 'group', name, marks });
export const circle = (x: number, y: number, radius: number, paint: Paint): Mark => ({
  type: 'circle',
  x,
  y,
  radius,
  paint,
});

/** `y` is the baseline's. */
export const text = (x: number, y: number, words: string, style: TextStyle): Mark => ({
  type: 'text',
  x,
  y,
  text: words,
  style,
});

export function polyline(points: readonly (readonly [number, number])[]): string {
  return points.map(([x, y], index) => `${index === 0 ? 'M' : 'L'}${rounded(x)} ${rounded(y)}`).join('');
}

export function line(x1: number, y1: number, x2: number, y2: number, paint: Paint): Mark {
  return path(`M${rounded(x1)} ${rounded(y1)}L${rounded(x2)} ${rounded(y2)}`, paint);
}

export function rectangle({ x, y, width, height }: Frame, paint: Paint): Mark {
  return path(`M${rounded(x)} ${rounded(y)}h${rounded(width)}v${rounded(height)}h${rounded(-width)}z`, paint);
}

export const squareAt = (x: number, y: number, side: number): Frame => ({
  x: x - side / 2,
  y: y - side / 2,
  width: side,
  height: side,
});

/** Helvetica's widths in ems, by class of letter and rounded up. Arial and Liberation Sans share them. */
const WIDTHS: readonly [RegExp, number][] = [
  [/\p{M}/u, 0],
  [/[ijlI'’.,:; \u00a0ft/]/, 0.28],
  [/[r()-]/, 0.34],
  [/[cksvxyzJ]/, 0.5],
  [/[MWŒÆœæm%—…]/, 0.95],
  [/[w\p{Lu}]/u, 0.73],
];

export function textWidth(words: string, { size, bold }: TextStyle): number {
  let ems = 0;
  for (const letter of words.normalize('NFD')) ems += WIDTHS.find(([letters]) => letters.test(letter))?.[1] ?? 0.56;
  return ems * size * (bold ? 1.09 : 1);
}

/** Cut with an ellipsis if it would be wider than this. */
export function fitted(words: string, style: TextStyle, width: number): string {
  let kept = words;
  while (kept.length > 1 && textWidth(kept, style) > width) kept = `${kept.slice(0, -2)}…`;
  return kept;
}

/** Broken at spaces into lines no wider than this. */
export function wrapped(words: string, style: TextStyle, width: number): string[] {
  const lines: string[] = [];
  for (const word of words.split(' ')) {
    const joined = `${lines.at(-1) ?? ''} ${word}`;
    if (lines.length > 0 && textWidth(joined, style) <= width) lines[lines.length - 1] = joined;
    else lines.push(fitted(word, style, width));
  }
  return lines;
}
