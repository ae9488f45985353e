import { pino } from 'pino';

type Write = (fields: object, message: string) => void;

/** The part of pino that the agent uses. */
export interface Log {
  readonly debug: Write;
  readonly info: Write;
  readonly warn: Write;
  readonly error: Write;
}

const RECENT_LINES = 100;

/** A log of JSON lines that keeps its latest ones for the `diagnostics` command. */
export function keepingLog(level: string, output?: (line: string) => void): { log: Log; recentLog: () => string[] } {
  const recent: string[] = [];
  const write = (line: string): void => {
    output?.(line);
    if (recent.push(line.trimEnd()) > RECENT_LINES) recent.shift();
  };
  return { log: pino({ level, base: null }, { write }), recentLog: () => [...recent] };
}
