import { sleep, type Clock } from '../clock.ts';
import type { AtChannel, AtCommand, AtReply } from './at-channel.ts';
import { isRestart, isSimLoss, isUnderVoltage } from './at-lines.ts';
import { ModemFault } from './fault.ts';

const SYNC_TRIES = 4;
const SYNC_TIMEOUT_MS = 1_000;
const SYNC_QUIET_MS = 100;

/**
 * The use of a channel from one setup to the next fault. A modem forgets its settings when it restarts, so the first
 * fault ends the session: every later command fails with it, until a new session has set the modem up again.
 */
export class Session {
  fault: ModemFault | null = null;
  /** The modem or its radio has only just started, and needs time to find its network. */
  justStarted = false;
  /** The call in progress, if any. */
  watcher: { notice(line: string): void; fault(fault: ModemFault): void } | null = null;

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
      if (reply?.ok) return sleep(this.clock, SYNC_QUIET_MS);
      if (tries === SYNC_TRIES) {
        throw new ModemFault('silent', 'no answer to AT. Check its power, that this is its AT port, and baud_rate');
      }
    }
  }

  /** From here on, a sign of a restart or of a lost SIM is a fault rather than part of starting up. */
  markSetUp(): void {
    this.isSetUp = true;
  }

  async ask(command: AtCommand | string): Promise<AtReply> {
    if (this.fault) throw this.fault;
    const reply = await this.channel.send(command).catch((error: unknown) => {
      throw this.fail(error as ModemFault);
    });
    // A UART that autobauds prints no RDY. The return of the echo is then the only sign of a restart.
    if (reply.echoed && this.echoIsOff) throw this.fail(new ModemFault('restarted', 'it restarted: its echo is back'));
    if (reply.ok && !reply.echoed) this.echoIsOff = true;
    return reply;
  }

  /** Returns the first fault, which is the one that explains the others. */
  fail(fault: ModemFault): ModemFault {
    if (this.fault) return this.fault;
    this.fault = fault;
    this.channel.flush(fault);
    this.watcher?.fault(fault);
    return fault;
  }

  private notice(line: string): void {
    if (isUnderVoltage(line)) this.onUnderVoltage();
    if (isRestart(line)) {
      this.justStarted = true;
      this.fail(new ModemFault('restarted', `it restarted or shut down (${line})`));
    } else if (isSimLoss(line) && this.isSetUp) {
      this.fail(new ModemFault('sim', `the SIM was lost (${line})`));
    } else {
      this.watcher?.notice(line);
    }
  }
}
