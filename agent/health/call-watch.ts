import type { CallRecord } from '../protocol/record.ts';
import { STRONG_LEVEL_DBM } from '../protocol/rules.ts';
import type { AlarmCode, Alarms } from './alarms.ts';

type Call = Pick<CallRecord, 'kind' | 'outcome' | 'reason' | 'setupMs' | 'rat' | 'levelDbm'>;

interface Pattern {
  readonly code: AlarmCode;
  readonly calls: number;
  readonly message: string;
  readonly adds: (call: Call) => boolean;
  readonly ends: (call: Call) => boolean;
}

const rang = (call: Call): boolean => call.setupMs !== null;
const isStrong = ({ rat, levelDbm }: Call): boolean => rat !== null && (levelDbm ?? -Infinity) >= STRONG_LEVEL_DBM[rat];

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
    message: 'the calibration line does not answer. Check answer_number and its answering machine',
    adds: ({ kind, reason }) => kind === 'calibration' && (reason === 'unanswered' || reason === 'busy'),
    ends: ({ reason }) => reason === 'held' || reason === 'dropped',
  },
  {
    code: 'subscription',
    calls: 5,
    message:
      'the called line is busy or the network refuses the number or the SIM. Check ring_number and the subscription',
    adds: ({ kind, reason }) => reason === 'subscription' || (kind === 'access' && reason === 'busy'),
    ends: rang,
  },
  {
    code: 'voice-unproven',
    calls: 3,
    message:
      'no call has ever rung from LTE with this modem and SIM, which may lack VoLTE. Run "cantonnier doctor --call"',
    adds: ({ reason }) => reason === 'voice-unproven',
    ends: rang,
  },
];

export class CallWatch {
  private readonly runs = new Map<AlarmCode, number>();

  constructor(
    private readonly alarms: Pick<Alarms, 'set'>,
    private readonly modem: string,
  ) {}

  see(call: Call): void {
    for (const { code, calls, message, adds, ends } of PATTERNS) {
      const run = ends(call) ? 0 : (this.runs.get(code) ?? 0) + Number(adds(call));
      this.runs.set(code, run);
      this.alarms.set(code, run >= calls ? message : null, this.modem);
    }
  }
}
