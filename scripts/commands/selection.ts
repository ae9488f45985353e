import { InvalidArgumentError } from 'commander';
import { DAY_MS } from '../../agent/protocol/hours.ts';
import type { Selection } from '../../agent/protocol/selection.ts';
import { InputError } from '../../config/input-error.ts';
import { checkedTimezone } from '../../config/timezone.ts';

export interface SelectionFlags {
  readonly unit?: string;
  readonly from?: string;
  readonly to?: string;
  readonly before?: string;
  readonly timezone: string;
}

/** Of a flag that is repeated only the last would count, and the others' records would be left out unseen. */
export function givenOnce(value: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError('It is given twice. Run the command once for each.');
  return value;
}

const dayAt = (utcMs: number): string => new Date(utcMs).toISOString().slice(0, 10);

function checkedDay(flag: string, text: string | undefined): string | null {
  if (text === undefined) return null;
  // `Date.parse` takes 31 June for 1 July.
  if (Number.isNaN(Date.parse(text)) || dayAt(Date.parse(text)) !== text)
    throw new InputError(`${flag} ${text}: not a day. Write it as 2027-06-15.`);
  return text;
}

/** Null if the flags narrow nothing. */
export function readSelection(flags: SelectionFlags): Selection | null {
  const { unit = null } = flags;
  const from = checkedDay('--from', flags.from);
  const before = checkedDay('--before', flags.before);
  const to = before === null ? checkedDay('--to', flags.to) : dayAt(Date.parse(before) - DAY_MS);
  if (from !== null && to !== null && from > to)
    throw new InputError(`--from ${from}: that is after the last day, ${to}. Check their order.`);
  return (unit ?? from ?? to) === null ? null : { unit, from, to, timezone: checkedTimezone(flags.timezone) };
}

/** As in "of van-07, from 2027-06-01 to 2027-06-15". */
export function selectionText({ unit, from, to }: Selection): string {
  const days = [from && `from ${from}`, to && `${from === null ? 'up to' : 'to'} ${to}`].filter(Boolean).join(' ');
  return `of ${unit ?? 'any unit'}, ${days || 'of any day'}`;
}
