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
import { STAY_POLL_MS, type Stay } from './stay.ts';
import type { TurnResult } from './turn-record.ts';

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

export interface CallParts {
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
interface AfterRelease {
  releaseMs?: number;
  cause?: (ReleaseCause & { repeated: boolean }) | null;
  network?: Network;
  levelRead?: LevelRead;
  fault?: ModemFault;
}

export interface PlacedCall extends Pick<AfterRelease, 'network' | 'levelRead' | 'fault'> {
  readonly over: CallOver;
  readonly result: TurnResult;
}

async function follow(parts: CallParts, dialMs: number): Promise<{ call: VoiceCall; over: CallOver }> {
  const { modem, config, kind, stay, nap } = parts;
  const { clock } = modem.session;
  let state = DIALING;
  const apply = (input: CallInput): typeof state =>
    (state = advanceCall(kind, state, input, clock.monotonicMs() - dialMs));

  const call = modem.dial((kind === 'calibration' && config.answerNumber) || config.ringNumber, (event) => {
    apply(event);
    nap.wake();
  });
  for (;;) {
    const current = apply(parts.isStopping() ? 'interrupted' : stay?.breach() ? 'moved' : 'tick');
    if (current.phase === 'over') return { call, over: current };
    const leftMs = dialMs + deadlineMs(current) - clock.monotonicMs();
    await nap.wait(Math.max(1, stay ? Math.min(leftMs, STAY_POLL_MS) : leftMs));
  }
}

async function release(parts: CallParts, call: VoiceCall, { ending }: CallOver): Promise<AfterRelease> {
  const { modem, config } = parts;
  const { clock } = modem.session;
  const after: AfterRelease = {};
  try {
    await call.release().finally(() => parts.onReleased(call.writtenMs));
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

/** The level is read after the release. If that gives none, a reading from before the dial stands. */
function levelOf(before: Preparation, after: AfterRelease): Partial<TurnResult> | undefined {
  const hasLevel = (read?: LevelRead | null): read is LevelRead => read?.level.levelDbm != null;
  if (hasLevel(after.levelRead) || !hasLevel(before.levelRead)) return after.levelRead?.level;
  return { ...before.levelRead.level, levelBeforeDial: true };
}

/** Dials, follows the call to its end, releases it and reads the level. A fault of the modem is part of the result. */
export async function placeCall(parts: CallParts): Promise<PlacedCall> {
  const { modem, config, before } = parts;
  const dialMs = modem.session.clock.monotonicMs();
  const { call, over } = await follow(parts, dialMs);
  const after = await release(parts, call, over);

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
    voiceUnproven: before.network.rat === 'lte' && !parts.voiceProven,
    result: call.result,
    cause: after.cause?.code ?? null,
    causeRepeated: after.cause?.repeated ?? false,
  });

  const detail =
    after.fault?.message ??
    (over.ending === 'cleared' ? [call.result, after.cause?.text].filter(Boolean).join('; ') : '');
  const result: TurnResult = {
    reason: reason === 'equipment' && parts.isStopping() ? 'interrupted' : reason,
    setupMs: over.setupMs === null ? null : Math.round(over.setupMs),
    ...levelOf(before, after),
    dialRat: before.network.rat,
    dialPlmn: before.network.plmn,
    ...(before.network.rat === 'lte' && { ims: before.ims }),
    ...(after.cause && { cause: after.cause.code }),
    ...(detail && { detail: detail.slice(0, 200) }),
    releaseMs: after.releaseMs === undefined ? null : Math.round(after.releaseMs - dialMs),
    ...(parts.kind === 'calibration' && over.answerMs !== null && { heldMs: Math.round(over.endMs - over.answerMs) }),
    ...(reason === 'moved' && parts.stay?.breach()),
  };
  return { ...after, over, result };
}
