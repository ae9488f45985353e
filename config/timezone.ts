import { InputError } from './input-error.ts';

/** In its usual spelling, or null if it is no time zone. */
export function knownTimezone(name: string): string | null {
  try {
    return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    return null;
  }
}

/** The value of `--timezone`. */
export function checkedTimezone(name: string): string {
  const known = knownTimezone(name);
  if (known === null)
    throw new InputError(`--timezone ${name}: not known. Write it as Europe/Paris or Indian/Reunion.`);
  return known;
}
