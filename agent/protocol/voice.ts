import type { Network } from '../../hal/modem/registration.ts';
import type { Volte } from '../../hal/modem/volte.ts';

// From LTE or 5G a call has two ways: falling back to 2G or 3G, and VoLTE. A module may be unable to take either, and
// then looks just like a network that fails. So each way is proven apart, by a call that has rung.

export type Way = 'fallback' | 'volte';

/** The ways that were open at a dial from LTE or 5G. */
export interface OpenWays extends Volte {
  /** The modem had a circuit registration, and was free to leave LTE for it. */
  readonly circuit: boolean;
}

export const needsProof = ({ rat }: Pick<Network, 'rat'>): boolean => rat === 'lte' || rat === 'nr';

/** Whether a failure counts. */
export function isProven({ circuit, enabled }: OpenWays, proofs: readonly Way[]): boolean {
  const hasVolte = proofs.includes('volte') && enabled !== false;
  return hasVolte || (circuit && proofs.length > 0);
}

/** The way of a call that rang. Null where it could be either, since some modems are back on LTE at once. */
export function wayTaken({ circuit, registered }: OpenWays, ratAfter: Network['rat']): Way | null {
  if (ratAfter === 'gsm' || ratAfter === 'umts' || registered === false) return 'fallback';
  // With no circuit registration a modem may still have left LTE to find one.
  return registered === true || (!circuit && ratAfter !== null) ? 'volte' : null;
}
