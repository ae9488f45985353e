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

/** Null for a record that is dated by the system clock, which may be years off. */
export function trustedTimeOf(json: string): number | null {
  const { time, timeSource } = JSON.parse(json) as { time: string; timeSource?: string };
  return timeSource === 'system' ? null : Date.parse(time);
}
