import { sleep } from '../../hal/clock.ts';
import { ModemFault } from '../../hal/modem/fault.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { Network } from '../../hal/modem/registration.ts';
import { wrongSim, type Target } from '../protocol/network.ts';
import { awaitTurn, type CycleState } from './cycle-state.ts';
import type { Findings, Turn } from './turns.ts';

// A modem that has just started, or just been moved, has no service yet through no fault of the network's.
const REGISTRATION_MS = { justStarted: 60_000, foundRunning: 10_000, accepted: 30_000 };
const REGISTRATION_POLL_MS = 1_000;

/** Keeps one modem on the operator's network, and sees to it that no failure is lost or made up meanwhile. */
export class Steering {
  /** When the registration was last read. */
  heardMs = 0;

  constructor(
    private readonly cycle: CycleState,
    private readonly modem: Modem,
  ) {}

  /** `isSettled` is set once the modem has had its time to register. */
  see(network: Network, isSettled = false): void {
    const { keeper, config } = this.cycle;
    this.heardMs = this.nowMs;
    const owner = wrongSim(network, this.modem.identity.imsi, config, isSettled && !keeper.wasEverServed);
    if (owner !== null) {
      const message = `its SIM belongs to network ${owner}, not to ${config.operator}. Check SIMs and ports`;
      throw this.modem.session.fail(new ModemFault('sim-locked', message));
    }
    keeper.see(network);
  }

  async look(): Promise<void> {
    const network = await this.modem.network();
    if (!network.registered) await this.modem.checkHealth();
    this.see(network);
  }

  /** After a setup. Nothing is counted until the modem has had a fair chance to register. */
  async settle(): Promise<void> {
    const { keeper } = this.cycle;
    // A lock that the modem saved in another life may be what keeps it from the network.
    if (keeper.hasInheritedLock) await this.select(keeper.selectionDue(null), false);
    await this.awaitRegistration(REGISTRATION_MS[this.modem.session.justStarted ? 'justStarted' : 'foundRunning']);
    if (keeper.network && !this.cycle.stopping) this.see(keeper.network, true);
  }

  /** Tries each target until the operator accepts. The time counts against it only if it had already failed to serve. */
  async select(targets: readonly Target[], counts = this.cycle.keeper.standing !== 'registered'): Promise<void> {
    for (const target of targets) {
      if (this.cycle.stopping) return;
      if (counts) await this.failTurnsDuring(this.tryTarget(target));
      else await this.tryTarget(target, 'the modem is selecting its network');
      if (this.cycle.keeper.standing === 'registered') return;
    }
  }

  private get nowMs(): number {
    return this.cycle.context.clock.monotonicMs();
  }

  private async tryTarget(target: Target, waitingReason?: string): Promise<void> {
    this.cycle.keeper.selecting(target);
    if (waitingReason) this.cycle.report({ state: 'waiting', reason: waitingReason });
    const isAccepted = await this.modem.select(target);
    await this.look();
    // Some modems say OK first and register afterwards.
    if (isAccepted) await this.awaitRegistration(REGISTRATION_MS.accepted, waitingReason ?? null);
  }

  private async awaitRegistration(
    withinMs: number,
    reason: string | null = 'the modem has just been set up, and is looking for its network',
  ): Promise<void> {
    const { cycle } = this;
    const deadlineMs = this.nowMs + withinMs;
    while (cycle.keeper.standing === 'none' && this.nowMs < deadlineMs && !cycle.stopping) {
      if (reason !== null) cycle.report({ state: 'waiting', reason });
      await sleep(cycle.context.clock, REGISTRATION_POLL_MS);
      await this.look();
    }
  }

  /** A selection can take minutes. The turns that fall due meanwhile are failures, once the modem proves to be alive. */
  private async failTurnsDuring(selection: Promise<void>): Promise<void> {
    const { cycle } = this;
    const search: { findings?: Findings; fault?: Error } = {};
    void selection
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
      const kind = await awaitTurn(cycle);
      const turn = kind && (await cycle.turns.take(kind, this.modem.identity.imei));
      if (turn) held.push(turn);
    }
    for (const turn of held) await cycle.turns.finish(turn, search.findings ?? { reason: 'interrupted' });
    if (search.fault) throw search.fault;
  }
}
