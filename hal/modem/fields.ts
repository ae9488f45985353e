import { DAMAGE } from './at-lines.ts';

/** What follows `prefix:` in each line that has it. */
export function bodies(lines: readonly string[], prefix: string): string[] {
  return lines.filter((line) => line.startsWith(`${prefix}:`)).map((line) => line.slice(prefix.length + 1).trim());
}

/** None of a damaged line: the noise may have replaced a comma. */
export function splitFields(body: string): string[] {
  if (body.includes(DAMAGE)) return [];
  return body.split(',').map((field) => field.replaceAll('"', '').trim());
}

/** A decimal number, or null for anything else: `x`, `-`, `ffff`, an empty field. */
export function decimal(field: string | undefined): number | null {
  return field !== undefined && /^-?\d+(\.\d+)?$/.test(field) ? Number(field) : null;
}

/** Null outside the range too, which is where the numeric fillers lie: 99, 255, 65535, -32768. */
export function within(field: string | undefined, least: number, most: number): number | null {
  const value = decimal(field);
  return value !== null && value >= least && value <= most ? value : null;
}

/** "20801". Null for a network that is not decoded: empty, 000, 65535, `x`. */
export function plmnOf(mcc: string | undefined, mnc: string | undefined): string | null {
  const country = within(mcc, 1, 998);
  const network = within(mnc, 0, 999);
  if (country === null || network === null || network === 255) return null;
  // Some print 01 as 1 or as 001. Europe has two-digit network codes only.
  return String(country).padStart(3, '0') + String(network).padStart(2, '0');
}

/** Reads the `name:value` pairs of a line, such as `RSCP:-102 LAC:EF8D` or `MCC:222, MNC: 1`. Names in upper case. */
export function namedFields(text: string): Partial<Record<string, string>> {
  if (text.includes(DAMAGE)) return {};
  const pairs = [...text.matchAll(/(\w+): ?([^\s,]*)/g)];
  return Object.fromEntries(pairs.map(([, name = '', value = '']) => [name.toUpperCase(), value.replace(/dbm$/i, '')]));
}
