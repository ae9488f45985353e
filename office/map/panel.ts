// The column beside a sheet's frame: title, legend and scale.
import * as signs from '../drawing/cartography.ts';
import * as draw from '../drawing/marks.ts';
import type { Frame, Mark, TextStyle } from '../drawing/marks.ts';
import * as fr from '../report/french.ts';
import type { Content } from './content.ts';
import { AREA_LIMIT, CENTRE_SIDE, COMMUNE_LIMIT, gridCross, ROAD } from './ground.ts';

export interface Heading {
  readonly operator: string;
  readonly title: string | null;
  /** The day as of which the coverage is shown. */
  readonly date: string | null;
}

const BLUE = '#17549a';
const SIZE = 8;
const NOTE = { size: 7, colour: draw.GREY };

/** Sets things one under another. */
export class Column {
  readonly marks: Mark[] = [];
  y: number;

  constructor(readonly frame: Frame) {
    this.y = frame.y;
  }

  write(words: string, style: TextStyle, spaceAbove = 0): void {
    this.y += spaceAbove;
    for (const line of draw.wrapped(words, style, this.frame.width)) {
      this.marks.push(draw.text(this.frame.x, this.y + 0.8 * style.size, line, style));
      this.y += 1.3 * style.size;
    }
  }

  heading(words: string): void {
    const { x, width } = this.frame;
    this.marks.push(draw.line(x, this.y + 6, x + width, this.y + 6, { stroke: '#b4bcc4', width: 0.5 }));
    this.write(words, { size: 9.5, bold: true, colour: BLUE }, 13);
    this.y += 2;
  }

  note(words: string): void {
    this.write(words, NOTE, 3);
  }
}

function legendEntries({ levels, communes, centres, roads }: Content, hasGrid: boolean): signs.LegendEntry[] {
  const centre = { words: 'Centre-bourg', sign: (x: number, y: number) => signs.townHallSign(x, y, CENTRE_SIDE) };
  const name = {
    words: 'Nom de commune',
    sign: (x: number, y: number) => draw.text(x, y + 3, 'Abc', { size: SIZE, bold: true, anchor: 'middle' }),
  };
  return [
    ...levels.toReversed().map(({ words, paint }) => signs.areaEntry(words, paint)),
    signs.areaEntry('Zone non couverte', signs.UNCOVERED),
    signs.areaEntry('Hors du territoire représenté', signs.OUTSIDE),
    signs.lineEntry('Limite du territoire représenté', AREA_LIMIT),
    ...(communes ? [signs.lineEntry('Limite de commune', COMMUNE_LIMIT), name] : []),
    ...(centres ? [centre] : []),
    ...(roads ? [signs.lineEntry('Axe de transport prioritaire', ROAD)] : []),
    ...(hasGrid ? [{ words: 'Carroyage kilométrique', sign: gridCross }] : []),
  ];
}

export interface PanelContent {
  readonly heading: Heading;
  readonly content: Content;
  readonly sheetName: string;
  readonly pointsAMetre: number;
  /** Null on the index sheet, which is at no set scale. */
  readonly scale: { readonly denominator: number; readonly paper: string } | null;
}

export function panelOf(frame: Frame, { heading, content, sheetName, pointsAMetre, scale }: PanelContent): Column {
  const column = new Column(frame);
  column.write('CARTE DE COUVERTURE MOBILE', { size: SIZE, bold: true, colour: BLUE });
  column.write(heading.operator, { size: 18, bold: true }, 4);
  if (heading.title) column.write(heading.title, { size: 11 });
  if (heading.date) column.note(`Couverture au ${fr.date(heading.date)}`);
  column.write(sheetName, { size: 11, bold: true }, 8);

  column.heading('Légende');
  for (const entry of legendEntries(content, scale !== null)) {
    column.marks.push(...signs.legendRow(entry, frame.x, column.y + 5, SIZE));
    column.y += 13;
  }
  column.note(
    'Est couvert tout lieu où le service de téléphonie vocale est disponible à l’extérieur des bâtiments, ' +
      'avec un terminal portatif (décision ARCEP n° 2007-0178, annexe 1).',
  );

  column.heading(scale ? `Échelle 1 : ${fr.number(scale.denominator)}` : 'Échelle');
  column.marks.push(...signs.scaleBar(frame.x + 2, column.y + 3, frame.width - 40, pointsAMetre, 7));
  column.marks.push(...signs.northArrow(frame.x + frame.width - 8, column.y - 8, SIZE));
  column.y += 20;
  if (scale)
    column.note(`1 cm représente ${fr.exact(scale.denominator / 100)} m. Imprimer en ${scale.paper}, à 100 %.`);
  column.note('Projection Lambert II étendu.');
  return column;
}
