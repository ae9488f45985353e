import { knownOperator, OPERATORS } from '../../config/operators.ts';
import type { ModemConfig } from '../../config/unit.ts';
import type { Network } from '../../hal/modem/registration.ts';

/** Where the modem stands with the audited operator. */
export type Standing = 'registered' | 'foreign' | 'none';

export function standingOf({ registered, roaming, plmn }: Network, plmns: readonly string[]): Standing {
  if (!registered) return 'none';
  return (plmn === null ? !roaming : plmns.includes(plmn)) ? 'registered' : 'foreign';
}

/**
 * The code of the network whose SIM is in this operator's modem by mistake, if it is: no outcome would be the operator's.
 * The IMSI alone settles it only for a modem that `findsNoService`, since a SIM need not carry its network's code.
 */
export function wrongSim(
  network: Network,
  imsi: string | null,
  { operator, plmns }: Pick<ModemConfig, 'operator' | 'plmns'>,
  findsNoService = false,
): string | null {
  const rivals = knownOperator(operator) ? Object.entries(OPERATORS).filter(([name]) => name !== operator) : [];
  const rivalCode = rivals
    .map(([, rival]) => rival.plmns[0] ?? '')
    .find((code) => code !== plmns[0] && imsi?.startsWith(code));
  const { registered, roaming, plmn } = network;
  if (!registered) return findsNoService ? (rivalCode ?? null) : null;
  const isAtHome = !roaming && plmn !== null && imsi?.startsWith(plmn);
  // Free's codes include Orange's, on which its own SIMs roam and Orange's are at home.
  return isAtHome && (!plmns.includes(plmn) || plmn === rivalCode) ? plmn : null;
}

/** A network code to lock onto, or null for automatic selection. */
export type Target = string | null;

/** Each of the operator's codes. The main one comes between the others and last, since it is the likeliest to return. */
export function searchOrder(plmns: readonly string[]): Target[] {
  return plmns.flatMap((plmn, at) => (at === 0 ? [plmn] : [plmn, ...plmns.slice(0, 1)]));
}

export interface SelectionFacts {
  readonly network: Network;
  readonly plmns: readonly string[];
  readonly keepLocked: boolean;
  /** What this run last selected. Undefined if nothing: a lock is then one that the modem saved earlier. */
  readonly selected: Target | undefined;
  readonly sinceSelectionMs: number;
  /** For how long it has had the operator's service without a break. */
  readonly servedForMs: number;
  /** The network of the cell on which it camps, with or without service. */
  readonly campedPlmn: string | null;
}

const RETRY_MS = 30_000;
const SETTLED_MS = 300_000;
const BORDER_BEHIND_MS = 600_000;

/**
 * What to select between two calls, in order, until one accepts. A lock keeps the modem off foreign networks, but also
 * off the operator's other codes, so it is lifted once the border is well behind and moved when it finds no service.
 */
export function selectionDue(facts: SelectionFacts): Target[] {
  const { network, plmns, keepLocked, selected, sinceSelectionMs, campedPlmn } = facts;
  if (sinceSelectionMs < RETRY_MS) return [];
  // Where the modem does not say, a lock is assumed until this run has lifted it: lifting none does no harm.
  const isLocked = network.automatic === null ? selected !== null : !network.automatic;
  if (network.registered) {
    if (standingOf(network, plmns) === 'foreign' || sinceSelectionMs < SETTLED_MS) return [];
    if (keepLocked) return !isLocked && network.plmn !== null ? [network.plmn] : [];
    return isLocked && (selected === undefined || facts.servedForMs >= BORDER_BEHIND_MS) ? [null] : [];
  }
  // Nor is it known then whether the lift was taken, so it is repeated now and then.
  if (!isLocked) return network.automatic === null && sinceSelectionMs >= SETTLED_MS ? [null] : [];
  const main = plmns.slice(0, 1);
  if (selected === undefined) return keepLocked ? main : [null];
  // No code is tried blind: while the modem searches for it, coverage that comes back would go on counting as failures.
  if (campedPlmn !== null && campedPlmn !== selected && plmns.includes(campedPlmn))
    return [...new Set([campedPlmn, ...main])];
  if (!keepLocked && sinceSelectionMs >= SETTLED_MS) return [null];
  return selected === plmns[0] ? [] : main;
}
