import { isCommandName } from '../../agent/messages/command.ts';
import { InputError } from '../../config/input-error.ts';

const UNIT_SECONDS: Readonly<Record<string, number>> = { s: 1, m: 60, min: 60, h: 3600, d: 86_400 };
const BOOLEANS = new Map([
  ['true', true],
  ['false', false],
]);

/** Reads 90s, 15min, 2h or 1d. */
export function parseSeconds(flag: string, text: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?(s|m|min|h|d)$/i.exec(text.trim()) ?? [];
  const seconds = Number(amount) * (UNIT_SECONDS[unit.toLowerCase()] ?? NaN);
  if (!(seconds >= 1)) throw new InputError(`${flag} ${text}: write a duration such as 90s, 15min, 2h or 1d.`);
  return seconds;
}

function parseValue(key: string, text: string): unknown {
  if (key === 'windows') return text.split(',').map((window) => window.trim());
  if (key === 'operator' || key === 'since') return text;
  return BOOLEANS.get(text.toLowerCase()) ?? (/^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text);
}

/** Reads `UNIT[,UNIT…] COMMAND [KEY=VALUE…]`, without the units under --all. The backend checks the rest. */
export function parseOrder(
  words: readonly string[],
  all: boolean,
): { units: string[] | 'all'; name: string; args: object } {
  const [units = '', name, ...pairs] = all ? ['', ...words] : words;
  if (name === undefined || (isCommandName(units) && !isCommandName(name))) {
    throw new InputError(
      'name a unit and then a command, as in "fleet send van-07 pause" or "fleet send --all pause".',
    );
  }
  if (all && isCommandName(pairs[0] ?? '')) throw new InputError('give either a unit or --all, not both.');
  const entries = pairs.map((pair): [string, unknown] => {
    const [, key, text] = /^([^=]+)=(.*)$/.exec(pair) ?? [];
    if (key === undefined || text === undefined) throw new InputError(`"${pair}": write each argument as key=value.`);
    return [key, parseValue(key, text)];
  });
  return { units: all ? 'all' : units.split(',').filter(Boolean), name, args: Object.fromEntries(entries) };
}
