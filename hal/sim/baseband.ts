import type { Cancel, Clock } from '../clock.ts';
import type { Rat } from '../modem/cells.ts';
import type { Air, AirCell, Fate } from './air.ts';
import type { RadioView } from './cell-replies.ts';
import type { Stage } from './families.ts';

/** What really happened to one dial. Times are monotonic. */
export interface Dial {
  readonly atMs: number;
  readonly number: string;
  /** The network that carried it. Null with no service. */
  readonly plmn: string | null;
  readonly fate: Fate;
  releasedMs: number | null;
}

const REGISTRATION_MS = 8_000;
const NO_SERVICE_MS = 300;
const NORMAL_CLEARING = 16;

/** A simulated modem's radio side: registration and one call, with no notion of AT commands. */
export class Baseband {
  ratLock: Rat | 'auto' = 'auto';
  lockedPlmn: string | null = null;
  /** How long it stays out of idle mode after a call. */
  lingerMs = 800;
  call: { readonly dial: Dial; stage: Stage } | null = null;
  lastCause: number | null = null;
  onDial: (dial: Dial) => void = () => undefined;

  private attachedFromMs = -Infinity;
  private releasedMs = -Infinity;
  private lastGood: AirCell | undefined;
  private timers: Cancel[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly air: Air,
    private readonly rats: readonly Rat[],
    /** `cause` comes with an end that the network made: null if there was no network. */
    private readonly onStage: (stage: Stage, number: string, cause?: number | null) => void,
  ) {}

  attach(): void {
    this.attachedFromMs = this.clock.monotonicMs() + REGISTRATION_MS;
  }

  /** Ends any call without a word. */
  detach(): void {
    this.attachedFromMs = Infinity;
    this.lastGood = undefined;
    this.clear();
  }

  view(): RadioView {
    const nowMs = this.clock.monotonicMs();
    const usable = ({ rat }: AirCell): boolean =>
      this.rats.includes(rat) && (this.ratLock === 'auto' || rat === this.ratLock);
    const cells = nowMs < this.attachedFromMs ? [] : this.air.cells(nowMs).filter(usable);
    const allowed = cells.filter(({ admits, plmn }) => admits !== 'emergency' && (this.lockedPlmn ?? plmn) === plmn);
    // Home before roaming, then the newest technology. The serving cell is the first of those that the air lists.
    const rank = ({ admits, rat }: AirCell): number => (admits === 'home' ? 0 : 10) + this.rats.indexOf(rat);
    const [registered] = allowed.toSorted((a, b) => rank(a) - rank(b));
    const serving = registered ?? cells[0];
    this.lastGood = registered ?? this.lastGood;
    const isConnected = this.call !== null || nowMs - this.releasedMs < this.lingerMs;
    return {
      state: registered ? (isConnected ? 'connected' : 'idle') : serving ? 'limited' : 'searching',
      serving,
      neighbours: cells
        .filter((cell) => cell !== serving && cell.plmn === serving?.plmn && cell.rat === serving.rat)
        .slice(0, 6),
      lastGood: this.lastGood,
    };
  }

  registeredCell(): AirCell | undefined {
    const { state, serving } = this.view();
    return state === 'idle' || state === 'connected' ? serving : undefined;
  }

  dial(number: string): void {
    const plmn = this.registeredCell()?.plmn ?? null;
    const fate = plmn === null ? {} : this.air.fate(number);
    const dial: Dial = { atMs: this.clock.monotonicMs(), number, plmn, fate, releasedMs: null };
    const call = (this.call = { dial, stage: 'dialing' as Stage });
    const at = (atMs: number | undefined, action: () => void): void => {
      if (atMs !== undefined) this.timers.push(this.clock.after(atMs, action));
    };
    this.onDial(dial);
    this.onStage('dialing', number);
    at(fate.ringMs, () => this.onStage((call.stage = 'alerting'), number));
    at(fate.answerMs, () => this.onStage((call.stage = 'active'), number));
    at(plmn === null ? NO_SERVICE_MS : fate.clear?.atMs, () => {
      this.clear();
      // With no network there is no cause, and the report keeps that of an earlier call.
      this.lastCause = fate.clear?.cause ?? this.lastCause;
      this.onStage('ended', number, fate.clear?.cause ?? null);
    });
  }

  hangUp(): void {
    const number = this.call?.dial.number;
    if (number === undefined) return;
    this.clear();
    this.lastCause = NORMAL_CLEARING;
    this.onStage('ended', number);
  }

  private clear(): void {
    for (const cancel of this.timers.splice(0)) cancel();
    if (this.call) this.call.dial.releasedMs = this.releasedMs = this.clock.monotonicMs();
    this.call = null;
  }
}
