import { bodies } from './fields.ts';

export interface ReleaseCause {
  /** A call control cause of 3GPP TS 24.008, annex H. Null if the report names none. */
  readonly code: number | null;
  readonly noService: boolean;
  readonly text: string;
}

// Order matters: the first match wins.
const CAUSE_WORDS: readonly (readonly [RegExp, number])[] = [
  [/user busy|called party busy|^busy$/i, 17],
  [/unassigned|unallocated/i, 1],
  [/no route/i, 3],
  // "Access class barred" and "cell barred" are the network shedding load, not the subscription.
  [/operator determined barring|call(s|ing)? barr/i, 8],
  [/normal call clearing/i, 16],
  [/no user respond/i, 18],
  [/no answer/i, 19],
  [/call rejected/i, 21],
  [/number changed/i, 22],
  [/destination out of order/i, 27],
  [/(invalid|incomplete).*number/i, 28],
  [/normal,? unspecified/i, 31],
  [/no circuit|emergency call not possible/i, 34],
  [/network out of order/i, 38],
  [/temporary failure/i, 41],
  [/congestion/i, 42],
  [/channel not available/i, 44],
  [/resources? unavailable/i, 47],
  [/facility not subscribed/i, 50],
  [/bearer capability not authori[sz]ed/i, 57],
  [/ACM/, 68],
];

function causeCode(text: string): number | null {
  // The report is shared with packet data and mobility, whose causes have the same numbers and other meanings.
  if (/^"?(ESM|EMM|G?MM|SM|PDP)\b|attach error|activation error/i.test(text)) return null;
  // M95 `location,cause`, where location 1 is call control. Cinterion adds a third field, and its location is 8.
  const located = /^(\d+), ?(\d+)(, ?\d+)?$/.exec(text);
  if (located) return located[1] === (located[3] ? '8' : '1') ? Number(located[2]) : null;
  // SIM800 `Cause:17`; A76xx `"17 User busy"`; u-blox `"CC setup error",17,"User busy"`.
  const numbered = /Cause: ?(\d+)|^"?(\d+)\b|^"[^"]*", ?(\d+)/.exec(text);
  if (numbered) return Number(numbered[1] ?? numbered[2] ?? numbered[3]);
  return CAUSE_WORDS.find(([words]) => words.test(text))?.[1] ?? null;
}

export function parseReleaseCause(lines: readonly string[]): ReleaseCause | null {
  const text = bodies(lines, '+CEER').at(-1);
  if (!text) return null;
  const code = causeCode(text);
  return {
    code: code !== null && code >= 1 && code <= 127 ? code : null,
    noService: /no (network|service)/i.test(text),
    text,
  };
}
