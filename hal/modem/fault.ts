export type FaultKind =
  | 'port' // cannot be opened, or went away
  | 'silent'
  | 'restarted'
  | 'radio' // switched off, or a call that will not end
  | 'sim' // absent or unreadable
  | 'sim-locked' // or another operator's: it needs a person
  | 'setup'; // a setting that this modem cannot honour

/** Something wrong with our equipment. Lack of coverage is never one. */
export class ModemFault extends Error {
  override readonly name = 'ModemFault';

  constructor(
    readonly kind: FaultKind,
    message: string,
  ) {
    super(message);
  }
}
