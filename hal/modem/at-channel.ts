import { backoffMs, type Cancel, type Clock } from '../clock.ts';
import { LineSplitter, type Link, type OpenLink } from '../link.ts';
import { cleanLine, isBareReply, isCallResult, isError } from './at-lines.ts';
import { ModemFault } from './fault.ts';
import { maskIdentifiers, type Tracer } from './trace.ts';

export interface AtCommand {
  readonly text: string;
  readonly timeoutMs?: number;
  /** With no reply by then, a question is sent behind it. If that is answered first, the reply was lost. */
  readonly probeAfterMs?: number;
  /** Its reply has lines with no prefix. */
  readonly bare?: boolean;
  /** An OK may follow its ERROR, and must not be taken for the next command's. */
  readonly okAfterError?: boolean;
  readonly written?: () => void;
}

export interface AtReply {
  readonly ok: boolean;
  /** The final result. Empty for an aborted dial that gave none. */
  readonly result: string;
  readonly lines: readonly string[];
  readonly echoed: boolean;
  /** The modem is alive, but the result may be that of a probe, and no line of the command's own came. */
  readonly lost: boolean;
}

interface Pending {
  readonly command: AtCommand;
  readonly prefix: string | undefined;
  readonly lines: string[];
  readonly resolve: (reply: AtReply) => void;
  readonly reject: (fault: ModemFault) => void;
  echoed: boolean;
  /** The true result, while stray ones that may follow it are let pass. */
  result?: string;
  isProdded?: boolean;
  /** A probe was answered after the result, which was therefore the command's own. */
  isOwnResult?: boolean;
  /** Results that are still to come for the probes of an earlier command. */
  owedResults: number;
  cancelProbe?: Cancel;
  cancelDeadline?: Cancel;
}

// A healthy modem has been seen to take 3 s.
export const DEFAULT_TIMEOUT_MS = 5_000;
// Every modem answers it, and never says the same unasked.
const PROBE = { text: 'AT+CMEE?', reply: '+CMEE:' };
const STRAY_OK_MS = 200;
const ABORT_MS = 2_000;
const MAX_QUEUED = 16;
const MAX_REPLY_LINES = 200;
const MAX_LINE_LENGTH = 4_096;

const isDial = (command: AtCommand): boolean => command.text.startsWith('ATD');

/** One reader and one queue: commands take turns, each under a deadline that no unsolicited line extends. */
export class AtChannel {
  /** Lines that belong to no command. */
  onUnsolicited: (line: string) => void = () => undefined;
  onClosed: (fault: ModemFault) => void = () => undefined;

  private readonly splitter = new LineSplitter(MAX_LINE_LENGTH);
  private readonly queue: Pending[] = [];
  private current: Pending | undefined;
  private link: Link | undefined;
  private closedBy: ModemFault | null = null;

  private constructor(
    private readonly clock: Clock,
    private readonly trace?: Tracer,
  ) {}

  static async open(openLink: OpenLink, clock: Clock, trace?: Tracer): Promise<AtChannel> {
    const channel = new AtChannel(clock, trace);
    channel.link = await openLink({
      data: (bytes) => channel.receive(bytes),
      closed: (reason) => channel.markClosed(new ModemFault('port', `the port closed: ${reason}`)),
    });
    return channel;
  }

  get isOpen(): boolean {
    return this.closedBy === null;
  }

  /** Resolves on any final result, ERROR included. Rejects only with a ModemFault. */
  send(request: AtCommand | string): Promise<AtReply> {
    const command = typeof request === 'string' ? { text: request } : request;
    return new Promise((resolve, reject) => {
      if (this.closedBy) throw this.closedBy;
      // A line end would start a second command, and so would a semicolon anywhere but at the end of a dial.
      if (/[^\x20-\x7e]|;./.test(command.text)) throw new ModemFault('setup', 'refused a malformed AT command');
      if (this.queue.length >= MAX_QUEUED) throw new ModemFault('silent', 'too many AT commands are waiting');
      const prefix = /^AT([+^#*][A-Z0-9]+)/.exec(command.text)?.[1];
      this.queue.push({ command, prefix, lines: [], echoed: false, owedResults: 0, resolve, reject });
      this.startNext();
    });
  }

  /** Any byte aborts a dial command that is still waiting for its result (V.250, 5.6.1). The result may be slow to come. */
  abortDial(withinMs = ABORT_MS, text = ''): void {
    const pending = this.current;
    if (!pending || !isDial(pending.command)) return;
    pending.isProdded ||= text !== '';
    this.trace?.('>', text);
    this.link?.write(`${text}\r`);
    // In case this modem passes over an empty line, it is prodded with a command.
    const next = (): void =>
      withinMs > ABORT_MS ? this.abortDial(withinMs - ABORT_MS, 'AT') : this.finish(pending, '');
    this.setDeadline(pending, ABORT_MS, next);
  }

  /** Rejects every command that is waiting. The channel stays open. */
  flush(fault: ModemFault): void {
    const waiting = [...(this.current ? [this.current] : []), ...this.queue.splice(0)];
    this.current = undefined;
    for (const pending of waiting) {
      pending.cancelDeadline?.();
      pending.cancelProbe?.();
      pending.reject(fault);
    }
  }

  async close(): Promise<void> {
    this.markClosed(new ModemFault('port', 'the port was closed'));
    await this.link?.close();
  }

  private markClosed(fault: ModemFault): void {
    if (this.closedBy) return;
    this.closedBy = fault;
    this.flush(fault);
    this.onClosed(fault);
  }

  private startNext(): void {
    if (this.current) return;
    const pending = (this.current = this.queue.shift());
    if (!pending) return;
    const { text, timeoutMs = DEFAULT_TIMEOUT_MS, probeAfterMs, written } = pending.command;
    // The reply may still come and pass for the next command's, so those that are queued fail with this one.
    this.setDeadline(pending, timeoutMs, () =>
      this.flush(new ModemFault('silent', `no answer to ${maskIdentifiers(text)} within ${timeoutMs / 1000} s`)),
    );
    this.trace?.('>', text);
    if (probeAfterMs !== undefined) this.probeLater(pending, probeAfterMs, 0);
    this.link?.write(`${text}\r`, written);
  }

  /** Ever less often, since a busy modem may keep them all and answer them at once. */
  private probeLater(pending: Pending, delayMs: number, probes: number): void {
    pending.cancelProbe = this.clock.after(delayMs, () => {
      pending.isProdded = true;
      this.probeLater(pending, backoffMs(probes, 1_000, 15_000), probes + 1);
      this.trace?.('>', PROBE.text);
      this.link?.write(`${PROBE.text}\r`);
    });
  }

  private setDeadline(pending: Pending, delayMs: number, action: () => void): void {
    pending.cancelDeadline?.();
    pending.cancelDeadline = this.clock.after(delayMs, action);
  }

  private receive(bytes: Buffer): void {
    for (const raw of this.splitter.push(bytes)) {
      const line = cleanLine(raw);
      if (line === '' || this.closedBy) continue;
      this.trace?.('<', line);
      if (!this.current || !this.claim(this.current, line)) this.onUnsolicited(line);
    }
  }

  private claim(pending: Pending, line: string): boolean {
    const { command, prefix, lines } = pending;
    if (line === command.text || line === PROBE.text) {
      pending.echoed = true;
    } else if (line.startsWith(PROBE.reply)) {
      if (pending.isProdded) pending.isOwnResult ??= pending.result !== undefined;
      else pending.owedResults++;
    } else if (line === 'OK' && pending.owedResults > 0) {
      pending.owedResults--;
    } else if (line === 'OK' || isError(line) || (isDial(command) && isCallResult(line))) {
      pending.cancelProbe?.();
      const result = (pending.result ??= line);
      const mayHaveStray = pending.isProdded ?? (command.okAfterError && line !== 'OK');
      if (mayHaveStray) this.setDeadline(pending, STRAY_OK_MS, () => this.finish(pending, result));
      else this.finish(pending, result);
    } else if ((prefix && line.startsWith(`${prefix}:`)) || (command.bare && isBareReply(line))) {
      if (lines.length < MAX_REPLY_LINES) lines.push(line);
    } else {
      return false;
    }
    return true;
  }

  private finish(pending: Pending, result: string): void {
    pending.cancelDeadline?.();
    this.current = undefined;
    const { lines, echoed, isProdded = false, isOwnResult } = pending;
    pending.resolve({
      ok: result === 'OK',
      result,
      lines,
      echoed,
      lost: isProdded && !isOwnResult && lines.length === 0,
    });
    // Lines already received came before the next command was written, so they cannot be its reply.
    if (this.queue.length > 0) queueMicrotask(() => this.startNext());
  }
}
