import type { Rat } from './cells.ts';
import { bodies, decimal, splitFields } from './fields.ts';

export interface Registration {
  readonly stat: number;
  readonly registered: boolean;
  readonly roaming: boolean;
  readonly area: string | null;
  readonly cell: string | null;
  readonly rat: Rat | null;
}

export interface Selection {
  readonly automatic: boolean;
  readonly plmn: string | null;
  readonly rat: Rat | null;
}

export interface Network extends Selection {
  readonly registered: boolean;
  readonly roaming: boolean;
  readonly denied: boolean;
  readonly area: string | null;
  readonly cell: string | null;
}

// 6 and 7 are "SMS only" and 9 and 10 "fallback not preferred": all are on LTE, where a call may still go by VoLTE.
const HOME = [1, 6, 9];
const ROAMING = [5, 7, 10];
const DENIED = 3;

function ratOf(accessTechnology: string | undefined): Rat | null {
  const code = decimal(accessTechnology);
  if (code === null) return null;
  if ([0, 1, 3].includes(code)) return 'gsm';
  return code <= 6 ? 'umts' : 'lte';
}

/** A reply starts with the reporting mode and a notice does not: `2,1,"8BE3","2BAF"` against `5,"17E0","359D48",6`. */
function isReply(body: string): boolean {
  return /^\d+, ?\d{1,3} ?(,|$)/.test(body) && splitFields(body).length !== 3;
}

/** Reads +CREG or +CEREG. A notice can arrive inside the reply to the query of the same name; the reply wins. */
export function parseRegistration(lines: readonly string[], prefix: '+CREG' | '+CEREG'): Registration | null {
  const found = bodies(lines, prefix);
  const body = found.findLast(isReply) ?? found.at(-1);
  if (body === undefined) return null;
  const [state, area, cell, accessTechnology] = splitFields(body).slice(isReply(body) ? 1 : 0);
  const stat = decimal(state);
  if (stat === null) return null;
  const roaming = ROAMING.includes(stat);
  const registered = roaming || HOME.includes(stat);
  const onLte = registered && (prefix === '+CEREG' || stat > 5);
  return {
    stat,
    registered,
    roaming,
    area: area ?? null,
    cell: cell ?? null,
    rat: onLte ? 'lte' : ratOf(accessTechnology),
  };
}

/** `+COPS: 0,2,"20801",7`, or `+COPS: 0` with no network. */
export function parseSelection(lines: readonly string[]): Selection {
  const [mode, , operator = '', accessTechnology] = splitFields(bodies(lines, '+COPS').at(-1) ?? '0');
  const plmn = operator.replace(/[ -]/, '');
  return { automatic: decimal(mode) === 0, plmn: /^\d{5,6}$/.test(plmn) ? plmn : null, rat: ratOf(accessTechnology) };
}

export function combineNetwork(circuit: Registration, packet: Registration | null, selection: Selection): Network {
  const current = [circuit, packet].find((registration) => registration?.registered);
  return {
    automatic: selection.automatic,
    registered: Boolean(current),
    roaming: current?.roaming ?? false,
    denied: !current && (circuit.stat === DENIED || packet?.stat === DENIED),
    plmn: current ? selection.plmn : null,
    // A modem that names no technology anywhere predates 3G.
    rat: current ? (selection.rat ?? current.rat ?? (packet?.registered ? 'lte' : 'gsm')) : null,
    area: current?.area ?? null,
    cell: current?.cell ?? null,
  };
}
