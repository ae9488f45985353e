import type { Wording } from './release-cause.ts';

// Causes that come from the modem's own software, and have no number in 3GPP's tables.

/** Its radio layer's. Qualcomm's chips and ASR's, in the A76xx, use the same words. */
export const RADIO_LAYER: readonly Wording[] = [
  {
    words: /^(no service|no cell available|no network)|full service not available/i,
    blames: 'network',
    noService: true,
  },
  { words: /^RRC? .*(indication|failure)$|^low level failure|^timer T\d+ expired/i, blames: 'network' },
  // A barred class or cell is the network shedding load, and has nothing to do with the subscription.
  { words: /access class (blocked|barred)|cell barred|^abort message|^no resources/i, blames: 'network' },
  { words: /^invalid SIM/i, blames: 'equipment' },
];

/** Its call manager's, on a Qualcomm chip, which most LTE modules of every make are built on. */
export const QUALCOMM: readonly Wording[] = [
  ...RADIO_LAYER,
  { words: /^network (release|ended)|from network$|by network$|^lower.layer ended/i, blames: 'network' },
  { words: /^access failure|redirect or handoff|origination request failed/i, blames: 'network' },
  { words: /no funds|call(s|ing)? barr/i, blames: 'subscription' },
  { words: /phone is offline|UIM not present|^internal error/i, blames: 'equipment' },
  { words: /^received incoming call|attempt already in progress/i, blames: 'equipment' },
];
