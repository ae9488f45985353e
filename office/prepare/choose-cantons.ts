// Finds the cantons that were asked for among those that exist.
import { distance } from 'fastest-levenshtein';
import { InputError } from '../../config/input-error.ts';
import { folded } from '../geo/attributes.ts';
import { printable } from '../report/summary.ts';
import { cantonCode, departementOf } from '../results/canton-code.ts';
import type { KnownCanton } from './atlas.ts';

export interface WantedCanton {
  /** Where it was asked for, for a message. */
  readonly source: string;
  /** As it was typed. It may well be a name. */
  readonly code: string;
  /** Empty unless a list gives one. */
  readonly name: string;
}

const SUGGESTIONS = 3;
const MAX_FAULTS = 20;
/** Of two names, as a share of their letters. Beyond it they are not two spellings of one. */
const MOST_UNLIKENESS = 0.3;

const plain = (name: string): string =>
  folded(name.replace(/^canton (de |du |des |d['’])?/i, '').replace(/\bSt(e?)\b/gi, 'saint$1'));

/** From 0 to 1. "Mende" is near to "Mende-1", and "Collet-de-Dèze" to "Le Collet-de-Dèze". */
function unlikeness(typed: string, known: string): number {
  const [a, b] = [plain(typed), plain(known)];
  if (a === '' || b === '') return 1;
  const share = distance(a, b) / Math.max(a.length, b.length);
  return a.includes(b) || b.includes(a) ? share * MOST_UNLIKENESS : share;
}

/** By name where there is one to go by, and else by number within the département. */
function nearest({ code: typed, name }: WantedCanton, known: readonly KnownCanton[]): string {
  const code = cantonCode(typed);
  const words = name || (code === null && /\p{L}{2}/u.test(typed) ? typed : '');
  if (code === null && words && !known.some((canton) => canton.name)) return 'It gives no names: write the code.';
  const digits = code ?? typed.trim().toUpperCase();
  const remoteness = (canton: KnownCanton): number => {
    const isElsewhere = departementOf(canton.code) !== departementOf(digits);
    if (words && canton.name) return unlikeness(words, canton.name) + Number(isElsewhere) * MOST_UNLIKENESS;
    const apart = Math.abs(Number(canton.code.slice(2)) - Number(digits.slice(-2))) || 0;
    return 10 * Number(isElsewhere) + distance(digits, canton.code) + apart / 100;
  };
  const ranked = known.map((canton) => ({ canton, rank: remoteness(canton) })).sort((a, b) => a.rank - b.rank);
  const names = ranked.slice(0, SUGGESTIONS).map(({ canton }) => `${canton.code} ${canton.name}`.trim());
  return `The nearest are: ${names.join(', ')}.`;
}

/** "Mende-2" is very like "Mende-1", so no other canton of the département may be liker. */
function isCalled(canton: KnownCanton, name: string, known: readonly KnownCanton[]): boolean {
  const own = unlikeness(name, canton.name);
  const neighbours = known.filter(({ code }) => departementOf(code) === departementOf(canton.code));
  return own <= MOST_UNLIKENESS && neighbours.every((other) => unlikeness(name, other.name) >= own);
}

/** Each once, in the order of their codes. It names every fault at once. */
export function chooseCantons(
  wanted: readonly WantedCanton[],
  known: readonly KnownCanton[],
  atlas: string,
): KnownCanton[] {
  const chosen = new Map<string, KnownCanton>();
  const faults: string[] = [];
  for (const one of wanted) {
    const canton = known.find(({ code }) => code === cantonCode(one.code));
    if (!canton) {
      faults.push(
        `${one.source}: ${JSON.stringify(one.code)} is the code of no canton in ${atlas}. ${nearest(one, known)}`,
      );
    } else if (one.name && canton.name && !isCalled(canton, one.name, known)) {
      faults.push(
        `${one.source}: canton ${canton.code} is ${canton.name}, not ${JSON.stringify(one.name)}. ` +
          `The codes were given out again in 2015: correct the code or the name. ${nearest(one, known)}`,
      );
    } else {
      chosen.set(canton.code, { ...canton, name: canton.name || one.name || canton.code });
    }
  }
  if (faults.length > MAX_FAULTS) faults.splice(MAX_FAULTS, Infinity, `And ${faults.length - MAX_FAULTS} more.`);
  if (faults.length > 0) throw new InputError(faults.map(printable).join('\n'));
  return [...chosen.values()].sort((a, b) => (a.code < b.code ? -1 : 1));
}
