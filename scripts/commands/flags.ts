// The kinds of flag that several commands have.
import { InvalidArgumentError, Option } from 'commander';

export function parseDay(typed: string): string {
  const ms = /^\d{4}-\d\d-\d\d$/.test(typed) ? Date.parse(typed) : NaN;
  if (!Number.isNaN(ms) && new Date(ms).toISOString().startsWith(typed)) return typed;
  throw new InvalidArgumentError('Write a day as 2027-06-15.');
}

export function parseSeed(typed: string): number {
  if (/^\d{1,9}$/.test(typed)) return Number(typed);
  throw new InvalidArgumentError('Give a whole number, such as 7.');
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

/** An option that a service can also set in its environment file: --broker-ca as CANTONNIER_BROKER_CA. */
export function setting(flags: string, description: string): Option {
  const option = new Option(flags, description);
  return option.env(`CANTONNIER_${option.name().replaceAll('-', '_').toUpperCase()}`);
}
