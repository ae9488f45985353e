import type { ModemConfig } from '../../config/unit.ts';
import { Nap, sleep } from '../../hal/clock.ts';
import type { OpenLink } from '../../hal/link.ts';
import { standard } from '../../hal/modem/dialects/standard.ts';
import { ModemFault } from '../../hal/modem/fault.ts';
import type { Modem } from '../../hal/modem/modem.ts';
import type { RecoveryStep } from '../../hal/modem/recovery.ts';
import { ModemSupervisor } from '../../hal/modem/supervisor.ts';
import { CallWatch } from '../health/call-watch.ts';
import type { ModemStatus } from '../messages/status.ts';
import type { CycleContext } from './context.ts';
import type { CycleState } from './cycle-state.ts';
import type { Activity } from './gate.ts';
import { Measuring } from './measuring.ts';
import { NetworkKeeper } from './network-keeper.ts';
import { rememberedPin } from './sim-memory.ts';
import { Turns, type Finished } from './turns.ts';

const STORE_POLL_MS = 500;
// Then the port is closed under the call, and the next start ends it.
const HANG_UP_AT_STOP_MS = 5_000;

/** One modem's life in the unit: brought up, measuring, failed, brought up again. It waits for no other modem. */
export class Cycle implements CycleState {
  readonly turns: Turns;
  readonly keeper: NetworkKeeper;
  readonly nap: Nap;
  readonly supervisor: ModemSupervisor;
  stopping = false;
  onAir = false;
  activity: Activity = { state: 'waiting', reason: 'the modem is being set up' };
  /** When it last went round a loop. Waiting for the hours or for a device counts. */
  progressMs: number;

  private readonly background = new Set<Promise<void>>();
  private readonly watch: CallWatch;
  private modem: Modem | null = null;
  private lastCall: Finished | null = null;
  private running: Promise<void> = Promise.resolve();

  constructor(
    readonly context: CycleContext,
    readonly config: ModemConfig,
    openLink: OpenLink,
    powerKey?: () => Promise<void>,
  ) {
    const { clock, journal, alarms } = context;
    this.progressMs = clock.monotonicMs();
    this.nap = new Nap(clock);
    this.keeper = new NetworkKeeper(clock, config);
    this.watch = new CallWatch(alarms, config.name);
    this.turns = new Turns(context, config, (record) => this.finished(record));
    this.supervisor = new ModemSupervisor({
      clock,
      openLink,
      powerKey,
      settings: { rat: config.rat, dialect: config.dialect, pin: rememberedPin(journal, config) },
      onRecovery: (fault, step) => this.recovering(fault, step),
      onUnderVoltage: () => context.onUnderVoltage(),
    });
  }

  /** Resolves when it has stopped. Rejects only on a bug. */
  start(): Promise<void> {
    return (this.running = this.run());
  }

  async stop(): Promise<void> {
    this.stopping = true;
    this.nap.wake();
    const closePort = (): void => void this.supervisor.stop();
    const cancel = this.context.clock.after(this.onAir ? HANG_UP_AT_STOP_MS : 0, closePort);
    await this.running.catch(() => undefined);
    cancel();
    await Promise.all([this.supervisor.stop(), ...this.background]);
    this.activity = { state: 'stopped', reason: 'the agent has stopped' };
  }

  get isResetWanted(): boolean {
    return this.supervisor.hasRequest;
  }

  reset(step: RecoveryStep): Promise<void> {
    this.context.log.info({ modem: this.config.name, step }, 'resetting the modem');
    void this.context.journal.event('modem', { operator: this.config.name, step });
    const tried = this.supervisor.request(step);
    this.nap.wake();
    return tried;
  }

  report(activity: Activity): void {
    this.activity = activity;
    this.progressMs = this.context.clock.monotonicMs();
  }

  inBackground(work: Promise<void>): void {
    this.background.add(work);
    void work.finally(() => this.background.delete(work));
  }

  status(): ModemStatus {
    const { modem, lastCall, keeper } = this;
    return {
      operator: this.config.name,
      ...this.activity,
      model: modem?.identity.model ?? null,
      dialect: modem?.dialect.name ?? null,
      imei: modem?.identity.imei ?? null,
      service: keeper.standing,
      rat: keeper.network?.rat ?? null,
      plmn: keeper.network?.plmn ?? null,
      levelDbm: lastCall?.levelDbm ?? null,
      lastCall: lastCall && { time: lastCall.time, outcome: lastCall.outcome, reason: lastCall.reason },
    };
  }

  private async run(): Promise<void> {
    const { clock, journal } = this.context;
    // The store remembers refused PINs and the last dial.
    while (!journal.isOpen && !this.stopping) {
      this.report({ state: 'waiting', reason: journal.fault ?? 'the store is opening' });
      await sleep(clock, STORE_POLL_MS);
    }
    for (let fault: ModemFault | null = null; !this.stopping;) {
      if (this.isResetWanted) this.report({ state: 'waiting', reason: 'the modem is being reset' });
      const modem = await this.supervisor.bringUp(fault);
      if (!modem) return;
      fault = await this.measure(modem);
      this.keeper.forget();
    }
  }

  private async measure(modem: Modem): Promise<ModemFault | null> {
    const isNew = modem.identity.imei !== this.modem?.identity.imei;
    this.modem = modem;
    if (isNew) this.introduce(modem);
    try {
      await new Measuring(this, modem).run(() => this.clearFault());
      return null;
    } catch (error) {
      if (error instanceof ModemFault) return error;
      throw error;
    }
  }

  private introduce({ identity: { imsi, ...identity }, dialect }: Modem): void {
    const { log, journal } = this.context;
    const fields = { operator: this.config.name, ...identity, dialect: dialect.name };
    void journal.event('modem', fields);
    if (dialect !== standard || this.config.dialect) log.info(fields, 'the modem is set up');
    else log.warn(fields, 'unknown modem: using the plain 3GPP fallback, which sees the serving cell only');
  }

  private clearFault(): void {
    for (const code of ['modem', 'sim'] as const) this.context.alarms.set(code, null, this.config.name);
  }

  private recovering(fault: ModemFault, step: RecoveryStep): void {
    const { name } = this.config;
    const reason = `modem ${name}: ${fault.message}`;
    this.report({ state: 'waiting', reason });
    // A modem that can tell what is wrong with its SIM is itself well again.
    const isSim = fault.kind === 'sim' || fault.kind === 'sim-locked';
    this.context.alarms.set('modem', isSim ? null : reason, name);
    if (isSim) this.context.alarms.set('sim', reason, name);
    this.context.log.debug({ modem: name, step }, fault.message);
  }

  private finished(record: Finished): void {
    this.lastCall = record;
    this.watch.see(record);
    this.context.log.debug({ modem: this.config.name, reason: record.reason, levelDbm: record.levelDbm }, record.kind);
  }
}
