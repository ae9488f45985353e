import type { Rat } from './cells.ts';
import { bodies, decimal, splitFields } from './fields.ts';

/** `nr` is 5G standalone. With a 5G carrier beside an LTE one, the modem is on LTE. */
export type Radio = Rat | 'nr';

export type Domain = '+CREG' | '+CEREG' | '+C5GREG';

export interface Registration {
  readonly stat: number;
  readonly registered: boolean;
  readonly roaming: boolean;
  readonly area: string | null;
  readonly cell: string | null;
  readonly rat: Radio | null;
}

export interface Selection {
  /** Null if the modem does not say, as some do not with no service. */
  readonly automatic: boolean | null;
  readonly plmn: string | null;
  readonly rat: Radio | null;
}

export interface Network extends Selection {
  readonly registered: boolean;
  readonly roaming: boolean;
  readonly denied: boolean;
  /** It is registered for circuit calls, which from LTE means that it can fall back. */
  readonly circuit: boolean;
  readonly area: string | null;
  readonly cell: string | null;
}

// 6 and 7 are "SMS only" and 9 and 10 "fallback not preferred": all are on LTE, where a call may still go by VoLTE.
const HOME = [1, 6, 9];
const ROAMING = [5, 7, 10];
const SMS_ONLY = [6, 7];
const DENIED = 3;

function ratOf(accessTechnology: string | undefined): Radio | null {
  const code = decimal(accessTechnology);
  if (code === null) return null;
  if ([0, 1, 3].includes(code)) return 'gsm';
  if (code === 11 || code === 12) return 'nr';
  return code <= 6 ? 'umts' : 'lte';
}

/** A reply starts with the reporting mode and a notice does not: `2,1,"8BE3","2BAF"` against `5,"17E0","359D48",6`. */
function isReply(body: string): boolean {
  return /^\d+, ?\d{1,3} ?(,|$)/.test(body) && splitFields(body).length !== 3;
}

/** A notice can arrive inside the reply to the query of the same name; the reply wins. */
export function parseRegistration(lines: readonly string[], prefix: Domain): Registration | null {
  const found = bodies(lines, prefix);
  const body = found.findLast(isReply) ?? found.at(-1);
  return body === undefined ? null : registrationOf(splitFields(body).slice(isReply(body) ? 1 : 0), prefix);
}

/** For a line that is known to have come unasked, and so has no reporting mode. */
export function parseNotice(line: string, prefix: Domain): Registration | null {
  const [body] = bodies([line], prefix);
  return body === undefined ? null : registrationOf(splitFields(body), prefix);
}

/** The notices that came behind a reply, before its OK. */
export function noticesBehind(lines: readonly string[], prefix: Domain): string[] {
  const replyAt = lines.findLastIndex((line) => bodies([line], prefix).some(isReply));
  return replyAt < 0 ? [] : lines.slice(replyAt + 1);
}

function registrationOf([state, area, cell, accessTechnology]: string[], prefix: Domain): Registration | null {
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
    rat: prefix === '+C5GREG' ? 'nr' : onLte ? 'lte' : ratOf(accessTechnology),
  };
}

/** `+COPS: 0,2,"20801",7`, or `+COPS: 0` with no network. */
export function parseSelection(lines: readonly string[]): Selection {
  const [mode, , operator = '', accessTechnology] = splitFields(bodies(lines, '+COPS').at(-1) ?? '');
  const plmn = operator.replace(/[ -]/, '');
  const automatic = decimal(mode) === null ? null : decimal(mode) === 0;
  return { automatic, plmn: /^\d{5,6}$/.test(plmn) ? plmn : null, rat: ratOf(accessTechnology) };
}

export const allowsCircuitCalls = (circuit?: Registration | null): boolean =>
  circuit?.registered === true && !SMS_ONLY.includes(circuit.stat);

export function combineNetwork(domains: Partial<Record<Domain, Registration | null>>, selection: Selection): Network {
  const { '+CREG': circuit, '+CEREG': lte, '+C5GREG': nr } = domains;
  const current = [circuit, lte, nr].find((registration) => registration?.registered);
  // A modem that names no technology anywhere predates 3G.
  const rat = current ? (selection.rat ?? current.rat ?? (lte?.registered ? 'lte' : 'gsm')) : null;
  return {
    automatic: selection.automatic,
    registered: Boolean(current),
    roaming: current?.roaming ?? false,
    denied: !current && [circuit, lte, nr].some((registration) => registration?.stat === DENIED),
    circuit: allowsCircuitCalls(circuit) && rat !== 'nr',
    plmn: current ? selection.plmn : null,
    rat,
    area: current?.area ?? null,
    cell: current?.cell ?? null,
  };
}
