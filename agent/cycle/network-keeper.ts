import type { ModemConfig } from '../../config/unit.ts';
import type { Clock } from '../../hal/clock.ts';
import type { Network } from '../../hal/modem/registration.ts';
import { selectionDue, standingOf, type Standing, type Target } from '../protocol/network.ts';

const DENIED_MS = 120_000;
const RESET_EVERY_MS = 600_000;

/** Follows one modem's registration from turn to turn, and says when it needs steering. */
export class NetworkKeeper {
  network: Network | null = null;
  standing: Standing | null = null;
  /** It has been found on a foreign network, and has not been on the operator's since. */
  astray = false;
  wasEverServed = false;

  private selected: Target | undefined;
  private selectionMs = -Infinity;
  private servedSinceMs: number | null = null;
  private deniedSinceMs: number | null = null;
  private resetMs = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly config: Pick<ModemConfig, 'plmns' | 'lockOperator'>,
  ) {}

  see(network: Network): Standing {
    const nowMs = this.clock.monotonicMs();
    const standing = standingOf(network, this.config.plmns);
    this.network = network;
    this.standing = standing;
    if (standing === 'registered') this.astray = false;
    this.wasEverServed ||= standing === 'registered';
    this.servedSinceMs = standing === 'registered' ? (this.servedSinceMs ?? nowMs) : null;
    return standing;
  }

  get mayHaveInheritedLock(): boolean {
    return this.network !== null && this.network.automatic !== true && this.selected === undefined;
  }

  forget(): void {
    this.network = this.standing = this.servedSinceMs = this.deniedSinceMs = null;
  }

  selecting(target: Target): void {
    this.selected = target;
    this.selectionMs = this.clock.monotonicMs();
  }

  selectionDue(campedPlmn: string | null): Target[] {
    const nowMs = this.clock.monotonicMs();
    if (!this.network) return [];
    return selectionDue({
      network: this.network,
      plmns: this.config.plmns,
      keepLocked: this.config.lockOperator,
      selected: this.selected,
      sinceSelectionMs: nowMs - this.selectionMs,
      servedForMs: nowMs - (this.servedSinceMs ?? nowMs),
      campedPlmn,
    });
  }

  /**
   * A modem can stay "denied" long after its SIM is good again, until its radio is reset. In a white zone the rivals deny
   * it too, which is no fault: so only where the operator has refused it, and seldom.
   */
  takeDenialReset(campedPlmn: string | null, isRefused: boolean): boolean {
    const nowMs = this.clock.monotonicMs();
    const isDenied = isRefused || (this.network?.denied === true && campedPlmn === this.config.plmns[0]);
    this.deniedSinceMs = isDenied ? (this.deniedSinceMs ?? nowMs) : null;
    if (nowMs - (this.deniedSinceMs ?? nowMs) < DENIED_MS || nowMs - this.resetMs < RESET_EVERY_MS) return false;
    this.resetMs = nowMs;
    return true;
  }
}
