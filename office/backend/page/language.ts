// The page's language. Its sentences stand in pairs where they are used, so that none can lack its translation.
import type { Language } from '../codes.ts';
import { inLanguage } from './words/wording.ts';
import { figureText } from './words/cantons.ts';

const CHOICE_KEY = 'cantonnier-language';
/** index.html is in English, and gives the French of a text as data-fr, and of an attribute as data-fr-NAME. */
const TRANSLATED_ATTRIBUTES = ['aria-label', 'placeholder', 'title'];

const isLanguage = (code: string | null | undefined): code is Language => code === 'fr' || code === 'en';

/** The reader's own choice, or else the first of the two that the browser lists. */
const preferred = [localStorage.getItem(CHOICE_KEY), ...navigator.languages.map((tag) => tag.slice(0, 2))].find(
  isLanguage,
);

let current: Language = 'en';

export const language = (): Language => current;
export const say = (english: string, french: string): string => inLanguage(current, [english, french]);
export const figure = (value: number, decimals = 0): string => figureText(current, value, decimals);

/** `fallback` is the backend's, for a browser that asks for neither. */
export function settleLanguage(fallback: Language): void {
  if ((preferred ?? fallback) !== 'fr' || current === 'fr') return;
  document.documentElement.lang = current = 'fr';
  for (const element of document.querySelectorAll<HTMLElement>('[data-fr]')) {
    element.textContent = say('', element.dataset.fr ?? '');
  }
  for (const name of TRANSLATED_ATTRIBUTES) {
    for (const element of document.querySelectorAll(`[data-fr-${name}]`)) {
      element.setAttribute(name, say('', element.getAttribute(`data-fr-${name}`) ?? ''));
    }
  }
}

export function switchLanguage(): void {
  localStorage.setItem(CHOICE_KEY, current === 'fr' ? 'en' : 'fr');
  location.reload();
}
