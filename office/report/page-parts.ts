import { markup, type Markup } from '../drawing/markup.ts';

/** French sets a space before these signs and units, at which a line must not break. */
export const typeset = (text: string): string =>
  text.replace(/ ([:;%±»]|(?<=\d )(?:h|m|km)\b)/g, '\u00a0$1').replace(/([±«]) /g, '$1\u00a0');

export const paragraph = (text: string): Markup => markup`<p>${typeset(text)}</p>\n`;

export const list = (items: readonly string[]): Markup =>
  markup`<ul>${items.map((item) => markup`<li>${typeset(item)}</li>`)}</ul>`;

export function table(kind: string, headers: readonly string[], rows: readonly Markup[]): Markup {
  const head = headers.map((header) => markup`<th scope="col">${header}</th>`);
  return markup`<table class="${kind}"><thead><tr>${head}</tr></thead><tbody>${rows}</tbody></table>\n`;
}
