import type { ModemConfig } from '../../config/unit.ts';
import { Nap, sleep, type Clock } from '../../hal/clock.ts';
import type { Gps } from '../../hal/gps/gpsd.ts';
import type { OpenLink } from '../../hal/link.ts';
import { standard } from '../../hal/modem/dialects/standard.ts';
import { ModemFault } from '../../hal/modem/fault.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { RecoveryStep } from '../../hal/modem/recovery.ts';
import { ModemSupervisor } from '../../hal/modem/supervisor.ts';
import type { Discretion } from '../discretion.ts';
import type { Alarms } from '../health/alarms.ts';
import { CallWatch } from '../health/call-watch.ts';
import type { Journal } from '../journal.ts';
import type { Log } from '../log.ts';
import type { ModemStatus } from '../messages/status.ts';
import type { Motion } from '../protocol/stop.ts';
import type { SettingsInForce } from '../settings.ts';
import type { Activity } from './due.ts';
import { Gate } from './gate.ts';
import type { Loop } from './loop.ts';
import { Measuring, type MeasuringParts } from './measuring.ts';
import { NetworkKeeper } from './network-keeper.ts';
import { Pace } from './pace.ts';
import { rememberedPin } from './sim-memory.ts';
import { Stay } from './stay.ts';
import { StopCounter } from './stop-counter.ts';
import type { TurnRecord } from './turn-record.ts';
import { Turns } from './turns.ts';

export interface CycleParts {
  readonly config: ModemConfig;
  readonly openLink: OpenLink;
  readonly powerKey: (() => Promise<void>) | undefined;
  readonly clock: Clock;
  readonly log: Log;
  readonly gps: Gps;
  readonly discretion: Pick<Discretion, 'odometerAt' | 'modemLine'>;
  readonly journal: Journal;
  readonly alarms: Pick<Alarms, 'set'>;
  readonly timezone: string;
  readonly settings: () => SettingsInForce;
  readonly motion: () => Motion;
  /** A reason of the whole unit's not to measure. */
  readonly hold: () => Activity | null;
  /** A level has been read, and the modem is left alone until the next dial. */
  readonly onRest: () => void;
  readonly onUnderVoltage: () => void;
}

const STORE_POLL_MS = 500;
// Then the port is closed under the call, and the next start ends it.
const HANG_UP_AT_STOP_MS = 5_000;
// A modem that also carries the data link needs this long to be idle again before the next dial.
const QUIET_BEFORE_DIAL_MS = 1_500;

/** One modem's life in the unit: brought up, measuring, failed, brought up again. It waits for no other modem. */
export class Cycle {
  readonly name: string;
  activity: Activity = { state: 'waiting', reason: 'the modem is being set up' };
  /** When it last went round a loop. Waiting for the hours or for a device counts. */
  progressMs: number;

  private readonly loop: Loop;
  private readonly supervisor: ModemSupervisor;
  private readonly watch: CallWatch;
  /** These outlive a fault of the modem. */
  private readonly measuring: MeasuringParts;
  private readonly background = new Set<Promise<void>>();
  private stopping = false;
  private isOnAir = false;
  private modem: Modem | null = null;
  private lastCall: TurnRecord | null = null;
  private running: Promise<void> = Promise.resolve();

  constructor(private readonly parts: CycleParts) {
    const { config, openLink, powerKey, clock, journal, alarms, onUnderVoltage } = parts;
    this.name = config.name;
    this.progressMs = clock.monotonicMs();
    this.loop = { nap: new Nap(clock), isStopping: () => this.stopping, report: (activity) => this.report(activity) };
    this.watch = new CallWatch(alarms, config);
    this.measuring = this.wireMeasuring();
    this.supervisor = new ModemSupervisor({
      clock,
      openLink,
      powerKey,
      settings: { rat: config.rat, dialect: config.dialect, gps: config.gps, pin: rememberedPin(journal, config) },
      onRecovery: (fault, step) => this.recovering(fault, step),
      onUnderVoltage,
    });
  }

  /** Resolves when it has stopped. Rejects only on a bug. */
  start(): Promise<void> {
    return (this.running = this.run());
  }

  async stop(): Promise<void> {
    this.stopping = true;
    this.loop.nap.wake();
    const closePort = (): void => void this.supervisor.stop();
    const cancel = this.parts.clock.after(this.isOnAir ? HANG_UP_AT_STOP_MS : 0, closePort);
    await this.running.catch(() => undefined);
    cancel();
    await Promise.all([this.supervisor.stop(), ...this.background]);
    this.activity = { state: 'stopped', reason: 'the agent has stopped' };
  }

  /** Resets the modem between two calls. Settles once that has been tried. */
  reset(step: RecoveryStep): Promise<void> {
    this.parts.log.info({ modem: this.name, step }, 'resetting the modem');
    void this.parts.journal.event('modem', { operator: this.name, step });
    const tried = this.supervisor.request(step);
    this.loop.nap.wake();
    return tried;
  }

  /** Whether data through this modem would now disturb a call or its level. */
  needsQuiet(): boolean {
    const { gate, pace } = this.measuring;
    const isDialNear = 'kind' in gate.due() && pace.nextMs - this.parts.clock.monotonicMs() < QUIET_BEFORE_DIAL_MS;
    return this.isOnAir || (isDialNear && this.activity.state !== 'waiting');
  }

  trace(): string[] {
    return this.supervisor.trace.lines(this.parts.discretion.modemLine);
  }

  status(): ModemStatus {
    const { modem, lastCall } = this;
    const { keeper } = this.measuring;
    const rat = keeper.network?.rat ?? null;
    return {
      operator: this.name,
      ...this.activity,
      model: modem?.identity.model ?? null,
      dialect: modem?.dialect.name ?? null,
      imei: modem?.identity.imei ?? null,
      service: keeper.standing,
      rat: rat === 'nr' ? null : rat,
      plmn: keeper.network?.plmn ?? null,
      levelDbm: lastCall?.levelDbm ?? null,
      lastCall: lastCall && { time: lastCall.time, outcome: lastCall.outcome, reason: lastCall.reason },
    };
  }

  private wireMeasuring(): MeasuringParts {
    const { loop } = this;
    const { config, clock, gps, journal, timezone, settings, motion, hold, onRest } = this.parts;
    const lastTurn = () => journal.memory.turns[config.name];
    const pace = new Pace({ clock, utcMs: () => gps.utcMs(), storedDialUtcMs: () => lastTurn()?.dialUtcMs });
    const stops = new StopCounter({ timezone, motion, stored: () => lastTurn()?.stop });
    const hasAnswerLine = Boolean(config.answerNumber);
    const gate = new Gate({ clock, gps, timezone, settings, motion, hold, hasAnswerLine, pace, stops, loop });
    const onRecord = (record: TurnRecord): void => this.recorded(record);
    return {
      config,
      journal,
      loop,
      gate,
      pace,
      turns: new Turns({ clock, journal, config, gate, pace, stops, onRecord, odometer: this.parts.discretion }),
      keeper: new NetworkKeeper(clock, config),
      watchStay: (stop) => new Stay({ clock, gps, motion }, stop),
      isResetWanted: () => this.supervisor.hasRequest,
      resetRadio: () => void this.reset('reset-radio').catch(() => undefined),
      onAir: (isOnAir) => {
        this.isOnAir = isOnAir;
        if (!isOnAir) onRest();
      },
      inBackground: (work) => {
        this.background.add(work);
        void work.finally(() => this.background.delete(work));
      },
    };
  }

  private report(activity: Activity): void {
    this.activity = activity;
    this.progressMs = this.parts.clock.monotonicMs();
  }

  private async run(): Promise<void> {
    const { clock, journal } = this.parts;
    // The store remembers refused PINs and the last dial.
    while (!journal.isOpen && !this.stopping) {
      this.report({ state: 'waiting', reason: journal.fault ?? 'the store is opening' });
      await sleep(clock, STORE_POLL_MS);
    }
    for (let fault: ModemFault | null = null; !this.stopping;) {
      if (this.supervisor.hasRequest) this.report({ state: 'waiting', reason: 'the modem is being reset' });
      const modem = await this.supervisor.bringUp(fault);
      if (!modem) return;
      fault = await this.measure(modem);
      this.measuring.keeper.forget();
    }
  }

  private async measure(modem: Modem): Promise<ModemFault | null> {
    const isNew = modem.identity.imei !== this.modem?.identity.imei;
    this.modem = modem;
    if (isNew) this.introduce(modem);
    try {
      await new Measuring(this.measuring, modem).run(this.supervisor.registersByMs, () => this.clearFault(modem));
      return null;
    } catch (error) {
      if (error instanceof ModemFault) return error;
      throw error;
    }
  }

  private introduce({ identity: { imsi, ...identity }, dialect, warnings }: Modem): void {
    const { log, journal } = this.parts;
    const fields = { operator: this.name, ...identity, dialect: dialect.name };
    void journal.event('modem', { ...fields, ...(warnings.length > 0 && { warnings: [...warnings] }) });
    for (const warning of warnings) log.warn({ modem: this.name }, warning);
    if (dialect !== standard || this.parts.config.dialect) log.info(fields, 'the modem is set up');
    else log.warn(fields, 'unknown modem: using the plain 3GPP fallback, which sees the serving cell only');
  }

  /** A lock that it refuses stays an alarm: the map that is audited may be of that one technology. */
  private clearFault({ refusedLock }: Modem): void {
    const { name } = this;
    this.parts.alarms.set('modem', refusedLock && `modem ${name}: ${refusedLock}`, name);
    this.parts.alarms.set('sim', null, name);
  }

  private recovering(fault: ModemFault, step: RecoveryStep): void {
    const { name } = this;
    const reason = `modem ${name}: ${fault.message}`;
    this.report({ state: 'waiting', reason });
    // A modem that can tell what is wrong with its SIM is itself well again.
    const isSim = fault.kind === 'sim' || fault.kind === 'sim-locked';
    this.parts.alarms.set('modem', isSim ? null : reason, name);
    if (isSim) this.parts.alarms.set('sim', reason, name);
    this.parts.log.debug({ modem: name, step }, fault.message);
  }

  private recorded(record: TurnRecord): void {
    this.lastCall = record;
    this.watch.see(record);
    this.parts.log.debug({ modem: this.name, reason: record.reason, levelDbm: record.levelDbm }, record.kind);
  }
}
