import type { ModemConfig } from '../../config/unit.ts';
import type { Position } from '../../hal/gps/geodesy.ts';
import { ModemFault } from '../../hal/modem/fault.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { Journal } from '../journal.ts';
import { minuteEndMs, type CallKind } from '../protocol/call.ts';
import { searchOrder } from '../protocol/network.ts';
import type { BeforeDial } from './call-result.ts';
import { Caller } from './caller.ts';
import { LEAST_LEAD_MS, POLL_MS, type Gate } from './gate.ts';
import { readLevel } from './level-read.ts';
import type { Loop } from './loop.ts';
import type { NetworkKeeper } from './network-keeper.ts';
import type { Pace } from './pace.ts';
import { SimMemory } from './sim-memory.ts';
import type { Stay } from './stay.ts';
import { Steering } from './steering.ts';
import type { TurnResult } from './turn-record.ts';
import type { Turn, Turns } from './turns.ts';

export interface MeasuringParts {
  readonly config: ModemConfig;
  readonly journal: Journal;
  readonly loop: Loop;
  readonly gate: Gate;
  readonly pace: Pace;
  readonly turns: Turns;
  readonly keeper: NetworkKeeper;
  readonly watchStay: (stop: Position) => Stay;
  readonly isResetWanted: () => boolean;
  readonly resetRadio: () => void;
  /** True from the preparation of a dial to the end of its level read. */
  readonly onAir: (isOnAir: boolean) => void;
  /** For work that goes on beside the next turns, and that a stop must wait for. */
  readonly inBackground: (work: Promise<void>) => void;
}

// A serial port whose device has gone says nothing until it is written to.
const HEARTBEAT_MS = 10_000;
// The lead is the time of the quicker of the last two preparations, since one lost reply says nothing of the next,
// and as much again up to this, in case the next is slower.
const MOST_SPARE_LEAD_MS = 850;
const MOST_LEAD_MS = 10_000;
const REFUSALS_BEFORE_RECOVERY = 3;

/** Takes turns on one modem, from its setup until it fails, is to be reset, or the unit stops. */
export class Measuring {
  private readonly steering: Steering;
  private readonly sim: SimMemory;
  private readonly caller: Caller;
  /** How long before a dial its preparation starts, so that the dial itself is on time. */
  private leadMs = LEAST_LEAD_MS;
  private preparedInMs = Infinity;
  private refusals = 0;

  constructor(
    private readonly parts: MeasuringParts,
    private readonly modem: Modem,
  ) {
    const { config, journal, loop, gate, pace, turns, keeper } = parts;
    const sim = (this.sim = new SimMemory(journal, modem.identity));
    this.steering = new Steering({ config, loop, gate, turns, keeper, sim }, modem);
    const onReleased = (dialledMs: number, releasedMs: number): void => {
      pace.dialled(dialledMs);
      pace.released(releasedMs);
    };
    this.caller = new Caller({ config, sim, loop, onReleased }, modem);
  }

  /** Rejects with the ModemFault that ended it. `onSound` is called once the modem has passed its first checks. */
  async run(registersByMs: number, onSound: () => void): Promise<void> {
    const { steering, modem } = this;
    const { loop, gate, pace, isResetWanted, onAir } = this.parts;
    // The setup has ended any call that was left over, but nobody knows when the last one ended.
    pace.released();
    await steering.look();
    await steering.settle(registersByMs);
    onSound();
    while (!loop.isStopping() && !isResetWanted()) {
      if (modem.session.fault) throw modem.session.fault;
      const kind = await gate.awaitDue(this.leadMs);
      if (kind) await this.turn(kind).finally(() => onAir(false));
      else if (this.nowMs > Math.max(steering.heardMs + HEARTBEAT_MS, pace.nextMs)) await steering.look();
    }
  }

  private get nowMs(): number {
    return this.modem.session.clock.monotonicMs();
  }

  private async turn(kind: CallKind): Promise<void> {
    const { modem } = this;
    const { loop, pace, turns, keeper, onAir } = this.parts;
    const startMs = this.nowMs;
    onAir(true);
    let before: BeforeDial;
    try {
      // Someone has called the unit, or a call has outlived its release.
      if (!(await modem.line.isFree())) {
        await modem.line.hangUp();
        pace.released();
        return;
      }
      before = await this.caller.prepare(kind);
      this.steering.see(before.network);
    } catch (error) {
      if (error instanceof ModemFault && !loop.isStopping())
        await this.recordUndialled(kind, { reason: 'equipment', detail: error.message });
      throw error;
    }
    const tookMs = Math.min(this.preparedInMs, this.nowMs - startMs);
    this.preparedInMs = this.nowMs - startMs;
    this.leadMs = Math.min(MOST_LEAD_MS, LEAST_LEAD_MS + tookMs + Math.min(tookMs, MOST_SPARE_LEAD_MS));
    if (keeper.standing === 'foreign' || keeper.astray) return this.turnAbroad(kind, before);

    const turn = await turns.take(kind, modem.identity.imei);
    if (!turn) await loop.nap.wait(POLL_MS.waiting);
    else if (loop.isStopping()) await turns.finish(turn, { reason: 'interrupted' });
    else await this.call(turn, before);
  }

  /** False if no turn was due after all. */
  private async recordUndialled(kind: CallKind, result: TurnResult): Promise<boolean> {
    const { turns } = this.parts;
    const turn = await turns.take(kind, this.modem.identity.imei);
    if (turn) await turns.finish(turn, result);
    return turn !== null;
  }

  /** Only the first turn on a foreign network is void. After it, the operator has no service here until it accepts. */
  private async turnAbroad(kind: CallKind, { network }: BeforeDial): Promise<void> {
    const { keeper, config } = this.parts;
    const { level } = await readLevel(this.modem, network, config.plmns);
    const reason = keeper.astray ? 'no-service' : 'foreign-network';
    const detail = 'not dialled: the modem was found on a foreign network';
    if (await this.recordUndialled(kind, { reason, ...level, dialPlmn: network.plmn, detail })) keeper.astray = true;
    await this.steering.select(searchOrder(config.plmns));
  }

  private async call(turn: Turn, before: BeforeDial): Promise<void> {
    const { modem } = this;
    const { loop, turns, keeper, watchStay, inBackground, resetRadio } = this.parts;
    const { kind } = turn.intent;
    const stay = kind === 'calibration' ? watchStay(turn.intent) : null;
    const { over, result, network, levelRead, fault } = await this.caller.place(kind, before, stay);
    if (stay && result.reason === 'dropped')
      inBackground(this.finishDrop(turn, result, stay, turn.dialMs + minuteEndMs(over)));
    else await turns.finish(turn, result);
    if (fault) throw fault;
    if (!network || loop.isStopping()) return;

    const wasRefused = result.reason === 'equipment' && over.ending === 'cleared';
    this.refusals = wasRefused ? this.refusals + 1 : 0;
    if (this.refusals >= REFUSALS_BEFORE_RECOVERY) {
      throw modem.session.fail(new ModemFault('radio', `it refuses to dial (${result.detail ?? ''})`));
    }
    this.steering.see(network);
    const campedPlmn = levelRead?.campedPlmn ?? null;
    if (keeper.takeDenialReset(campedPlmn, this.sim.isRefused)) resetRadio();
    else await this.steering.select(keeper.selectionDue(campedPlmn));
  }

  /** A drop counts only if the vehicle stays as long as a held call would have needed. The next call does not wait. */
  private async finishDrop(turn: Turn, drop: TurnResult, stay: Stay, untilMs: number): Promise<void> {
    const breach = await stay.breachBefore(untilMs, this.parts.loop.isStopping);
    await this.parts.turns.finish(turn, { ...drop, ...breach });
  }
}
