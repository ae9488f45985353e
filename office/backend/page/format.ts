// Wording that the page and `cantonnier fleet` share, so it uses nothing of the browser or of Node.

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
