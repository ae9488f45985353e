import type { ModemConfig, UnitConfig } from '../config/unit.ts';
import type { Board } from '../hal/board.ts';
import type { Calendar } from '../hal/calendar.ts';
import { every, type Cancel, type Clock } from '../hal/clock.ts';
import type { Gpio } from '../hal/gpio/gpio.ts';
import { Gps } from '../hal/gps/gpsd.ts';
import type { Fix } from '../hal/gps/tracker.ts';
import type { OpenLink } from '../hal/link.ts';
import { unitActions } from './control/actions.ts';
import { Commands } from './control/commands.ts';
import { Cycle } from './cycle/cycle.ts';
import type { Activity } from './cycle/due.ts';
import { DayKeeper } from './day.ts';
import { Discretion } from './discretion.ts';
import { Alarms } from './health/alarms.ts';
import { checkDelivery } from './health/delivery-alarms.ts';
import { Housekeeper } from './health/housekeeper.ts';
import { InstallationWatch } from './health/installation.ts';
import { Pins, type Mood } from './health/pins.ts';
import { Sensors } from './health/sensors.ts';
import { describeGps, unitActivity } from './health/status.ts';
import { Journal } from './journal.ts';
import type { Log } from './log.ts';
import type { Status } from './messages/status.ts';
import { closingMinute, isAfterHours } from './protocol/hours.ts';
import { advanceMotion, UNKNOWN_MOTION } from './protocol/stop.ts';
import { RoughTime } from './rough-time.ts';
import type { KeyFile } from './seals/key-file.ts';
import { Sealer } from './seals/sealer.ts';
import { settingsInForce, type SettingsInForce } from './settings.ts';
import { Catalogue } from './store/catalogue.ts';
import { backlogOf } from './store/ledger.ts';
import type { Medium } from './store/medium.ts';
import { Store } from './store/store.ts';
import { Comparison } from './uplink/comparison.ts';
import { Outbox } from './uplink/outbox.ts';
import type { Transport } from './uplink/transport.ts';
import { Uplink } from './uplink/uplink.ts';

/** Everything outside the agent. With simulated parts, the same agent runs a day in seconds. */
export interface UnitParts {
  readonly config: UnitConfig;
  readonly version: string;
  /** Random, in hexadecimal. */
  readonly stream: string;
  readonly clock: Clock;
  readonly calendar: Calendar;
  readonly log: Log;
  readonly recentLog: () => string[];
  readonly medium: Medium;
  readonly keyFile: KeyFile;
  readonly transport: Transport | null;
  readonly modemLink: (modem: ModemConfig) => OpenLink;
  readonly gpsLink: OpenLink;
  readonly gpio: Gpio;
  readonly board: Board;
  /** The agent wants to be stopped, and started again by whoever runs it. An error is a bug of its own. */
  readonly onExit: (why: string | Error) => void;
}

const HEALTH_MS = 5_000;
// Longer than a cycle's longest step: a calibration call, then a hang-up or a network selection at their worst.
const STALLED_MS = 600_000;
const CHORES_AFTER_HOURS_MINUTES = 5;

/** The agent: it wires the parts together, starts them and stops them. */
export class Unit {
  readonly store: Store;
  readonly journal: Journal;

  private readonly clock: Clock;
  private readonly gps: Gps;
  private readonly discretion: Discretion;
  private readonly alarms: Alarms;
  private readonly settings: () => SettingsInForce;
  private readonly days: DayKeeper;
  private readonly housekeeper: Housekeeper;
  private readonly sealer: Sealer;
  private readonly sensors: Sensors;
  private readonly installation: InstallationWatch;
  private readonly pins: Pins;
  private readonly cycles: readonly Cycle[];
  private readonly outbox: Outbox;
  private readonly commands: Commands;
  private readonly uplink: Uplink | null;
  private readonly timers: Cancel[] = [];
  private readonly startMs: number;
  private currentMotion = UNKNOWN_MOTION;
  private stoppedBecause: string | null = null;

  constructor(private readonly parts: UnitParts) {
    const { config, clock, log, medium, transport, stream } = parts;
    const utcMs = (): number | null => this.gps.utcMs();
    const settings = (this.settings = settingsInForce(config.settings, () => this.journal.memory.settings));
    this.clock = clock;
    this.startMs = clock.monotonicMs();
    this.gps = new Gps(clock, parts.gpsLink, (fix) => this.onFix(fix));
    const discretion = (this.discretion = new Discretion({
      tracksOutsideHours: config.tracksOutsideHours ?? false,
      timezone: config.timezone,
      hours: () => settings().hours,
      utcMs: (atMs) => this.gps.utcMs(atMs),
    }));
    const store = (this.store = new Store(medium, (damage) => this.housekeeper.noteDamage(damage)));
    const catalogue = new Catalogue(store, config.timezone);
    const journal = (this.journal = new Journal(stream, store, clock, utcMs));
    const roughTime = new RoughTime({ clock, gps: this.gps, journal, isStopped: () => this.stoppedBecause !== null });
    const alarms = (this.alarms = new Alarms(journal, log, roughTime.nowUtcMs));
    const days = (this.days = new DayKeeper(journal, () => discretion.odometerM));
    this.sealer = new Sealer({ clock, log, store, journal, keyFile: parts.keyFile });
    this.sensors = new Sensors(clock, alarms, this.gps, parts.board);
    this.installation = new InstallationWatch(alarms, config, parts.board);
    this.pins = new Pins(config, parts.gpio, clock, alarms);
    this.cycles = config.modems.map(
      (modem) =>
        new Cycle({
          config: modem,
          openLink: parts.modemLink(modem),
          powerKey: this.pins.powerKey(modem),
          clock,
          log,
          gps: this.gps,
          discretion,
          journal,
          alarms,
          timezone: config.timezone,
          settings,
          motion: () => this.currentMotion,
          hold: () => this.hold(),
          onRest: () => this.onRest(),
          onUnderVoltage: () => this.sensors.sawUnderVoltage(),
        }),
    );
    this.housekeeper = new Housekeeper({
      config,
      clock,
      medium,
      store,
      catalogue,
      journal,
      alarms,
      days,
      utcMs,
      isDayOver: () => isAfterHours(utcMs() ?? 0, settings().hours, config.timezone),
      onOpened: () => this.commands.resume(),
      onAbsenceNamed: () => this.sealer.hurry(),
    });

    const outbox = (this.outbox = new Outbox({
      unit: config.id,
      confirm: config.uplink?.confirm ?? 'backend',
      clock,
      store,
      settings,
    }));
    const actions = unitActions({
      clock,
      store,
      timezone: config.timezone,
      cycles: this.cycles,
      recentLog: parts.recentLog,
      flush: () => outbox.flush(),
      restartAgent: () => parts.onExit('a restart-agent command'),
    });
    this.commands = new Commands(journal, log, actions, roughTime, (reply) => this.uplink?.reply(reply));
    this.uplink =
      transport &&
      new Uplink({
        clock,
        log,
        transport,
        outbox,
        comparison: new Comparison({ clock, store, catalogue, journal, flush: () => outbox.flush() }),
        status: () => this.status(),
        settings,
        maySend: () => this.maySend(),
        onCommand: (payload) => this.commands.receive(payload),
        onReplied: (reply) => this.commands.markReplied(reply),
        jitter: parseInt(stream.slice(0, 2), 16) / 256,
      });
  }

  /** Rejects with an InputError, before any port is opened, if the store is not this agent's to use. */
  async start(): Promise<void> {
    const { config, version, calendar, onExit } = this.parts;
    void this.journal.event(
      'start',
      { version, operators: config.modems.map(({ operator }) => operator) },
      this.sealer.begin,
    );
    await this.housekeeper.start();
    this.sealer.check();
    await this.pins.start(
      () => this.mood(),
      () => onExit('the ignition'),
    );
    this.gps.start();
    this.sensors.start();
    for (const part of [...this.cycles, this.uplink]) part?.start().catch((error: unknown) => onExit(error as Error));
    this.timers.push(
      every(this.clock, HEALTH_MS, () => this.checkHealth()),
      calendar(closingMinute(this.settings().hours) + CHORES_AFTER_HOURS_MINUTES, config.timezone, () =>
        this.housekeeper.askForChores(),
      ),
    );
  }

  /** Ends the calls, stores their records, sends what the link allows, and closes everything. */
  async stop(why: string): Promise<void> {
    for (const cancel of this.timers.splice(0)) cancel();
    this.commands.leaveToNextStart();
    await Promise.all(this.cycles.map((cycle) => cycle.stop()));
    this.stoppedBecause = why;
    await this.housekeeper.stop();
    await this.journal.event('stop', { reason: why });
    await this.sealer.finish();
    await this.uplink?.stop();
    await this.gps.stop();
    this.sensors.stop();
    this.pins.stop();
    await this.journal.flush();
    await this.store.close();
  }

  isProgressing(): boolean {
    return this.cycles.every(({ progressMs }) => this.clock.monotonicMs() - progressMs < STALLED_MS);
  }

  status(): Status {
    const { config, version, stream } = this.parts;
    const { hours, ...settings } = this.settings();
    const utcMs = this.gps.utcMs();
    return {
      v: 1,
      unit: config.id,
      version,
      stream,
      time: utcMs === null ? null : new Date(utcMs).toISOString(),
      uptimeS: Math.round((this.clock.monotonicMs() - this.startMs) / 1000),
      ...this.activity(),
      ...describeGps(this.gps, this.clock.monotonicMs(), this.discretion),
      modems: this.cycles.map((cycle) => cycle.status()),
      today: this.days.today,
      backlog: backlogOf(this.store.ledger),
      uplink: this.uplink?.state ?? { state: 'off', reason: 'the config has no [mqtt] section, so the unit only logs' },
      disk: { freeMb: this.housekeeper.freeMb },
      alarms: this.alarms.list(),
      ...(this.sealer.fingerprint !== null && { key: this.sealer.fingerprint }),
      settings,
    };
  }

  private hold(): Activity | null {
    if (this.stoppedBecause !== null) return { state: 'stopped', reason: `stopped by ${this.stoppedBecause}` };
    if (this.journal.memory.paused) return { state: 'paused', reason: 'paused by a command' };
    const reason = this.pins.ignitionOn ? this.housekeeper.hold : 'the ignition is off';
    return reason === null ? null : { state: 'waiting', reason };
  }

  private onRest(): void {
    if (this.parts.config.uplink?.sharesModem) this.uplink?.wake();
  }

  private activity(): Activity {
    return this.hold() ?? unitActivity(this.cycles.map(({ activity }) => activity));
  }

  private mood(): Mood {
    if (this.alarms.list().length > 0) return 'alarm';
    return this.activity().state === 'measuring' ? 'measuring' : 'idle';
  }

  private onFix(fix: Fix): void {
    this.discretion.onFix(fix);
    // The first fix brings the date, and with it any chores that the unit has missed.
    if (this.currentMotion === UNKNOWN_MOTION) this.housekeeper.wake();
    this.currentMotion = advanceMotion(this.currentMotion, fix);
  }

  private checkHealth(): void {
    this.sensors.check();
    this.installation.check(this.gps.utcMs());
    this.sealer.check();
    if (this.housekeeper.hold !== null) this.housekeeper.wake();
    if (this.uplink) checkDelivery(this.alarms, this.outbox, this.uplink);
  }

  private maySend(): boolean {
    // Started again after the ignition went off, the unit has said goodbye and is about to lose its power.
    if (!this.pins.ignitionOn) return false;
    return !this.cycles.some((cycle) => cycle.name === this.parts.config.uplink?.sharesModem && cycle.needsQuiet());
  }
}
