import { RECORD_VERSION } from '../protocol/record.ts';

// A record is stored without its unit, so that a renamed unit sends its backlog under its new name.

export function storedJson(stream: string, seq: number, body: object): string {
  return JSON.stringify({ v: RECORD_VERSION, stream, seq, ...body });
}

/** Parsing and writing each record again would be most of the cost of sending a backlog. */
export function withUnit(unit: string, json: string): string {
  const afterVersion = json.indexOf(',') + 1;
  return `${json.slice(0, afterVersion)}"unit":${JSON.stringify(unit)},${json.slice(afterVersion)}`;
}

export function identityOf(json: string): { stream: string; seq: number } {
  const [, stream = '', seq] = /"stream":"([^"]+)","seq":(\d+)/.exec(json) ?? [];
  return { stream, seq: Number(seq) };
}

export interface Dating {
  /**
   * When it was stored. Null for an event that is dated by the system clock, which may be years off, and for an attempt
   * that was recovered after a power cut, which bears the time of an earlier run.
   */
  readonly utcMs: number | null;
  readonly isCall: boolean;
}

export function datingOf(json: string): Dating {
  const { kind, time, timeSource, odometerM } = JSON.parse(json) as Record<string, unknown>;
  const isDated = typeof time === 'string' && timeSource !== 'system' && odometerM !== null;
  return { utcMs: isDated ? Date.parse(time) : null, isCall: kind !== 'event' };
}
