import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import PDFDocument from 'pdfkit';
import { INK, WHITE, type Frame, type Mark, type Paint, type TextStyle } from './marks.ts';

export const POINTS_A_MM = 72 / 25.4;

export interface Page {
  /** Its bookmark. */
  readonly title: string;
  /** Drawn first, and only inside the frame. */
  readonly framed: { readonly frame: Frame; readonly marks: readonly Mark[] };
  readonly marks: readonly Mark[];
}

const OUTSIDE_WINDOWS_1252 = /[^ -~\u00a0-ÿŒœŸŠšŽž€‘’“”–—…•]/gu;

/** The built-in Helvetica has every letter of French. Another letter loses its accent, or shows as a question mark. */
function printable(words: string): string {
  return words.normalize('NFC').replace(OUTSIDE_WINDOWS_1252, (letter) => {
    if (/\p{Pd}|−/u.test(letter)) return '-';
    return /^[ -~]/.exec(letter.normalize('NFKD'))?.[0] ?? '?';
  });
}

function paint(pdf: PDFKit.PDFDocument, outline: () => void, { fill, stroke, width = 1, dash, round }: Paint): void {
  // The state is set first: PDF allows no change to it between a path and its painting.
  if (fill) pdf.fillColor(fill);
  if (stroke) pdf.strokeColor(stroke).lineWidth(width);
  if (dash) pdf.dash(dash[0], { space: dash[1] });
  if (round) pdf.lineCap('round');
  outline();
  if (fill && stroke) pdf.fillAndStroke();
  else if (fill) pdf.fill();
  else pdf.stroke();
}

/** A start and then steps, as `View.trace` writes each line or ring. */
const STEPS = /^M([-\d. ]+)l([-\d. ]+)(z?)$/;

/** As PDFKit rounds, which takes out the error of adding up steps. */
const coordinate = (value: number): number => Math.round(value * 1e6) / 1e6;

/** Draws what `pdf.path` would. That keeps several objects for each vertex, and a page may have a million. */
function trace(pdf: PDFKit.PDFDocument, d: string): void {
  for (const [part] of d.matchAll(/M[^M]*/g)) {
    const [, start, steps, closing] = STEPS.exec(part) ?? [];
    if (start === undefined || steps === undefined) {
      pdf.path(part);
      continue;
    }
    const numbers = `${start} ${steps}`.split(' ');
    const operators: string[] = [];
    for (let [at, x, y] = [0, 0, 0]; at < numbers.length; at += 2) {
      x += Number(numbers[at]);
      y += Number(numbers[at + 1]);
      operators.push(`${coordinate(x)} ${coordinate(y)} ${at === 0 ? 'm' : 'l'}`);
    }
    pdf.addContent(operators.join('\n') + (closing ? '\nh' : ''));
  }
}

function write(pdf: PDFKit.PDFDocument, x: number, y: number, words: string, style: TextStyle): void {
  const { size, colour = INK, bold, anchor = 'start', halo, upright } = style;
  pdf.font(bold ? 'Helvetica-Bold' : 'Helvetica').fontSize(size);
  if (upright) pdf.rotate(-90, { origin: [x, y] });
  const left = x - pdf.widthOfString(words) * { start: 0, middle: 0.5, end: 1 }[anchor];
  const options = { baseline: 'alphabetic', lineBreak: false } as const;
  if (halo) {
    pdf
      .save()
      .strokeColor(WHITE)
      .lineWidth(size / 3.5);
    pdf.text(words, left, y, { ...options, stroke: true, fill: false }).restore();
  }
  pdf.fillColor(colour).text(words, left, y, options);
}

function drawMark(pdf: PDFKit.PDFDocument, mark: Mark): void {
  pdf.save();
  if (mark.type === 'group') for (const member of mark.marks) drawMark(pdf, member);
  else if (mark.type === 'text') write(pdf, mark.x, mark.y, printable(mark.text), mark.style);
  else if (mark.type === 'circle') paint(pdf, () => pdf.circle(mark.x, mark.y, mark.radius), mark.paint);
  else if (mark.d !== '') paint(pdf, () => trace(pdf, mark.d), mark.paint);
  pdf.restore();
}

/** A unit of the marks is a point. Pages are drawn one at a time, as they come. */
export async function writePdf(
  path: string,
  title: string,
  size: readonly [number, number],
  pages: Iterable<Page>,
): Promise<void> {
  const pdf = new PDFDocument({ autoFirstPage: false, lang: 'fr-FR', info: { Title: title, Creator: 'cantonnier' } });
  for (const page of pages) {
    const { frame, marks } = page.framed;
    pdf.addPage({ size: [...size], margin: 0 }).lineJoin('round');
    pdf.outline.addItem(page.title);
    pdf.save().rect(frame.x, frame.y, frame.width, frame.height).clip();
    for (const mark of marks) drawMark(pdf, mark);
    pdf.restore();
    for (const mark of page.marks) drawMark(pdf, mark);
  }
  pdf.end();
  await pipeline(pdf, createWriteStream(path));
}
