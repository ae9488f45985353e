import type { Network } from '../../hal/modem/registration.ts';

/** Where the modem stands with the audited operator. */
export type Standing = 'registered' | 'foreign' | 'none';

export function standingOf({ registered, roaming, plmn }: Network, plmns: readonly string[]): Standing {
  if (!registered) return 'none';
  return (plmn === null ? !roaming : plmns.includes(plmn)) ? 'registered' : 'foreign';
}

/** At home on a network that is not the audited one: two SIMs were swapped, and no failure would be the operator's. */
export function isWrongSim(network: Network, imsi: string | null, plmns: readonly string[]): boolean {
  const { plmn, roaming } = network;
  return standingOf(network, plmns) === 'foreign' && !roaming && plmn !== null && imsi?.startsWith(plmn) === true;
}

/** A network code to lock onto, or null for automatic selection. */
export type Target = string | null;

/** Each of the operator's codes. The main one comes again last, so that a modem that none accepts waits for it. */
export function searchOrder(plmns: readonly string[]): Target[] {
  return plmns.length > 1 ? [...plmns, ...plmns.slice(0, 1)] : [...plmns];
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
const BLIND_RETRY_MS = 300_000;
const BORDER_BEHIND_MS = 600_000;

/**
 * What to select between two calls, in order, until one accepts. A lock keeps the modem off foreign networks, but also
 * off the operator's other codes, so it is lifted once the border is well behind and moved when it finds no service.
 */
export function selectionDue(facts: SelectionFacts): Target[] {
  const { network, plmns, keepLocked, selected, sinceSelectionMs, campedPlmn } = facts;
  if (sinceSelectionMs < RETRY_MS) return [];
  if (network.registered) {
    if (standingOf(network, plmns) === 'foreign' || sinceSelectionMs < BLIND_RETRY_MS) return [];
    if (keepLocked) return network.automatic && network.plmn !== null ? [network.plmn] : [];
    return !network.automatic && (selected === undefined || facts.servedForMs >= BORDER_BEHIND_MS) ? [null] : [];
  }
  if (network.automatic) return [];
  if (selected === undefined) return keepLocked ? searchOrder(plmns) : [null];
  const seesOtherCode = campedPlmn !== null && campedPlmn !== selected && plmns.includes(campedPlmn);
  const mayMissOtherCode = plmns.length > 1 && sinceSelectionMs >= BLIND_RETRY_MS;
  return seesOtherCode || selected !== plmns[0] || mayMissOtherCode ? searchOrder(plmns) : [];
}
