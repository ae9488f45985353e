import { backoffMs, Nap, type Clock } from '../clock.ts';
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
// A USB modem may take 30 s to get its port back. One that is slower still gets more time at each try.
const LATE_BOOT_MS = { first: 15_000, longest: 120_000 };
const BOOT_POLL_MS = 1_000;
// A modem that fails again sooner than this has not recovered, and gets the next step rather than the first.
const RECOVERED_MS = 120_000;
// One that is found running may have been started just before the agent was.
const REGISTRATION_MS = { justStarted: 60_000, foundRunning: 10_000 };
const TRACE_LINES = 300;

/** Owns one modem's port, and brings the modem back from any fault. */
export class ModemSupervisor {
  readonly trace: Trace;
  /** Until then, a lack of service may be that of a radio which has only just started. */
  registersByMs = -Infinity;

  private readonly nap: Nap;
  private channel: AtChannel | null = null;
  private session: Session | null = null;
  /** The radio has started since the modem was last ready. */
  private hasRestarted = false;
  private dialect: Dialect | undefined;
  private readonly failures = new Map<string, number>();
  private readonly requests: { step: RecoveryStep; resolve: () => void; reject: (fault: ModemFault) => void }[] = [];
  /** Since the modem was last ready. */
  private keyTries = 0;
  private readyMs = -Infinity;
  private stopped = false;

  constructor(private readonly options: SupervisorOptions) {
    this.nap = new Nap(options.clock);
    this.trace = new Trace(() => options.clock.monotonicMs(), TRACE_LINES);
  }

  get hasRequest(): boolean {
    return this.requests.length > 0;
  }

  /** Makes this the next step of bringing the modem up, whether or not it has failed. Settles once it has been tried. */
  request(step: RecoveryStep): Promise<void> {
    this.nap.wake();
    return new Promise((resolve, reject) => this.requests.push({ step, resolve, reject }));
  }

  /** Resolves with a modem that is set up and has no call, or with null once stopped. */
  async bringUp(fault: ModemFault | null): Promise<Modem | null> {
    const { clock } = this.options;
    if (clock.monotonicMs() - this.readyMs > RECOVERED_MS) this.failures.clear();
    for (;;) {
      const planned = fault && (await this.awaitNextStep(fault));
      const request = this.requests.shift();
      const step = request?.step ?? planned;
      try {
        const modem = await this.attempt(step ?? 'resynchronise');
        this.markReady(modem.session);
        request?.resolve();
        return modem;
      } catch (error) {
        if (this.stopped) return null;
        fault = error instanceof ModemFault ? error : new ModemFault('setup', messageOf(error));
        request?.reject(fault);
      }
    }
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.nap.wake();
    await this.closePort();
  }

  private markReady(session: Session): void {
    const nowMs = this.options.clock.monotonicMs();
    const isFirst = this.readyMs === -Infinity;
    if (this.hasRestarted || session.justStarted) this.registersByMs = nowMs + REGISTRATION_MS.justStarted;
    else if (isFirst) this.registersByMs = nowMs + REGISTRATION_MS.foundRunning;
    this.hasRestarted = session.justStarted = false;
    this.readyMs = nowMs;
    this.keyTries = 0;
  }

  private async awaitNextStep(fault: ModemFault): Promise<RecoveryStep> {
    const failures = this.failures.get(fault.kind) ?? 0;
    this.failures.set(fault.kind, failures + 1);
    const { step, delayMs } = nextRecovery(fault.kind, failures, this.options.powerKey !== undefined);
    this.options.onRecovery(fault, step);
    if (!this.stopped && !this.hasRequest) await this.nap.wait(delayMs);
    return step;
  }

  private async attempt(step: RecoveryStep): Promise<Modem> {
    const { settings } = this.options;
    if (step === 'reopen') await this.closePort();
    if (step === 'reset-radio') await resetRadio(await this.newSession());
    if (step === 'restart') await this.restart();
    if (step === 'power-key') await this.switchOn();
    const session = await this.newSession();
    const found = await identify(session, settings.dialect);
    this.hasRestarted ||= session.sawEcho && this.dialect !== undefined;
    this.dialect = found.dialect;
    const modem = await setUp(session, settings, found);
    if (!(await modem.line.isFree())) await modem.line.hangUp();
    return modem;
  }

  private async restart(): Promise<void> {
    // It may go down before it answers, or not answer because it is hung.
    await (await this.newSession()).ask((this.dialect ?? STANDARD).restart).catch(() => undefined);
    await this.awaitBoot();
  }

  /** The key toggles. A pulse stops a modem that was hung, or one that had just come back, and a second then starts it. */
  private async switchOn(): Promise<void> {
    await this.pulseKey();
    const lastMs =
      this.options.clock.monotonicMs() + backoffMs(this.keyTries++, LATE_BOOT_MS.first, LATE_BOOT_MS.longest);
    while (!(await this.answers())) {
      if (this.stopped || this.options.clock.monotonicMs() >= lastMs) return this.pulseKey();
      await this.nap.wait(BOOT_POLL_MS);
    }
  }

  private async pulseKey(): Promise<void> {
    if (!this.stopped) await this.options.powerKey?.();
    await this.awaitBoot();
  }

  private answers(): Promise<boolean> {
    return this.newSession()
      .then((session) => session.synchronise())
      .then(
        () => true,
        () => false,
      );
  }

  private async awaitBoot(): Promise<void> {
    const { clock } = this.options;
    this.hasRestarted = true;
    // While the port is held, a USB modem comes back under another name.
    await this.closePort();
    const bootedMs = clock.monotonicMs() + BOOT_MS;
    while (!this.stopped && clock.monotonicMs() < bootedMs) await this.nap.wait(bootedMs - clock.monotonicMs());
  }

  private async newSession(): Promise<Session> {
    const { clock, openLink, onUnderVoltage } = this.options;
    if (!this.channel?.isOpen && !this.stopped) {
      await this.closePort();
      this.channel = await AtChannel.open(openLink, clock, this.trace.add).catch((error: unknown) => {
        // A USB modem has no port while it starts.
        this.hasRestarted = true;
        throw new ModemFault('port', messageOf(error));
      });
    }
    if (this.stopped) await this.closePort();
    if (!this.channel) throw new ModemFault('port', 'the unit is stopping');
    this.hasRestarted ||= this.session?.justStarted ?? false;
    return (this.session = new Session(this.channel, clock, onUnderVoltage));
  }

  private async closePort(): Promise<void> {
    const { channel } = this;
    this.channel = null;
    await channel?.close();
  }
}
