// What the other files of this folder build their sentences with. The page, the notifications and `cantonnier fleet` share
// it, so it uses nothing of the browser or of Node.
import type { Coded, Language } from '../../codes.ts';

export type Pair = readonly [english: string, french: string];
export type Wording<Table> = { readonly [Code in keyof Table]: (values: Readonly<Table[Code]>) => Pair };

export const NBSP = '\u00a0';
const MONTHS = 'janvier février mars avril mai juin juillet août septembre octobre novembre décembre'.split(' ');

/** French sets a colon apart, with a space at which no line may break. */
export function inLanguage(language: Language, [english, french]: Pair): string {
  return language === 'fr' ? french.replace(/ (?=[:;»])|(?<=«) /g, NBSP) : english;
}

export function word<Table>(wording: Wording<Table>, language: Language, { code, values }: Coded<Table>): string {
  return inLanguage(language, wording[code](values));
}

export function frenchDate(day: string): string {
  const [year = NaN, month = NaN, dayOfMonth = NaN] = day.split('-').map(Number);
  return `${dayOfMonth === 1 ? '1er' : dayOfMonth}${NBSP}${MONTHS[month - 1] ?? ''} ${year}`;
}

/** As in the report, nought and one take the singular, and a plural ending is marked as in "appel(s)". */
export function frenchCount(value: number, words: string): string {
  const digits = String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, NBSP);
  return `${digits}${NBSP}${words.replaceAll('(s)', value > 1 ? 's' : '')}`;
}
