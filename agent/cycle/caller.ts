import type { ModemConfig } from '../../config/unit.ts';
import type { VoiceCall } from '../../hal/modem/call.ts';
import { ModemFault } from '../../hal/modem/fault.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { Network } from '../../hal/modem/registration.ts';
import {
  advanceCall,
  clearedAt,
  deadlineMs,
  DIALING,
  type CallInput,
  type CallKind,
  type CallOver,
} from '../protocol/call.ts';
import { foundCause, type HeldCause } from '../protocol/cause.ts';
import { needsProof, type OpenWays } from '../protocol/voice.ts';
import { atDial } from './at-dial.ts';
import { judgeCall, type AfterCall, type BeforeDial, type Judged } from './call-result.ts';
import { readLevel } from './level-read.ts';
import type { Loop } from './loop.ts';
import type { SimMemory } from './sim-memory.ts';
import { STAY_POLL_MS, type Stay } from './stay.ts';

export interface CallerParts {
  readonly config: Pick<ModemConfig, 'plmns' | 'ringNumber' | 'answerNumber'>;
  readonly sim: SimMemory;
  readonly loop: Pick<Loop, 'nap' | 'isStopping'>;
  readonly onReleased: (dialledMs: number, releasedMs: number) => void;
}

export interface PlacedCall extends Pick<Judged, 'result' | 'way'>, Pick<AfterCall, 'network' | 'levelRead' | 'fault'> {
  readonly over: CallOver;
}

// A lost reply holds a preparation up for seconds, in which the van may reach a site that offers other ways to call.
const REGISTRATION_LASTS_MS = 4_000;
// A notice that comes this soon after the dial was already on its way. A later one may be of the call's own making.
const NOTICE_DELAY_MS = 15;

/** Places one modem's calls, and keeps what each teaches about the next. */
export class Caller {
  private held: HeldCause | null = null;

  constructor(
    private readonly parts: CallerParts,
    private readonly modem: Modem,
  ) {}

  /** Null on 2G and 3G, where a call has one way only. */
  async openWays(network: Network): Promise<OpenWays | null> {
    if (!needsProof(network)) return null;
    return { ...(await this.modem.volte()), circuit: network.circuit && this.mayLeaveLte };
  }

  async prepare(kind: CallKind): Promise<BeforeDial> {
    const { modem } = this;
    const network = await modem.network();
    const networkMs = this.nowMs;
    if (!network.registered) await modem.checkHealth();
    this.held ??= this.parts.sim.recall(await modem.releaseCause());
    const before = {
      ...(await this.standingOn(network)),
      levelRead: kind === 'calibration' ? await readLevel(modem, network, this.parts.config.plmns) : null,
    };
    const isOld = network.registered && this.nowMs - networkMs > REGISTRATION_LASTS_MS;
    return isOld ? { ...before, ...(await this.standingOn(await modem.network())) } : before;
  }

  /** Dials, follows the call to its end, releases it and reads the level. A fault of the modem is part of the result. */
  async place(kind: CallKind, prepared: BeforeDial, stay: Stay | null): Promise<PlacedCall> {
    const { config, sim, loop } = this.parts;
    const dialMs = this.nowMs;
    const { call, over: seen } = await this.follow(kind, dialMs, stay);
    const notices = this.modem.session.registrationNotices.until(call.writtenMs + NOTICE_DELAY_MS);
    const before = atDial(prepared, notices, this.mayLeaveLte);
    const after = await this.release(call, seen, before);
    const over = call.lateEndMs === null ? seen : clearedAt(seen, call.lateEndMs - dialMs);

    const known = { held: this.held ?? foundCause(null), proofs: sim.proofs, isRefused: sim.isRefused };
    const story = { kind, plmns: config.plmns, before, dialMs, call, over, after };
    const { result, held, isRefused, way: seemingWay } = judgeCall(story, known);
    // A proof is kept for good, so it never rests on a dial at the very edge of a site.
    const way = seemingWay && before !== prepared ? null : seemingWay;
    this.held = held;
    await sim.keep(held);
    await sim.setRefused(isRefused);
    if (way !== undefined) await sim.prove(way ?? 'fallback');

    const wasCutShort = result.reason === 'equipment' && loop.isStopping();
    const voided =
      result.reason === 'moved' ? stay?.breach() : wasCutShort ? ({ reason: 'interrupted' } as const) : null;
    return { ...after, over, way, result: { ...result, ...voided } };
  }

  private get nowMs(): number {
    return this.modem.session.clock.monotonicMs();
  }

  private get mayLeaveLte(): boolean {
    return this.modem.lockedRat !== 'lte';
  }

  private async standingOn(network: Network): Promise<Omit<BeforeDial, 'levelRead'>> {
    const ways = await this.openWays(network);
    return { network, ways, denial: network.denied ? await this.modem.releaseCause() : null };
  }

  private async follow(
    kind: CallKind,
    dialMs: number,
    stay: Stay | null,
  ): Promise<{ call: VoiceCall; over: CallOver }> {
    const { config, loop } = this.parts;
    const { clock } = this.modem.session;
    let state = DIALING;
    const apply = (input: CallInput): typeof state =>
      (state = advanceCall(kind, state, input, clock.monotonicMs() - dialMs));

    const call = this.modem.dial((kind === 'calibration' && config.answerNumber) || config.ringNumber, (event) => {
      apply(event);
      loop.nap.wake();
    });
    for (;;) {
      const current = apply(loop.isStopping() ? 'interrupted' : stay?.breach() ? 'moved' : 'tick');
      if (current.phase === 'over') return { call, over: current };
      const leftMs = dialMs + deadlineMs(current) - clock.monotonicMs();
      await loop.nap.wait(Math.max(1, stay ? Math.min(leftMs, STAY_POLL_MS) : leftMs));
    }
  }

  /** The modem is checked first of all, so that a failure survives the same faults as a ring, which needs no check. */
  private async release(call: VoiceCall, { ending, setupMs }: CallOver, before: BeforeDial): Promise<AfterCall> {
    const { modem } = this;
    const { config, onReleased } = this.parts;
    const after: AfterCall = {};
    let releasedMs: number | null = null;
    try {
      try {
        await call.stopWatching();
        if (call.isEnded) releasedMs = this.nowMs;
        if (ending === 'timeout' || ending === 'cleared' || ending === 'held') {
          await modem.checkHealth();
          after.isSound = true;
        }
        if (setupMs !== null && !before.network.registered) after.ringNetwork = await modem.network();
        await call.release();
      } finally {
        releasedMs ??= this.nowMs;
        onReleased(call.writtenMs, releasedMs);
      }
      after.releaseMs = releasedMs;
      if (ending === 'interrupted') return after;
      after.cause = await modem.releaseCause();
      after.network = await modem.network();
      after.levelRead = await readLevel(modem, after.network, config.plmns, {
        dialMs: call.writtenMs,
        releaseMs: releasedMs,
      });
      // Whose cell a denied modem is on decides the outcome, so it is worth a second question.
      if (after.network.denied && after.levelRead.campedPlmn === null) {
        after.levelRead = await readLevel(modem, after.network, config.plmns);
      }
    } catch (error) {
      if (!(error instanceof ModemFault)) throw error;
      after.fault = error;
    }
    return after;
  }
}
