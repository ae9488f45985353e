// Wording that the page and `cantonnier fleet` share, so it uses nothing of the browser or of Node.
import type { CantonView, CheckName, CheckView } from '../api.ts';

export function count(value: number): string {
  return Math.round(value).toLocaleString('en-GB');
}

export function plural(value: number, one: string, several = `${one}s`): string {
  return `${count(value)} ${value === 1 ? one : several}`;
}

/** Units and errors word their reasons as clauses. */
export function sentence(clause: string): string {
  return clause.charAt(0).toUpperCase() + clause.slice(1) + (/(^|[.!?])$/.test(clause) ? '' : '.');
}

/** `now` is the backend's time, since the reader's own clock may be wrong. */
export function ago(time: string | null, now: string): string {
  if (time === null) return 'never';
  const seconds = Math.max(0, Math.round((Date.parse(now) - Date.parse(time)) / 1000));
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (seconds < 60) return `${seconds} s ago`;
  if (minutes < 60) return `${minutes} min ago`;
  if (hours < 48) return `${hours} h ${minutes % 60 > 0 ? `${minutes % 60} min ` : ''}ago`;
  return `${Math.floor(hours / 24)} days ago`;
}

/** As key=value, the way `cantonnier fleet send` takes them. */
export function argsText(args: Readonly<Record<string, unknown>>): string {
  return Object.entries(args)
    .map(([key, value]) => `${key}=${String(value)}`)
    .join(' ');
}

/** A command's result as plain text: a list gives a line for each item, under its name. */
export function resultLines(value: unknown, path: readonly string[] = []): string[] {
  const text = (item: unknown): string => (typeof item === 'string' ? item : JSON.stringify(item));
  if (Array.isArray(value)) return [`--- ${path.join(' ')}`, ...value.map(text)];
  if (typeof value !== 'object' || value === null) return [`${path.join(' ')}: ${text(value)}`];
  return Object.entries(value).flatMap(([key, item]) => resultLines(item, [...path, key]));
}

/** Rounded down, so that a figure never reads as its limit before it has reached it. */
const tenths = (value: number): string => (Math.floor(value * 10) / 10).toFixed(1);

interface CheckRow {
  readonly title: string;
  /** Its value must stay under the limit, rather than reach it. */
  readonly isCeiling: boolean;
  readonly text: (check: CheckView, canton: CantonView) => string;
}

const share = ({ value }: CheckView): string => (value === null ? 'none yet' : `${tenths(value)} %`);

const CHECK_ROWS: Readonly<Record<CheckName, CheckRow>> = {
  samples: {
    title: 'Samples',
    isCeiling: false,
    text: ({ value }, { samplesNeeded }) => `${count(value ?? 0)} of ${count(samplesNeeded)}`,
  },
  distance: {
    title: 'Distance',
    isCeiling: false,
    text: ({ value, limit }) => `${count(Math.floor(value ?? 0))} of ${count(limit)} km`,
  },
  'town-halls': {
    title: 'Town halls',
    isCeiling: false,
    text: ({ value, limit }) => (value === null ? 'not given' : `${value} of ${limit}`),
  },
  spread: {
    title: 'Spread',
    isCeiling: false,
    text: ({ value, limit }) => (value === null ? 'no zone' : `${Math.floor(value)} % (min. ${limit})`),
  },
  unmeasured: { title: 'Unmeasured', isCeiling: true, text: share },
  precision: { title: 'Precision', isCeiling: true, text: (check) => (check.value === null ? '' : '±') + share(check) },
  calibration: { title: 'Calibration error', isCeiling: true, text: share },
};

export interface CheckLine extends CheckView, Omit<CheckRow, 'text'> {
  readonly name: CheckName;
  readonly text: string;
}

/** Those that the backend gives: `cantonnier fleet` may speak to an older one. */
export function checkLines(canton: CantonView): CheckLine[] {
  const given: Partial<CantonView['checks']> = canton.checks;
  return (Object.entries(CHECK_ROWS) as [CheckName, CheckRow][]).flatMap(([name, row]) => {
    const check = given[name];
    return check ? { ...row, ...check, name, text: row.text(check, canton) } : [];
  });
}

/** What a reader should know before the figures. An older backend gives neither field. */
export function cantonNotes({ period, doubts = [] }: Partial<CantonView>): string[] {
  const latest =
    period &&
    `Following its latest survey, from ${period.from} to ${period.to}. Its report will need these as from and to.`;
  return [...(latest ? [latest] : []), ...doubts];
}

export function cantonState({ complete, checks }: CantonView): string {
  if (complete) return 'Complete: the van may leave';
  return checks.samples.value ? 'In progress' : 'Not begun';
}

/** With its operator, where the survey has several. */
export function cantonName({ name, operator }: CantonView, all: readonly CantonView[]): string {
  return all.some((other) => other.operator !== operator) ? `${name}, ${operator}` : name;
}
