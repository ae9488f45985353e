import type { ModemConfig } from '../../config/unit.ts';
import { sleep } from '../../hal/clock.ts';
import { ModemFault } from '../../hal/modem/fault.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { Network } from '../../hal/modem/registration.ts';
import { wrongSim, type Target } from '../protocol/network.ts';
import type { Gate } from './gate.ts';
import type { Loop } from './loop.ts';
import type { NetworkKeeper } from './network-keeper.ts';
import type { SimMemory } from './sim-memory.ts';
import type { TurnResult } from './turn-record.ts';
import type { Turn, Turns } from './turns.ts';

export interface SteeringParts {
  readonly config: Pick<ModemConfig, 'operator' | 'plmns'>;
  readonly loop: Loop;
  readonly gate: Pick<Gate, 'awaitDue'>;
  readonly turns: Turns;
  readonly keeper: NetworkKeeper;
  readonly sim: Pick<SimMemory, 'isRefused'>;
}

// Some modems say OK to a selection first, and register afterwards.
const ACCEPTED_MS = 30_000;
const REGISTRATION_POLL_MS = 1_000;

const SEARCHING: TurnResult = { reason: 'no-service', detail: "not dialled: searching for the operator's network" };
const FOUND_UNSEEN: TurnResult = {
  reason: 'equipment',
  detail: 'not dialled: the modem found its network, and did not say when',
};

const LOCKED_OUT: TurnResult = {
  reason: 'equipment',
  detail: 'not dialled: a lock that was left over kept the modem from its network',
};
const REFUSED: TurnResult = { reason: 'subscription', detail: 'not dialled: the operator has refused the SIM' };

/** Keeps one modem on the operator's network, and sees to it that no failure is lost or made up meanwhile. */
export class Steering {
  /** When the registration was last read. */
  heardMs = 0;

  constructor(
    private readonly parts: SteeringParts,
    private readonly modem: Modem,
  ) {}

  /** `isSettled` is set once the modem has had its time to register. */
  see(network: Network, isSettled = false): void {
    const { keeper, config } = this.parts;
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

  /** After a setup. A radio that has just started has until `registersByMs` to register, and nothing counts meanwhile. */
  async settle(registersByMs: number): Promise<void> {
    const { keeper } = this.parts;
    // A lock that the modem saved in another life may be what keeps it from the network.
    if (keeper.mayHaveInheritedLock) await this.liftLock(registersByMs);
    await this.awaitRegistration(registersByMs);
    if (keeper.network && !this.parts.loop.isStopping()) this.see(keeper.network, true);
  }

  /** Tries each target until the operator accepts. The time counts against it only if it had already failed to serve. */
  async select(targets: readonly Target[]): Promise<void> {
    const counts = this.parts.keeper.standing !== 'registered';
    for (const target of targets) {
      if (this.parts.loop.isStopping()) return;
      if (counts) await this.failTurnsDuring(this.tryTarget(target));
      else await this.tryTarget(target, 'the modem is selecting its network');
      if (this.parts.keeper.standing === 'registered') return;
    }
  }

  private get nowMs(): number {
    return this.modem.session.clock.monotonicMs();
  }

  /** The turns of that time are failures only if there is no service without the lock either. */
  private async liftLock(registersByMs: number): Promise<void> {
    const { keeper } = this.parts;
    const [target] = keeper.selectionDue(null);
    if (target === undefined) return;
    if (keeper.standing === 'registered') return this.select([target]);
    const lifting = this.tryTarget(target).then((result) => (keeper.standing === 'registered' ? LOCKED_OUT : result));
    await this.failTurnsDuring(lifting, registersByMs);
  }

  /** Gives the result of the turns that fall due meanwhile. */
  private async tryTarget(target: Target, waitingReason?: string): Promise<TurnResult> {
    const { keeper, loop } = this.parts;
    keeper.selecting(target);
    if (waitingReason) loop.report({ state: 'waiting', reason: waitingReason });
    const answer = await this.modem.select(target);
    await this.look();
    if (answer === 'accepted') await this.awaitRegistration(this.nowMs + ACCEPTED_MS, waitingReason ?? null);
    if (this.parts.sim.isRefused) return REFUSED;
    return answer === 'unanswered' && keeper.standing === 'registered' ? FOUND_UNSEEN : SEARCHING;
  }

  private async awaitRegistration(
    deadlineMs: number,
    reason: string | null = 'the modem has just been set up, and is looking for its network',
  ): Promise<void> {
    const { keeper, loop } = this.parts;
    while (keeper.standing === 'none' && this.nowMs < deadlineMs && !loop.isStopping()) {
      if (reason !== null) loop.report({ state: 'waiting', reason });
      await sleep(this.modem.session.clock, REGISTRATION_POLL_MS);
      await this.look();
    }
  }

  /** A selection can take minutes. The turns that fall due meanwhile are failures, once the modem proves to be alive. */
  private async failTurnsDuring(selection: Promise<TurnResult>, fromMs = 0): Promise<void> {
    const { loop, gate, turns } = this.parts;
    const search: { result?: TurnResult; fault?: Error } = {};
    void selection
      .then(
        (result) => (search.result = result),
        (error: unknown) => {
          search.fault = error as Error;
          search.result = { reason: 'equipment', detail: search.fault.message };
        },
      )
      .finally(() => loop.nap.wake());

    while (!search.result && !loop.isStopping() && this.nowMs < fromMs) await loop.nap.wait(fromMs - this.nowMs);
    const held: Turn[] = [];
    while (!search.result && !loop.isStopping()) {
      const kind = await gate.awaitDue();
      const turn = kind && (await turns.take(kind, this.modem.identity.imei));
      if (turn) held.push(turn);
    }
    for (const turn of held) await turns.finish(turn, search.result ?? { reason: 'interrupted' });
    if (search.fault) throw search.fault;
  }
}
