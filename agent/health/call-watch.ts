import type { ModemConfig } from '../../config/unit.ts';
import type { CallRecord } from '../protocol/record.ts';
import { STRONG_LEVEL_DBM } from '../protocol/rules.ts';
import type { AlarmCode, Alarms } from './alarms.ts';

type Call = Pick<CallRecord, 'kind' | 'outcome' | 'reason' | 'setupMs' | 'rat' | 'levelDbm' | 'cause' | 'refusedBy'>;

interface Pattern {
  readonly code: AlarmCode;
  readonly calls: number;
  readonly message: string;
  readonly adds: (call: Call, ownPlmn: string | undefined) => boolean;
  readonly ends: (call: Call) => boolean;
}

const rang = (call: Call): boolean => call.setupMs !== null;
const isStrong = ({ rat, levelDbm }: Call): boolean => rat !== null && (levelDbm ?? -Infinity) >= STRONG_LEVEL_DBM[rat];

const NORMAL_CLEARING = 16;
/** It may have been our own line that hung up. */
const isOddDrop = (call: Call): boolean =>
  call.reason === 'dropped' && (isStrong(call) || call.cause === NORMAL_CLEARING);

/** Runs of calls that point at our equipment or our lines. They raise an alarm and change no outcome. */
const PATTERNS: readonly Pattern[] = [
  {
    code: 'strong-failures',
    calls: 5,
    message: 'calls keep failing at a strong level. Check the subscription, VoLTE and the called line',
    adds: (call) => call.outcome === 'failure' && !rang(call) && isStrong(call),
    ends: rang,
  },
  {
    code: 'calibration-line',
    calls: 3,
    message:
      'the calibration line does not answer, or hangs up within the minute. Check answer_number and its answering machine',
    adds: (call) =>
      call.kind === 'calibration' && (call.reason === 'unanswered' || call.reason === 'busy' || isOddDrop(call)),
    ends: ({ reason }) => reason === 'held',
  },
  {
    code: 'subscription',
    calls: 5,
    message:
      'the called line is busy or the network refuses the number or the SIM. Check ring_number and the subscription',
    // Not every modem says why it is denied, or on whose cell. Those turns are failures, and only this alarm doubts them.
    adds: ({ kind, reason, refusedBy }, ownPlmn) =>
      reason === 'subscription' ||
      (kind === 'access' && reason === 'busy') ||
      refusedBy === null ||
      (refusedBy !== undefined && refusedBy === ownPlmn),
    ends: rang,
  },
  {
    code: 'voice-unproven',
    calls: 3,
    message:
      'calls from LTE fail by a way that has never worked with this modem and SIM, which may lack VoLTE. Run "cantonnier doctor --call"',
    adds: ({ reason }) => reason === 'voice-unproven',
    ends: rang,
  },
];

export class CallWatch {
  private readonly runs = new Map<AlarmCode, number>();

  constructor(
    private readonly alarms: Pick<Alarms, 'set'>,
    private readonly modem: Pick<ModemConfig, 'name' | 'plmns'>,
  ) {}

  see(call: Call): void {
    for (const { code, calls, message, adds, ends } of PATTERNS) {
      const run = ends(call) ? 0 : (this.runs.get(code) ?? 0) + Number(adds(call, this.modem.plmns[0]));
      this.runs.set(code, run);
      this.alarms.set(code, run >= calls ? message : null, this.modem.name);
    }
  }
}
