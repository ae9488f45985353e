import { bodies } from '../fields.ts';
import { REFUSALS_OF_IDENTITY, TABLES, type Blame, type Table, type TableRow } from './tables.ts';

export interface ReleaseCause {
  /** The report as the modem gave it. */
  readonly text: string;
  /** Its number, for a cause of call control (3GPP TS 24.008, annex H) only. */
  readonly code: number | null;
  readonly blames: Blame;
  readonly noService: boolean;
  /** A network, which may be any, has refused to register this SIM or this IMEI. */
  readonly refusesIdentity: boolean;
}

export interface Wording {
  readonly words: RegExp;
  readonly blames: Blame;
  readonly noService?: boolean;
}

/** How a family answers AT+CEER. A number means nothing without its table: 17 is "user busy" or "network failure". */
export interface Causes {
  /** Forms that give a number, in their one group, and tell its table. */
  readonly numbered?: readonly (readonly [RegExp, Table])[];
  /** Its own causes. They are tried before the words of 3GPP's. */
  readonly worded: readonly Wording[];
}

// The report is shared with packet data, whose causes can have the very words of a call's.
const PACKET_SESSION = /^"?(E?SM|PDP)\b|activation error/i;

const meaningless = (text: string): ReleaseCause => ({
  text,
  code: null,
  blames: null,
  noService: false,
  refusesIdentity: false,
});

function fromTable(text: string, table: Table, code: number, row: TableRow | undefined): ReleaseCause {
  // A number that the table lacks has still come from the network.
  const blames = row ? row[2] : 'network';
  const refusesIdentity = table === 'mobility' && REFUSALS_OF_IDENTITY.includes(code);
  return { text, code: table === 'call' ? code : null, blames, noService: false, refusesIdentity };
}

function byNumber(text: string, { numbered = [] }: Causes): ReleaseCause | null {
  for (const [form, table] of numbered) {
    const code = Number(form.exec(text)?.[1]);
    const row = TABLES[table].find(([number]) => number === code);
    if (code >= 1 && code <= 127) return fromTable(text, table, code, row);
  }
  return null;
}

/** The words come last, after any label or number: `User busy`, `"17 User busy"`, `"CC release",17,"User busy"`. */
function byWords(text: string, { worded }: Causes): ReleaseCause | null {
  const words = text.replace(/^("[^"]*", ?\d+, ?)?"?(\d+ )?|"$/g, '');
  const own = worded.find((wording) => wording.words.test(words));
  if (own) return { ...meaningless(text), blames: own.blames, noService: own.noService ?? false };
  for (const table of ['call', 'mobility'] as const) {
    const row = TABLES[table].find(([, pattern]) => pattern.test(words));
    if (row) return fromTable(text, table, row[0], row);
  }
  return null;
}

/** Null if the modem gives no report. */
export function parseReleaseCause(lines: readonly string[], causes: Causes): ReleaseCause | null {
  const text = bodies(lines, '+CEER').at(-1);
  if (!text) return null;
  if (PACKET_SESSION.test(text)) return meaningless(text);
  return byNumber(text, causes) ?? byWords(text, causes) ?? meaningless(text);
}
