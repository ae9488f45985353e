import type { ModemConfig } from '../../config/unit.ts';
import { sleep, type Nap } from '../../hal/clock.ts';
import { ModemFault } from '../../hal/modem/fault.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { RecoveryStep } from '../../hal/modem/recovery.ts';
import type { Network } from '../../hal/modem/registration.ts';
import { minuteEndMs, type CallKind } from '../protocol/call.ts';
import { isWrongSim, searchOrder, type Target } from '../protocol/network.ts';
import { prepare, runAttempt, type Preparation } from './attempt.ts';
import type { CycleContext } from './context.ts';
import { MEASURING, type Activity } from './gate.ts';
import { readLevel } from './level-read.ts';
import type { NetworkKeeper } from './network-keeper.ts';
import { isVoiceProven, proveVoice } from './sim-memory.ts';
import { BLIND, Stay, STAY_POLL_MS } from './stay.ts';
import type { Findings, Turn, Turns } from './turns.ts';

/** The part of a cycle that outlives a fault of its modem. */
export interface CycleState {
  readonly context: CycleContext;
  readonly config: ModemConfig;
  readonly turns: Turns;
  readonly keeper: NetworkKeeper;
  readonly nap: Nap;
  stopping: boolean;
  /** A step of recovery that is wanted although the modem has not failed. */
  wanted: RecoveryStep | null;
  /** From the preparation of a dial to the end of its level read. */
  onAir: boolean;
  report(activity: Activity): void;
  /** Work that the cycle waits for before it stops. */
  inBackground(work: Promise<void>): void;
}

// A modem that has just started has no service yet, through no fault of the network's.
const REGISTRATION_MS = { justStarted: 60_000, foundRunning: 10_000 };
const REGISTRATION_POLL_MS = 1_000;
// A serial port whose device has gone says nothing until it is written to.
const HEARTBEAT_MS = 10_000;
const POLL_MS = { parked: 250, waiting: 250, 'off-hours': 1_000, paused: 1_000, measuring: 1_000, stopped: 250 };
const LEAD_MS = { least: 300, most: 2_000 };

/** Takes turns on one modem, from its setup until it fails, is to be restarted, or the unit stops. */
export class Measuring {
  /** How long before a dial its preparation starts, so that the dial itself is on time. */
  private leadMs = LEAD_MS.least;
  private heardMs = 0;

  constructor(
    private readonly cycle: CycleState,
    private readonly modem: Modem,
  ) {}

  /** Rejects with the ModemFault that ended it. `onSound` is called once the modem has passed its first check. */
  async run(onSound: () => void): Promise<void> {
    const { session } = this.modem;
    // The setup has ended any call that was left over, but nobody knows when the last one ended.
    this.cycle.turns.released();
    await this.heartbeat();
    onSound();
    // A lock that the modem saved in another life may be what keeps it from the network.
    if (this.cycle.keeper.hasInheritedLock) await this.select(this.cycle.keeper.selectionDue(null), false);
    await this.awaitRegistration(session.justStarted ? REGISTRATION_MS.justStarted : REGISTRATION_MS.foundRunning);
    while (!this.cycle.stopping && !this.cycle.wanted) {
      if (session.fault) throw session.fault;
      const kind = await this.awaitTurn();
      if (kind) await this.turn(kind).finally(() => this.rest());
      else if (this.nowMs > Math.max(this.heardMs + HEARTBEAT_MS, this.cycle.turns.nextMs)) await this.heartbeat();
    }
  }

  private get nowMs(): number {
    return this.cycle.context.clock.monotonicMs();
  }

  private rest(): void {
    this.cycle.onAir = false;
    this.cycle.context.onRest();
  }

  private see(network: Network): void {
    const { keeper, config } = this.cycle;
    this.heardMs = this.nowMs;
    if (isWrongSim(network, this.modem.identity.imsi, config.plmns)) {
      const message = `its SIM belongs to network ${network.plmn ?? ''}, not to ${config.operator}. Check SIMs and ports`;
      throw this.modem.session.fail(new ModemFault('sim-locked', message));
    }
    keeper.see(network);
  }

  private async heartbeat(): Promise<void> {
    const network = await this.modem.network();
    if (!network.registered) await this.modem.checkHealth();
    this.see(network);
  }

  private async awaitRegistration(withinMs: number): Promise<void> {
    const { cycle } = this;
    const deadlineMs = this.nowMs + withinMs;
    while (cycle.keeper.standing === 'none' && this.nowMs < deadlineMs && !cycle.stopping) {
      cycle.report({ state: 'waiting', reason: 'the modem has just been set up, and is looking for its network' });
      await cycle.nap.wait(REGISTRATION_POLL_MS);
      await this.heartbeat();
    }
  }

  /** The kind of call to prepare now. Otherwise it waits a little, and gives null. */
  private async awaitTurn(): Promise<CallKind | null> {
    const { turns, nap } = this.cycle;
    const due = turns.due();
    this.cycle.report('kind' in due ? MEASURING[due.kind] : due);
    const earlyMs = turns.nextMs - this.leadMs - this.nowMs;
    if ('kind' in due && earlyMs <= 0) return due.kind;
    await nap.wait('kind' in due ? Math.min(earlyMs, POLL_MS.measuring) : POLL_MS[due.state]);
    return null;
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
        return turns.released();
      }
      before = await prepare(modem, kind, config.plmns);
      this.see(before.network);
    } catch (error) {
      if (error instanceof ModemFault && !cycle.stopping)
        await this.pass(kind, { reason: 'equipment', detail: error.message });
      throw error;
    }
    this.leadMs = Math.min(LEAD_MS.most, LEAD_MS.least + 2 * (this.nowMs - startMs));
    if (keeper.standing === 'foreign' || keeper.astray) return this.turnAbroad(kind, before);

    const turn = await turns.take(kind, modem.identity.imei);
    if (turn) await this.call(turn, before);
    else await cycle.nap.wait(POLL_MS.waiting);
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
    await this.select(searchOrder(config.plmns));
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

    this.see(network);
    const campedPlmn = levelRead?.campedPlmn ?? null;
    if (keeper.takeDenialReset(campedPlmn)) cycle.wanted = 'reset-radio';
    else await this.select(keeper.selectionDue(campedPlmn));
  }

  /** A drop counts only if the vehicle stays as long as a held call would have needed. The next call does not wait. */
  private async finishDrop(turn: Turn, findings: Findings, stay: Stay, untilMs: number): Promise<void> {
    const { cycle } = this;
    while (this.nowMs < untilMs && !stay.check() && !cycle.stopping) await sleep(cycle.context.clock, STAY_POLL_MS);
    const finding = stay.check();
    const voided = finding === 'blind' ? BLIND : ({ reason: finding ?? 'interrupted' } as const);
    await cycle.turns.finish(turn, finding || this.nowMs < untilMs ? { ...findings, ...voided } : findings);
  }

  /** Tries each target until the operator accepts. The time counts against it only if it had already failed to serve. */
  private async select(
    targets: readonly Target[],
    counts = this.cycle.keeper.standing !== 'registered',
  ): Promise<void> {
    const { cycle } = this;
    for (const target of targets) {
      if (cycle.stopping) return;
      cycle.keeper.selecting(target);
      const selection = this.modem.select(target);
      if (counts) {
        await this.failTurnsDuring(selection);
      } else {
        cycle.report({ state: 'waiting', reason: 'the modem is selecting its network' });
        const isAccepted = await selection;
        await this.heartbeat();
        if (isAccepted) await this.awaitRegistration(REGISTRATION_MS.justStarted);
      }
      if (cycle.keeper.standing === 'registered') return;
    }
  }

  /** A selection can take minutes. The turns that fall due meanwhile are failures, once the modem proves to be alive. */
  private async failTurnsDuring(selection: Promise<unknown>): Promise<void> {
    const { cycle } = this;
    const search: { findings?: Findings; fault?: Error } = {};
    void selection
      .then(() => this.heartbeat())
      .then(
        () => (search.findings = { reason: 'no-service', detail: "not dialled: searching for the operator's network" }),
        (error: unknown) => {
          search.fault = error as Error;
          search.findings = { reason: 'equipment', detail: search.fault.message };
        },
      )
      .finally(() => cycle.nap.wake());

    const held: Turn[] = [];
    while (!search.findings && !cycle.stopping) {
      const kind = await this.awaitTurn();
      const turn = kind && (await cycle.turns.take(kind, this.modem.identity.imei));
      if (turn) held.push(turn);
    }
    for (const turn of held) await cycle.turns.finish(turn, search.findings ?? { reason: 'interrupted' });
    if (search.fault) throw search.fault;
  }
}
