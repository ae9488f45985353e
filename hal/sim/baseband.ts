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
  /** How the call left. Null with no service, and `none` from a site with LTE alone on a modem without VoLTE. */
  readonly way: 'circuit' | 'fallback' | 'volte' | 'none' | null;
  /** Whether the modem had no circuit network to fall back to. */
  readonly lteOnly: boolean;
  readonly fate: Fate;
  releasedMs: number | null;
}

/** A cause of 3GPP TS 24.008, whose number has another meaning in each table. */
export interface Cause {
  readonly table: 'call' | 'mobility';
  readonly code: number;
}

const REGISTRATION_MS = 8_000;
const NO_SERVICE_MS = 300;
const NORMAL_CLEARING: Cause = { table: 'call', code: 16 };
const IMSI_UNKNOWN: Cause = { table: 'mobility', code: 2 };
export const OUT_OF_CREDIT: Fate = { clear: { atMs: 1_500, cause: 68 } };
const CLEARED_AT_ONCE: Fate = { clear: { atMs: NO_SERVICE_MS, cause: null } };

/** A simulated modem's radio side: registration and one call, with no notion of AT commands. */
export class Baseband {
  ratLock: Rat | 'auto' = 'auto';
  lockedPlmn: string | null = null;
  /** How long it stays out of idle mode after a call. */
  lingerMs = 800;
  call: { readonly dial: Dial; stage: Stage } | null = null;
  lastCause: Cause | null = null;
  /** Its own hang-up leaves the cause of an earlier call. */
  keepsCause = false;
  hasVolte = false;
  hasCredit = true;
  /** The operator refuses the SIM. */
  isSuspended = false;
  /** It has been refused, and will not ask again until its radio restarts. */
  isDenied = false;
  onDial: (dial: Dial) => void = () => undefined;

  private attachedFromMs = -Infinity;
  private releasedMs = -Infinity;
  private lastGood: AirCell | undefined;
  private timers: Cancel[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly air: Air,
    private readonly rats: readonly Rat[],
    /** `cause` comes with an end that the network made: null if it gave none. */
    private readonly onStage: (stage: Stage, number: string, cause?: number | null) => void,
  ) {}

  attach(): void {
    this.attachedFromMs = this.clock.monotonicMs() + REGISTRATION_MS;
    this.isDenied = false;
  }

  get isAttached(): boolean {
    return this.clock.monotonicMs() >= this.attachedFromMs;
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
    const [chosen] = allowed.toSorted((a, b) => rank(a) - rank(b));
    if (chosen && this.isSuspended && !this.isDenied && !this.call) {
      this.isDenied = true;
      this.lastCause = IMSI_UNKNOWN;
    }
    const registered = this.isDenied ? undefined : chosen;
    const serving = chosen ?? cells[0];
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
    const cell = this.registeredCell();
    const way = cell ? this.wayFrom(cell) : null;
    const fate =
      way === null || way === 'none' ? CLEARED_AT_ONCE : this.hasCredit ? this.air.fate(number) : OUT_OF_CREDIT;
    const [plmn, lteOnly] = [cell?.plmn ?? null, cell?.lteOnly ?? false];
    const dial: Dial = { atMs: this.clock.monotonicMs(), number, plmn, way, lteOnly, fate, releasedMs: null };
    const call = (this.call = { dial, stage: 'dialing' as Stage });
    const at = (atMs: number | undefined, action: () => void): void => {
      if (atMs !== undefined) this.timers.push(this.clock.after(atMs, action));
    };
    this.onDial(dial);
    this.onStage('dialing', number);
    at(fate.ringMs, () => this.onStage((call.stage = 'alerting'), number));
    at(fate.answerMs, () => this.onStage((call.stage = 'active'), number));
    at(fate.clear?.atMs, () => {
      this.clear();
      const code = fate.clear?.cause ?? null;
      if (code !== null) this.lastCause = { table: 'call', code };
      this.onStage('ended', number, code);
    });
  }

  hangUp(): void {
    const number = this.call?.dial.number;
    if (number === undefined) return;
    this.clear();
    if (!this.keepsCause) this.lastCause = NORMAL_CLEARING;
    this.onStage('ended', number);
  }

  private wayFrom({ rat, lteOnly }: AirCell): Dial['way'] {
    if (rat !== 'lte') return 'circuit';
    if (this.hasVolte) return 'volte';
    return lteOnly || this.ratLock === 'lte' ? 'none' : 'fallback';
  }

  private clear(): void {
    for (const cancel of this.timers.splice(0)) cancel();
    if (this.call) this.call.dial.releasedMs = this.releasedMs = this.clock.monotonicMs();
    this.call = null;
  }
}
