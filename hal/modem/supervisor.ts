import { Nap, type Clock } from '../clock.ts';
import { messageOf } from '../errors.ts';
import type { OpenLink } from '../link.ts';
import { AtChannel } from './at-channel.ts';
import { STANDARD, type Dialect } from './dialect.ts';
import { ModemFault } from './fault.ts';
import type { Modem } from './modem.ts';
import { resetRadio } from './radio.ts';
import { nextRecovery, type RecoveryStep } from './recovery.ts';
import { Session } from './session.ts';
import { identify, setUp, type ModemSettings } from './setup.ts';
import { Trace } from './trace.ts';

export interface SupervisorOptions {
  readonly clock: Clock;
  readonly openLink: OpenLink;
  readonly settings: ModemSettings;
  /** Pulses the power key. */
  readonly powerKey?: (() => Promise<void>) | undefined;
  /** Called before each step, with the fault that it answers. */
  readonly onRecovery: (fault: ModemFault, step: RecoveryStep) => void;
  readonly onUnderVoltage: () => void;
}

// A SIM7600 answers about 14 s after it starts.
const BOOT_MS = 20_000;
// A modem that fails again sooner than this has not recovered, and gets the next step rather than the first.
const RECOVERED_MS = 120_000;
const TRACE_LINES = 300;

/** Owns one modem's port, and brings the modem back from any fault. */
export class ModemSupervisor {
  readonly trace: Trace;

  private readonly nap: Nap;
  private channel: AtChannel | null = null;
  private dialect: Dialect | undefined;
  private readonly failures = new Map<string, number>();
  private readyMs = -Infinity;
  private stopped = false;

  constructor(private readonly options: SupervisorOptions) {
    this.nap = new Nap(options.clock);
    this.trace = new Trace(() => options.clock.monotonicMs(), TRACE_LINES);
  }

  /** Resolves with a modem that is set up and has no call, or with null once stopped. `first` is a step asked for. */
  async bringUp(fault: ModemFault | null, first?: RecoveryStep): Promise<Modem | null> {
    const { clock, powerKey, onRecovery } = this.options;
    if (clock.monotonicMs() - this.readyMs > RECOVERED_MS) this.failures.clear();
    let justStarted = false;
    for (let step = first; ; step = undefined) {
      if (fault && !step) {
        const failures = this.failures.get(fault.kind) ?? 0;
        this.failures.set(fault.kind, failures + 1);
        const next = nextRecovery(fault.kind, failures, powerKey !== undefined);
        onRecovery(fault, (step = next.step));
        if (!this.stopped) await this.nap.wait(next.delayMs);
      }
      // Whatever was wrong, the modem may have started again meanwhile.
      justStarted ||= step !== undefined;
      try {
        const modem = await this.attempt(step ?? 'resynchronise');
        modem.session.justStarted ||= justStarted;
        this.readyMs = clock.monotonicMs();
        return modem;
      } catch (error) {
        if (this.stopped) return null;
        fault = error instanceof ModemFault ? error : new ModemFault('setup', messageOf(error));
      }
    }
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.nap.wake();
    await this.closePort();
  }

  private async attempt(step: RecoveryStep): Promise<Modem> {
    const { settings, powerKey } = this.options;
    if (step === 'reopen') await this.closePort();
    if (step === 'reset-radio') await resetRadio(await this.newSession());
    if (step === 'restart' || step === 'power-key') {
      if (step === 'power-key') await (this.stopped ? undefined : powerKey?.());
      // It may go down before it answers, or not answer because it is hung.
      else await (await this.newSession()).ask((this.dialect ?? STANDARD).restart).catch(() => undefined);
      // While the port is held, a USB modem comes back under another name.
      await this.closePort();
      if (!this.stopped) await this.nap.wait(BOOT_MS);
    }
    const session = await this.newSession();
    const found = await identify(session, settings.dialect);
    this.dialect = found.dialect;
    const modem = await setUp(session, settings, found);
    if (!(await modem.line.isFree())) await modem.line.hangUp();
    return modem;
  }

  private async newSession(): Promise<Session> {
    const { clock, openLink, onUnderVoltage } = this.options;
    if (!this.channel?.isOpen && !this.stopped) {
      await this.closePort();
      this.channel = await AtChannel.open(openLink, clock, this.trace.add).catch((error: unknown) => {
        throw new ModemFault('port', messageOf(error));
      });
    }
    if (this.stopped) await this.closePort();
    if (!this.channel) throw new ModemFault('port', 'the unit is stopping');
    return new Session(this.channel, clock, onUnderVoltage);
  }

  private async closePort(): Promise<void> {
    const { channel } = this;
    this.channel = null;
    await channel?.close();
  }
}
