import { sleep, type Clock } from '../clock.ts';
import { DEFAULT_TIMEOUT_MS, type AtChannel, type AtCommand, type AtReply } from './at-channel.ts';
import { isRestart, isSimLoss, isUnderVoltage } from './at-lines.ts';
import type { ReplyTimes } from './dialect.ts';
import { ModemFault } from './fault.ts';
import { RegistrationNotices } from './registration-notices.ts';

const SYNC_TRIES = 4;
const SYNC_TIMEOUT_MS = 1_000;
const SYNC_QUIET_MS = 100;
// Time for three probes, after which a modem that has answered none is silent.
const PROBING_MS = 4_000;

/**
 * The use of a channel from one setup to the next fault. A modem forgets its settings when it restarts, so the first
 * fault ends the session: every later command fails with it, until a new session has set the modem up again.
 */
export class Session {
  fault: ModemFault | null = null;
  /** The modem, its radio or its SIM has only just started, or is down and will. It then needs time to find its network. */
  justStarted = false;
  /** Its echo was on, as it is after a restart. */
  sawEcho = false;
  replyTimes: Pick<ReplyTimes, 'usualMs' | 'longerMs'> = { usualMs: DEFAULT_TIMEOUT_MS };
  /** The latest call, whose result code can come after its end. */
  watcher: { notice(line: string): void; fault(fault: ModemFault): void } | null = null;
  readonly registrationNotices = new RegistrationNotices();

  private isSetUp = false;
  private echoIsOff = false;

  constructor(
    readonly channel: AtChannel,
    readonly clock: Clock,
    private readonly onUnderVoltage: () => void = () => undefined,
  ) {
    channel.onUnsolicited = (line) => this.notice(line);
    channel.onClosed = (fault) => this.fail(fault);
  }

  /** Gets in step: wakes an autobauding UART, ends a half-typed command, and lets late replies pass. */
  async synchronise(): Promise<void> {
    for (let tries = 1; ; tries++) {
      const reply = await this.channel.send({ text: 'AT', timeoutMs: SYNC_TIMEOUT_MS }).catch(() => null);
      if (this.fault) throw this.fault;
      this.sawEcho ||= reply?.echoed ?? false;
      if (reply?.ok) return sleep(this.clock, SYNC_QUIET_MS);
      if (tries < SYNC_TRIES) continue;
      throw new ModemFault(
        'silent',
        reply
          ? `it answers ${reply.result} to AT. It may still be starting, or this is not its AT port. Check port and baud_rate`
          : 'no answer to AT. Check its power, that this is its AT port, and baud_rate',
      );
    }
  }

  /** From here on, a sign of a restart or of a lost SIM is a fault rather than part of starting up. */
  markSetUp(): void {
    this.isSetUp = true;
  }

  /** A command whose reply is lost is sent again, unless it has a timeout of its own: those are the ones that act. */
  async ask(request: AtCommand | string): Promise<AtReply> {
    const command = typeof request === 'string' ? { text: request } : request;
    if (command.timeoutMs !== undefined) return this.send(command);
    return (await this.tryAsk(command)) ?? this.send({ ...command, timeoutMs: this.longestMs(command) });
  }

  /** Null if the reply was lost although the modem is alive. */
  async tryAsk(command: AtCommand): Promise<AtReply | null> {
    // Without the echo to tell, a lost reply may have been a restart, and only a new setup is safe.
    const mayProbe = this.isSetUp && this.echoIsOff;
    const { probeAfterMs = this.replyTimes.usualMs, timeoutMs = this.longestMs(command) } = command;
    const reply = await this.send({ ...command, timeoutMs, probeAfterMs: mayProbe ? probeAfterMs : undefined });
    return reply.lost ? null : reply;
  }

  /** Returns the first fault, which is the one that explains the others. */
  fail(fault: ModemFault): ModemFault {
    this.justStarted ||= fault.kind === 'restarted' || fault.kind === 'sim';
    if (this.fault) return this.fault;
    this.fault = fault;
    this.channel.flush(fault);
    this.watcher?.fault(fault);
    return fault;
  }

  private longestMs({ text }: AtCommand): number {
    const { usualMs, longerMs } = this.replyTimes;
    return longerMs?.[text] ?? usualMs + PROBING_MS;
  }

  private async send(command: AtCommand): Promise<AtReply> {
    if (this.fault) throw this.fault;
    const reply = await this.channel.send(command).catch((error: unknown) => {
      throw this.fail(error as ModemFault);
    });
    // A UART that autobauds prints no RDY. The return of the echo is then the only sign of a restart.
    if (reply.echoed && this.echoIsOff) throw this.fail(new ModemFault('restarted', 'it restarted: its echo is back'));
    if (reply.ok && !reply.echoed) this.echoIsOff = true;
    return reply;
  }

  private notice(line: string): void {
    if (isUnderVoltage(line)) this.onUnderVoltage();
    if (isRestart(line)) {
      this.fail(new ModemFault('restarted', `it restarted or shut down (${line})`));
    } else if (isSimLoss(line) && this.isSetUp) {
      this.fail(new ModemFault('sim', `the SIM was lost (${line})`));
    } else {
      this.registrationNotices.hear(line, this.clock.monotonicMs());
      this.watcher?.notice(line);
    }
  }
}
