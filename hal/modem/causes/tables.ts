// The causes of 3GPP TS 24.008, and whom each blames. Modems word them in their own ways, so each has a pattern.

/** `line` is a called line that is busy. Null is a cause that says nothing, such as a normal clearing. */
export type Blame = 'network' | 'line' | 'subscription' | 'equipment' | null;

export type Table = 'call' | 'mobility';

export type TableRow = readonly [code: number, words: RegExp, blames: Blame];

/** Annex H. The first pattern that matches wins. */
const CALL_CONTROL: readonly TableRow[] = [
  [1, /unassigned|unallocated/i, 'subscription'],
  [3, /no route/i, 'network'],
  [6, /channel unacceptable/i, 'network'],
  [8, /operator determined barring/i, 'subscription'],
  [16, /normal call clearing/i, null],
  [17, /user busy|called party busy|^busy$/i, 'line'],
  [18, /no user respond/i, 'network'],
  [19, /no answer/i, null],
  [21, /call rejected/i, 'network'],
  [22, /number changed/i, 'subscription'],
  [25, /pre-?emption/i, 'network'],
  [26, /non.selected user/i, 'network'],
  [27, /destination out of order/i, 'network'],
  [28, /(invalid|incomplete).*number/i, 'subscription'],
  [29, /facility rejected/i, 'network'],
  [30, /status enquiry/i, 'network'],
  [31, /^normal\W+unspecified/i, null],
  // The SIM800's manual has its own words for 34.
  [34, /no circuit|emergency call not possible/i, 'network'],
  [38, /network out of order/i, 'network'],
  [41, /temporary failure/i, 'network'],
  [42, /equipment congestion/i, 'network'],
  [43, /information discarded/i, 'network'],
  [44, /channel (not |un)available/i, 'network'],
  [47, /resources? unavailable/i, 'network'],
  [49, /(quality of service|QoS) unavailable/i, 'network'],
  [50, /facility not subscribed/i, 'subscription'],
  [55, /barred within/i, 'subscription'],
  [57, /capability not authori[sz]ed/i, 'subscription'],
  [58, /capability not (presently )?available/i, 'network'],
  [63, /^service(\W(or )?option)? not available/i, 'network'],
  [65, /bearer service not implemented/i, 'network'],
  [68, /\bACM/, 'subscription'],
  [69, /facility not implemented/i, 'network'],
  [70, /only (RDI|restricted digital)/i, 'network'],
  [79, /^service(\W(or )?option)? not implemented/i, 'network'],
  [81, /invalid transaction/i, 'network'],
  [87, /not member of CUG/i, 'subscription'],
  [88, /incompatible destination/i, 'network'],
  [91, /invalid transit/i, 'network'],
  [95, /incorrect message/i, 'network'],
  [96, /invalid mandatory/i, 'network'],
  [97, /^message (type )?no[nt].existent/i, 'network'],
  [98, /^message type (not compatible|wrong state)/i, 'network'],
  [99, /^(IE|information element) no[nt].existent/i, 'network'],
  [100, /conditional IE/i, 'network'],
  [101, /^message (not compatible|wrong state)/i, 'network'],
  [102, /timer expiry/i, 'network'],
  [111, /protocol error/i, 'network'],
  [127, /interworking/i, 'network'],
];

/** Annex G. A cause about packet data alone says nothing of a call. */
const MOBILITY: readonly TableRow[] = [
  [2, /IMSI unknown in H(LR|SS)/i, 'subscription'],
  [3, /illegal (MS|UE)/i, 'subscription'],
  [4, /IMSI unknown in VLR/i, 'network'],
  [5, /IMEI not accepted/i, 'subscription'],
  [6, /illegal ME/i, 'subscription'],
  [8, /non.(GPRS|EPS) services not allowed/i, 'subscription'],
  [14, /(GPRS|EPS) services not allowed in/i, null],
  [7, /(GPRS|EPS) services not allowed/i, null],
  [9, /identity cannot be derived/i, 'network'],
  [10, /implicitly detached/i, 'network'],
  [11, /PLMN not allowed/i, 'network'],
  [12, /area not allowed/i, 'network'],
  [13, /roaming not allowed/i, 'network'],
  [15, /no suitable cells/i, 'network'],
  [16, /MSC temporar\w+ not reachable/i, 'network'],
  [17, /network failure/i, 'network'],
  [20, /MAC failure/i, 'network'],
  [21, /synch failure/i, 'network'],
  [22, /congestion/i, 'network'],
  [23, /authentication unacceptable/i, 'network'],
  [32, /option not supported/i, 'network'],
  [33, /option not subscribed/i, 'subscription'],
  [34, /option temporar\w+ out of order/i, 'network'],
  [38, /call cannot be identified/i, 'network'],
  [40, /no (PDP|EPS bearer) context/i, null],
];

export const TABLES: Readonly<Record<Table, readonly TableRow[]>> = { call: CALL_CONTROL, mobility: MOBILITY };

/** The causes of mobility with which a network refuses to register this SIM or this IMEI. */
export const REFUSALS_OF_IDENTITY: readonly number[] = [2, 3, 5, 6, 8];
