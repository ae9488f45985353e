import { closest, distance } from 'fastest-levenshtein';
import { parse, TomlError } from 'smol-toml';
import * as z from 'zod';
import { InputError } from './input-error.ts';
import { readText } from './text.ts';

/** Names the nearest of `known`, or all of them when none is near. */
export function suggest(word: string, known: readonly string[]): string {
  const nearest = closest(word.toLowerCase(), known);
  const isNear = distance(word.toLowerCase(), nearest) <= Math.max(2, nearest.length / 2);
  return isNear ? `Did you mean "${nearest}"?` : `Use one of: ${known.join(', ')}.`;
}

/** A TOML table in which an unknown key is an error that suggests the nearest known one. */
export function table<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => `unknown key "${key}". ${suggest(key, Object.keys(shape))}`).join(' ')
        : undefined,
  });
}

const EXPECTED: Readonly<Record<string, string>> = {
  string: 'text in double quotes',
  number: 'a number without quotes',
  int: 'a whole number',
  boolean: 'true or false, without quotes',
  array: 'a list: ["a", "b"] for values, or [[double brackets]] for sections',
  object: 'a section in [single brackets]',
};

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return 'is missing. Add it.';
  switch (issue.code) {
    case 'invalid_type':
      return `has the wrong type. Write ${EXPECTED[issue.expected] ?? issue.expected}.`;
    case 'invalid_value': {
      const given = typeof issue.input === 'string' ? issue.input : JSON.stringify(issue.input);
      return `"${given}" is not known. ${suggest(given, issue.values.map(String))}`;
    }
    case 'too_small':
      return issue.origin === 'number' ? `is too low. Use ${issue.minimum} or more.` : 'is empty. Fill it in.';
    case 'too_big':
      return `is too ${issue.origin === 'number' ? 'high' : 'long'}. The limit is ${issue.maximum}.`;
    default:
      return undefined;
  }
}

/** `modem[2].port`, counting sections from 1 as a reader of the file would. */
function keyName(path: readonly PropertyKey[]): string {
  return path
    .map((part) => (typeof part === 'number' ? `[${part + 1}]` : `.${String(part)}`))
    .join('')
    .slice(1);
}

function parseToml(path: string): unknown {
  try {
    return parse(readText(path).replace(/\r\n?/g, '\n'));
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The library's message goes on to quote the line, which may hold a password.
    const cause = error.message.split('\n')[0]?.replace('Invalid TOML document: ', '') ?? '';
    throw new InputError(
      `${path}, line ${error.line}, column ${error.column}: ${cause}. ` +
        `Write one key = value a line, with ordinary spaces, text in straight "double quotes" and a Windows path in 'single quotes'.`,
    );
  }
}

/** Reads and validates a TOML file, naming every faulty key at once. */
export function loadToml<Schema extends z.ZodType>(path: string, schema: Schema): z.output<Schema> {
  const result = schema.safeParse(parseToml(path), { error: explain });
  if (result.success) return result.data;
  const faults = result.error.issues.map((issue) => [path, keyName(issue.path), issue.message].filter(Boolean));
  throw new InputError(faults.map((parts) => parts.join(': ')).join('\n'));
}
