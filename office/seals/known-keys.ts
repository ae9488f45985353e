import { keyFingerprint } from '../../agent/protocol/seal.ts';
import { InputError } from '../../config/input-error.ts';
import { readText } from '../../config/text.ts';

// Eight groups of four digits, as they are shown, or as a word processor or a hand has rewritten them.
const FINGERPRINT =
  /(?<![0-9a-z])[0-9a-f]{4}(?:[\p{Pd}:\t\p{Zs}]?[0-9a-f]{4}){7}(?![0-9a-z]|[\p{Pd}:\t\p{Zs}][0-9a-f]{4}\b(?!-\d\d-))/giu;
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
  const keys = new Set([...typed, ...[...text.matchAll(PUBLIC_KEY)].map(([key]) => keyFingerprint(key))]);
  if (keys.size > 0) return keys;
  throw new InputError(`${path}: it holds no key's fingerprint. Write one a line, as "cantonnier doctor" shows it.`);
}
