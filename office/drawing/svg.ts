import { INK, rounded, WHITE, type Mark, type Paint, type TextStyle } from './marks.ts';
import { escaped } from './markup.ts';

function paintOf({ fill = 'none', stroke, width = 1, dash, round }: Paint): string {
  const edge = stroke ? ` stroke="${stroke}" stroke-width="${width}"` : '';
  return `fill="${fill}"${edge}${dash ? ` stroke-dasharray="${dash.join(' ')}"` : ''}${round ? ' stroke-linecap="round"' : ''}`;
}

function textOf(x: number, y: number, words: string, style: TextStyle): string {
  const { size, colour = INK, bold, anchor, halo, upright } = style;
  const attributes = [
    `x="${rounded(x)}" y="${rounded(y)}" font-size="${size}" fill="${colour}"`,
    bold && 'font-weight="bold"',
    anchor && `text-anchor="${anchor}"`,
    halo && `stroke="${WHITE}" stroke-width="${rounded(size / 3.5)}" paint-order="stroke"`,
    upright && `transform="rotate(-90 ${rounded(x)} ${rounded(y)})"`,
  ];
  return `<text ${attributes.filter(Boolean).join(' ')}>${escaped(words)}</text>`;
}

function elementOf(mark: Mark): string {
  switch (mark.type) {
    case 'path':
      return mark.d === '' ? '' : `<path d="${mark.d}" ${paintOf(mark.paint)}/>`;
    case 'circle':
      return `<circle cx="${rounded(mark.x)}" cy="${rounded(mark.y)}" r="${mark.radius}" ${paintOf(mark.paint)}/>`;
    case 'text':
      return textOf(mark.x, mark.y, mark.text, mark.style);
    case 'group':
      return `<g class="${mark.name}">\n${mark.marks.map(elementOf).join('\n')}\n</g>`;
  }
}

/** Stands alone as a file, or inside a page. */
export function svgOf(title: string, width: number, height: number, marks: readonly Mark[]): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img"`,
    ` font-family="Helvetica, Arial, 'Liberation Sans', sans-serif" stroke-linejoin="round">`,
    `<title>${escaped(title)}</title>`,
    `<rect width="${width}" height="${height}" fill="${WHITE}"/>`,
    ...marks.map(elementOf),
    '</svg>\n',
  ].join('\n');
}
