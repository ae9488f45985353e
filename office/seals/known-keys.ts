import { keyFingerprint } from '../../agent/protocol/seal.ts';
import { InputError } from '../../config/input-error.ts';
import { readText } from '../../config/text.ts';

// Eight groups of four digits, as they are shown, or as a word processor or a hand has rewritten them.
const FINGERPRINT =
  /(?<![0-9a-z])[0-9a-f]{4}(?:[\p{Pd}:\t\p{Zs}]?[0-9a-f]{4}){7}(?![0-9a-z]|[\p{Pd}:\t\p{Zs}][0-9a-f]{4}\b(?!-\d\d-))/giu;
/** What is shaped like one, with a digit or a group too few or too many, or a letter for a digit. */
const MISTYPED = /(?<![0-9a-z])[0-9a-z]{3,5}(?:\p{Pd}[0-9a-z]{3,5}){5,}/iu;
const PUBLIC_KEY = /(?<![\w-])[\w-]{43}(?![\w-])/g;

/** The fingerprints in a text: any list, sheet or mail that holds them, or the public keys themselves. `#` starts a comment. */
export function readKnownKeys(path: string): Set<string> {
  const text = readText(path).replace(/#.*/g, '');
  const typed = [...text.matchAll(FINGERPRINT)].map(([found]) =>
    found
      .toLowerCase()
      .replace(/[^0-9a-f]/g, '')
      .replace(/(.{4})(?=.)/g, '$1-'),
  );
  const rest = text.replace(FINGERPRINT, ' ');
  const keys = new Set([...typed, ...[...rest.matchAll(PUBLIC_KEY)].map(([key]) => keyFingerprint(key))]);
  if (keys.size === 0) {
    throw new InputError(`${path}: it holds no key's fingerprint. Write one a line, as "cantonnier doctor" shows it.`);
  }
  // Dropped, it would let its unit be left out unseen.
  const slip = MISTYPED.exec(rest.replace(PUBLIC_KEY, ' '));
  if (slip) {
    const line = slip.input.slice(0, slip.index).split('\n').length;
    throw new InputError(
      `${path}, line ${line}: ${slip[0]} is no fingerprint, which has eight groups of four digits from 0 to f. Mend it.`,
    );
  }
  return keys;
}
