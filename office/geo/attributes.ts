import type { Attributes } from './shapes.ts';

/** For each field, the values that are wanted. */
export type Filter = Readonly<Record<string, readonly (string | number)[]>>;

/** Text without what varies with who typed it: case, accents, spaces and punctuation. */
export function folded(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replaceAll('œ', 'oe')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

const SHAPEFILE_NAME_LENGTH = 10;

/** These fields, and then their names as a shapefile cuts them. */
export const withCutNames = (fields: readonly string[]): string[] => [
  ...new Set([...fields, ...fields.map((field) => field.slice(0, SHAPEFILE_NAME_LENGTH))]),
];

/** The first of these fields that a feature has, in any case. Undefined if it has none of them. */
export function valueOf(attributes: Attributes, fields: readonly string[]): Attributes[string] | undefined {
  const names = Object.keys(attributes);
  for (const field of fields) {
    const name = names.find((candidate) => candidate.trim().toLowerCase() === field.trim().toLowerCase());
    if (name !== undefined) return attributes[name];
  }
  return undefined;
}

export function textOf(attributes: Attributes, fields: readonly string[]): string {
  return String(valueOf(attributes, fields) ?? '')
    .normalize('NFC')
    .trim();
}

/** The number 5 is "05", since a code may have been stored or typed as a number. Two texts must agree to the digit. */
function isSame(a: string | number, b: string | number): boolean {
  const [first, second] = [a, b].map((value) => String(value).normalize('NFC').trim().toLowerCase());
  return (
    first === second || (typeof a !== typeof b && first !== '' && second !== '' && Number(first) === Number(second))
  );
}

export function matches(attributes: Attributes, filter: Filter): boolean {
  return Object.entries(filter).every(([field, wanted]) => {
    const value = valueOf(attributes, [field]) ?? '';
    return wanted.some((candidate) => isSame(candidate, value));
  });
}

export interface Unmatched {
  readonly field: string;
  /** Those of the filter that no feature has. */
  readonly values: readonly string[];
  /** Those of the features that the filter leaves out, among which may be the ones meant. */
  readonly leftOut: readonly string[];
}

const MAX_LISTED = 15;

export function unmatchedValues(features: readonly Attributes[], filter: Filter): Unmatched[] {
  return Object.entries(filter).flatMap(([field, wanted]) => {
    const present = [...new Set(features.map((attributes) => valueOf(attributes, [field]) ?? ''))];
    const lacking = (some: readonly (string | number)[], from: readonly (string | number)[]): string[] =>
      some.filter((value) => !from.some((other) => isSame(value, other))).map(String);
    const values = lacking(wanted, present);
    return values.length > 0
      ? { field, values, leftOut: lacking(present, wanted).filter(Boolean).slice(0, MAX_LISTED) }
      : [];
  });
}

const listed = (values: Iterable<string>): string => {
  const distinct = [...new Set(values)];
  return distinct.slice(0, MAX_LISTED).join(', ') + (distinct.length > MAX_LISTED ? ', …' : '');
};

export const fieldsOf = (features: readonly Attributes[]): string =>
  listed(features.flatMap((attributes) => Object.keys(attributes))) || 'none';

/** Why a filter keeps none of these features. */
export function explainFilter(features: readonly Attributes[], filter: Filter): string {
  const faults = Object.entries(filter).map(([field, wanted]) =>
    features.some((attributes) => valueOf(attributes, [field]) !== undefined)
      ? `${field} = ${listed(wanted.map(String))} is asked for, and it has ${listed(features.map((attributes) => textOf(attributes, [field])))}`
      : `it has no field "${field}" (its fields: ${fieldsOf(features)})`,
  );
  return `the filter keeps nothing: ${faults.join('; ')}`;
}
