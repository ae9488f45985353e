import { sleep } from '../../hal/clock.ts';
import { ModemFault } from '../../hal/modem/fault.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import { minuteEndMs, type CallKind } from '../protocol/call.ts';
import { searchOrder } from '../protocol/network.ts';
import { prepare, runAttempt, type Preparation } from './attempt.ts';
import { awaitTurn, LEAST_LEAD_MS, POLL_MS, type CycleState } from './cycle-state.ts';
import { readLevel } from './level-read.ts';
import { isVoiceProven, proveVoice } from './sim-memory.ts';
import { BLIND, Stay, STAY_POLL_MS } from './stay.ts';
import { Steering } from './steering.ts';
import type { Findings, Turn } from './turns.ts';

// A serial port whose device has gone says nothing until it is written to.
const HEARTBEAT_MS = 10_000;
const MOST_LEAD_MS = 2_000;
const REFUSALS_BEFORE_RECOVERY = 3;

/** Takes turns on one modem, from its setup until it fails, is to be reset, or the unit stops. */
export class Measuring {
  private readonly steering: Steering;
  /** How long before a dial its preparation starts, so that the dial itself is on time. */
  private leadMs = LEAST_LEAD_MS;
  private refusals = 0;

  constructor(
    private readonly cycle: CycleState,
    private readonly modem: Modem,
  ) {
    this.steering = new Steering(cycle, modem);
  }

  /** Rejects with the ModemFault that ended it. `onSound` is called once the modem has passed its first checks. */
  async run(onSound: () => void): Promise<void> {
    const { cycle, steering, modem } = this;
    // The setup has ended any call that was left over, but nobody knows when the last one ended.
    cycle.turns.released();
    await steering.look();
    await steering.settle();
    onSound();
    while (!cycle.stopping && !cycle.isResetWanted) {
      if (modem.session.fault) throw modem.session.fault;
      const kind = await awaitTurn(cycle, this.leadMs);
      if (kind) await this.turn(kind).finally(() => this.rest());
      else if (this.nowMs > Math.max(steering.heardMs + HEARTBEAT_MS, cycle.turns.nextMs)) await steering.look();
    }
  }

  private get nowMs(): number {
    return this.cycle.context.clock.monotonicMs();
  }

  private rest(): void {
    this.cycle.onAir = false;
    this.cycle.context.onRest();
  }

  private async turn(kind: CallKind): Promise<void> {
    const { modem, cycle } = this;
    const { turns, keeper, config } = cycle;
    const startMs = this.nowMs;
    cycle.onAir = true;
    let before: Preparation;
    try {
      // Someone has called the unit, or a call has outlived its release.
      if (!(await modem.line.isFree())) {
        await modem.line.hangUp();
        turns.released();
        return;
      }
      before = await prepare(modem, kind, config.plmns);
      this.steering.see(before.network);
    } catch (error) {
      if (error instanceof ModemFault && !cycle.stopping)
        await this.pass(kind, { reason: 'equipment', detail: error.message });
      throw error;
    }
    this.leadMs = Math.min(MOST_LEAD_MS, LEAST_LEAD_MS + 2 * (this.nowMs - startMs));
    if (keeper.standing === 'foreign' || keeper.astray) return this.turnAbroad(kind, before);

    const turn = await turns.take(kind, modem.identity.imei);
    if (!turn) await cycle.nap.wait(POLL_MS.waiting);
    else if (cycle.stopping) await turns.finish(turn, { reason: 'interrupted' });
    else await this.call(turn, before);
  }

  /** A turn that is recorded with no dial. */
  private async pass(kind: CallKind, findings: Findings): Promise<boolean> {
    const turn = await this.cycle.turns.take(kind, this.modem.identity.imei);
    if (turn) await this.cycle.turns.finish(turn, findings);
    return turn !== null;
  }

  /** Only the first turn on a foreign network is void. After it, the operator has no service here until it accepts. */
  private async turnAbroad(kind: CallKind, { network }: Preparation): Promise<void> {
    const { keeper, config } = this.cycle;
    const { level } = await readLevel(this.modem, network, config.plmns);
    const reason = keeper.astray ? 'no-service' : 'foreign-network';
    const detail = 'not dialled: the modem was found on a foreign network';
    if (await this.pass(kind, { reason, ...level, dialPlmn: network.plmn, detail })) keeper.astray = true;
    await this.steering.select(searchOrder(config.plmns));
  }

  private async call(turn: Turn, before: Preparation): Promise<void> {
    const { modem, cycle } = this;
    const { context, config, turns, keeper } = cycle;
    const { kind } = turn.dialling;
    const stay = kind === 'calibration' ? new Stay(context, turn.dialling) : null;
    const { over, findings, network, levelRead, fault } = await runAttempt({
      modem,
      config,
      kind,
      before,
      stay,
      voiceProven: isVoiceProven(context.journal, modem.identity),
      nap: cycle.nap,
      isStopping: () => cycle.stopping,
      onReleased(dialledMs) {
        turns.dialled(dialledMs);
        turns.released();
      },
    });
    if (before.network.rat === 'lte' && over.setupMs !== null) await proveVoice(context.journal, modem.identity);
    if (stay && findings.reason === 'dropped')
      cycle.inBackground(this.finishDrop(turn, findings, stay, turn.dialMs + minuteEndMs(over)));
    else await turns.finish(turn, findings);
    if (fault) throw fault;
    if (!network || cycle.stopping) return;

    this.refusals = findings.reason === 'equipment' && over.ending === 'cleared' ? this.refusals + 1 : 0;
    if (this.refusals >= REFUSALS_BEFORE_RECOVERY) {
      throw modem.session.fail(new ModemFault('radio', `it refuses to dial (${findings.detail ?? ''})`));
    }
    this.steering.see(network);
    const campedPlmn = levelRead?.campedPlmn ?? null;
    if (keeper.takeDenialReset(campedPlmn)) cycle.reset('reset-radio').catch(() => undefined);
    else await this.steering.select(keeper.selectionDue(campedPlmn));
  }

  /** A drop counts only if the vehicle stays as long as a held call would have needed. The next call does not wait. */
  private async finishDrop(turn: Turn, findings: Findings, stay: Stay, untilMs: number): Promise<void> {
    const { cycle } = this;
    while (this.nowMs < untilMs && !stay.check() && !cycle.stopping) await sleep(cycle.context.clock, STAY_POLL_MS);
    const finding = stay.check();
    const voided = finding === 'blind' ? BLIND : ({ reason: finding ?? 'interrupted' } as const);
    await cycle.turns.finish(turn, finding || this.nowMs < untilMs ? { ...findings, ...voided } : findings);
  }
}
