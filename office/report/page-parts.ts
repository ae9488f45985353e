import { Markup, markup } from '../drawing/markup.ts';

/** French sets a space before these signs and units, at which a line must not break. */
export const typeset = (text: string): string =>
  text.replace(/ ([:;%±»]|(?<=\d )(?:h|m|km)\b)/g, '\u00a0$1').replace(/([±«]) /g, '$1\u00a0');

/** A page in French that stands alone: it loads nothing, and runs no script. */
export const pageHead = (title: Markup, style: string): Markup => markup`<!doctype html>
<html lang="fr">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${new Markup(style)}</style>
</head>`;

export const paragraph = (text: string): Markup => markup`<p>${typeset(text)}</p>\n`;

export const list = (items: readonly string[]): Markup =>
  markup`<ul>${items.map((item) => markup`<li>${typeset(item)}</li>`)}</ul>`;

export function table(kind: string, headers: readonly string[], rows: readonly Markup[]): Markup {
  const head = headers.map((header) => markup`<th scope="col">${header}</th>`);
  return markup`<table class="${kind}"><thead><tr>${head}</tr></thead><tbody>${rows}</tbody></table>\n`;
}

export const figure = (svg: string | null): Markup | null =>
  svg === null ? null : markup`<figure>${new Markup(svg)}</figure>`;

/** A row of boxes, each with a figure in large type and what it counts. */
export const figureBoxes = (figures: readonly (readonly [value: string | number, what: string])[]): Markup =>
  markup`<div class="figures">${figures.map(([value, what]) => markup`<p><b>${value}</b> ${what}</p>`)}</div>`;

export const methodParagraphs = (method: readonly (readonly [topic: string, text: string])[]): Markup[] =>
  method.map(([topic, text]) => markup`<p class="method"><b>${topic}.</b> ${typeset(text)}</p>\n`);
