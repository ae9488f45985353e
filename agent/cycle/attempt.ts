import type { ModemConfig } from '../../config/unit.ts';
import type { Nap } from '../../hal/clock.ts';
import type { VoiceCall } from '../../hal/modem/call.ts';
import { ModemFault } from '../../hal/modem/fault.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { Network } from '../../hal/modem/registration.ts';
import type { ReleaseCause } from '../../hal/modem/release-cause.ts';
import { advanceCall, deadlineMs, DIALING, type CallInput, type CallKind, type CallOver } from '../protocol/call.ts';
import { standingOf } from '../protocol/network.ts';
import { reasonOf } from '../protocol/outcome.ts';
import { readLevel, type LevelRead } from './level-read.ts';
import { BLIND, STAY_POLL_MS, type Stay } from './stay.ts';
import type { Findings } from './turns.ts';

/** What is asked of the modem in the moment before a dial. */
export interface Preparation {
  readonly network: Network;
  readonly ims: boolean | null;
  /** For a calibration call, in case the read after it gives no level. */
  readonly levelRead: LevelRead | null;
}

export async function prepare(modem: Modem, kind: CallKind, plmns: readonly string[]): Promise<Preparation> {
  const network = await modem.network();
  if (!network.registered) await modem.checkHealth();
  return {
    network,
    ims: network.rat === 'lte' ? await modem.imsRegistered() : null,
    levelRead: kind === 'calibration' ? await readLevel(modem, network, plmns) : null,
  };
}

export interface Attempt {
  readonly modem: Modem;
  readonly config: Pick<ModemConfig, 'plmns' | 'ringNumber' | 'answerNumber'>;
  readonly kind: CallKind;
  readonly before: Preparation;
  readonly voiceProven: boolean;
  readonly stay: Stay | null;
  /** Woken by whoever sets `isStopping`. */
  readonly nap: Nap;
  isStopping(): boolean;
  onReleased(dialledMs: number): void;
}

/** What could be learned after the call before the modem failed, if it did. */
interface Aftermath {
  releaseMs?: number;
  cause?: (ReleaseCause & { repeated: boolean }) | null;
  network?: Network;
  levelRead?: LevelRead;
  fault?: ModemFault;
}

export interface AttemptResult extends Pick<Aftermath, 'network' | 'levelRead' | 'fault'> {
  readonly over: CallOver;
  readonly findings: Findings;
}

async function follow(attempt: Attempt, dialMs: number): Promise<{ call: VoiceCall; over: CallOver }> {
  const { modem, config, kind, stay, nap } = attempt;
  const { clock } = modem.session;
  let state = DIALING;
  const apply = (input: CallInput): typeof state =>
    (state = advanceCall(kind, state, input, clock.monotonicMs() - dialMs));

  const call = modem.dial((kind === 'calibration' && config.answerNumber) || config.ringNumber, (event) => {
    apply(event);
    nap.wake();
  });
  for (;;) {
    const current = apply(attempt.isStopping() ? 'interrupted' : stay?.check() ? 'moved' : 'tick');
    if (current.phase === 'over') return { call, over: current };
    const leftMs = dialMs + deadlineMs(current) - clock.monotonicMs();
    await nap.wait(Math.max(1, stay ? Math.min(leftMs, STAY_POLL_MS) : leftMs));
  }
}

async function release(attempt: Attempt, call: VoiceCall, { ending }: CallOver): Promise<Aftermath> {
  const { modem, config } = attempt;
  const { clock } = modem.session;
  const after: Aftermath = {};
  try {
    await call.release().finally(() => attempt.onReleased(call.writtenMs));
    after.releaseMs = clock.monotonicMs();
    if (ending === 'interrupted') return after;
    if (ending === 'cleared') after.cause = await modem.releaseCause();
    if (ending === 'cleared' || ending === 'timeout') await modem.checkHealth();
    after.network = await modem.network();
    after.levelRead = await readLevel(modem, after.network, config.plmns, after.releaseMs);
  } catch (error) {
    if (!(error instanceof ModemFault)) throw error;
    after.fault = error;
  }
  return after;
}

/** Dials, follows the call to its end, releases it and reads the level. A fault of the modem is part of the result. */
export async function runAttempt(attempt: Attempt): Promise<AttemptResult> {
  const { modem, config, before } = attempt;
  const dialMs = modem.session.clock.monotonicMs();
  const { call, over } = await follow(attempt, dialMs);
  const after = await release(attempt, call, over);

  const servedBefore = standingOf(before.network, config.plmns) === 'registered';
  const standingAfter = after.network && standingOf(after.network, config.plmns);
  const reason = reasonOf({
    call: over,
    faulty: after.fault !== undefined,
    servedBefore,
    // The registration can lag behind what the modem says elsewhere.
    servedAfter:
      standingAfter === 'registered' &&
      !after.levelRead?.lacksService &&
      !(after.cause?.noService && !after.cause.repeated),
    strayed: !servedBefore && standingAfter === 'foreign',
    voiceUnproven: before.network.rat === 'lte' && !attempt.voiceProven,
    result: call.result,
    cause: after.cause?.code ?? null,
    causeRepeated: after.cause?.repeated ?? false,
  });

  const fallback =
    before.levelRead?.level.levelDbm == null ? undefined : { ...before.levelRead.level, levelBeforeDial: true };
  const level = after.levelRead?.level.levelDbm == null ? (fallback ?? after.levelRead?.level) : after.levelRead.level;
  const detail =
    after.fault?.message ??
    (over.ending === 'cleared' ? [call.result, after.cause?.text].filter(Boolean).join('; ') : '');
  const findings: Findings = {
    reason: reason === 'equipment' && attempt.isStopping() ? 'interrupted' : reason,
    setupMs: over.setupMs === null ? null : Math.round(over.setupMs),
    ...level,
    dialRat: before.network.rat,
    dialPlmn: before.network.plmn,
    ...(before.network.rat === 'lte' && { ims: before.ims }),
    ...(after.cause && { cause: after.cause.code }),
    ...(detail && { detail: detail.slice(0, 200) }),
    releaseMs: after.releaseMs === undefined ? null : Math.round(after.releaseMs - dialMs),
    ...(attempt.kind === 'calibration' && over.answerMs !== null && { heldMs: Math.round(over.endMs - over.answerMs) }),
    ...(reason === 'moved' && attempt.stay?.check() === 'blind' && BLIND),
  };
  return { ...after, over, findings };
}
