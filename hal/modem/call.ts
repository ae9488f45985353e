import { Nap } from '../clock.ts';
import { isCallResult } from './at-lines.ts';
import { parseCommonCallNotice, type CallNotice } from './call-lines.ts';
import { ModemFault } from './fault.ts';
import { liveCalls, type VoiceLine } from './line.ts';

export type CallEvent = 'alerting' | 'active' | 'ended' | 'fault';
export type CallListener = (event: CallEvent) => void;

// Longer than any call: on some modems ATD stays pending until the call ends, and `stopWatching` aborts it.
const DIAL_TIMEOUT_MS = 150_000;
const QUICK_POLL_MS = 200;
const SLOW_POLL_MS = 1_000;

/** One outgoing call, watched through the modem's notices and its list of calls. */
export class VoiceCall {
  /** When the dial command had left for the modem. */
  writtenMs: number;
  /** BUSY, NO CARRIER and the like, or the error with which the modem refused to dial. */
  result: string | null = null;
  /** What the list of calls showed after the watch was over, and since when it had gone unread. */
  lateNews: { readonly event: CallEvent; readonly unseenSinceMs: number } | null = null;
  /** When the modem had announced an end that its list confirmed only after the watch was over. */
  lateEndMs: number | null = null;
  /** When the modem announced the end. Null again once a later list has shown the call alive. */
  announcedEndMs: number | null = null;

  private readonly nap: Nap;
  private readonly watching: Promise<void>;
  private dialResult: string | null = null;
  private stage: 'unseen' | 'dialing' | 'alerting' | 'active' = 'unseen';
  private endAnnounced = false;
  private ended = false;
  private releasing = false;
  private listedMs: number;

  constructor(
    private readonly line: VoiceLine,
    number: string,
    private readonly listener: CallListener,
  ) {
    const { session } = line;
    this.nap = new Nap(session.clock);
    this.writtenMs = this.listedMs = session.clock.monotonicMs();
    session.watcher = { notice: (text) => this.notice(text), fault: () => this.nap.wake() };
    this.watching = this.watch(number).catch(() => listener('fault'));
  }

  /** Whether the modem's list has shown the call gone. */
  get isEnded(): boolean {
    return this.ended;
  }

  /** Resolves once the modem takes commands again. The call may still be up. */
  async stopWatching(): Promise<void> {
    const { session, dialect } = this.line;
    const wasBlocked = this.dialResult === null;
    const announcedEndMs = this.ended ? null : this.announcedEndMs;
    this.releasing = true;
    // Clearing can wait long for a lost network. Once the call is answered, though, no byte aborts it any more.
    const abortMayClear = dialect.capabilities.dialBlocks && this.stage !== 'active';
    session.channel.abortDial(abortMayClear ? dialect.replyTimes.hangUpMs : undefined);
    this.nap.wake();
    await this.watching;
    if (session.fault) throw session.fault;

    // A hang-up may take minutes where the network is gone. A short question first finds a hung modem sooner.
    if (!this.ended && (wasBlocked || announcedEndMs !== null)) await this.poll(true);
    if (this.ended) this.lateEndMs = announcedEndMs;
    const wasTaken = this.stage !== 'unseen' || isCallResult(this.dialResult ?? '');
    if (!wasBlocked || wasTaken || dialect.capabilities.dialBlocks) return;
    await this.release();
    throw session.fail(new ModemFault('silent', 'it did not answer the dial command'));
  }

  /** Ends the call if it is still up, and resolves once the modem lists none. */
  async release(): Promise<void> {
    if (!this.ended) await this.line.hangUp();
    this.ended = true;
  }

  private async watch(number: string): Promise<void> {
    const { session } = this.line;
    // Nothing is sent while ATD is pending: on some modems any byte cancels the call. Without the `;` it is a data call.
    const { ok, result } = await session.ask({
      text: `ATD${number};`,
      timeoutMs: DIAL_TIMEOUT_MS,
      written: () => (this.writtenMs = session.clock.monotonicMs()),
    });
    this.dialResult = result;
    if (!ok && !this.releasing) {
      this.result = result;
      this.announceEnd();
    }
    while (!this.releasing && !(await this.poll())) {
      const isQuick = this.stage !== 'active' && !this.line.announcesRinging;
      await this.nap.wait(isQuick ? QUICK_POLL_MS : SLOW_POLL_MS);
    }
  }

  /** A notice of the end is only a hint: a data bearer ends in NO CARRIER too, and a handover can show a false one. */
  private async poll(mayHaveEnded = this.endAnnounced || this.stage !== 'unseen'): Promise<boolean> {
    const askedMs = this.line.session.clock.monotonicMs();
    const rows = (await this.line.rows()).filter((call) => call.outgoing);
    const { stage, listedMs: unseenSinceMs } = this;
    this.listedMs = this.line.session.clock.monotonicMs();
    for (const { state } of rows) if (state !== 'other' && state !== 'ended') this.advance(state);
    this.ended = liveCalls(rows).length === 0 && (mayHaveEnded || rows.length > 0);
    if (this.ended) this.listener('ended');
    else if ((this.announcedEndMs ?? Infinity) <= askedMs) this.announcedEndMs = null;

    const event = this.ended ? 'ended' : this.stage === stage ? null : this.stage;
    if (this.releasing && event && event !== 'unseen' && event !== 'dialing') this.lateNews = { event, unseenSinceMs };
    return this.ended;
  }

  private notice(text: string): void {
    const notice: CallNotice | null = this.line.dialect.parseCallNotice?.(text) ?? parseCommonCallNotice(text);
    if (notice === null) return;
    if (notice === 'ended' || notice === 'changed') {
      // Some modems follow BUSY, or an error, with NO CARRIER.
      const mayReplace = this.result === null || this.result === 'NO CARRIER';
      if (isCallResult(text) && mayReplace) this.result = text;
      if (notice === 'ended') this.announceEnd();
      // An answered call under a dial command that is still pending will get no other result.
      if (notice === 'ended' && this.stage === 'active') this.line.session.channel.abortDial();
      this.nap.wake();
      return;
    }
    if (notice === 'alerting') this.line.announcesRinging = true;
    this.advance(notice);
  }

  private announceEnd(): void {
    this.endAnnounced = true;
    this.announcedEndMs ??= this.line.session.clock.monotonicMs();
  }

  private advance(stage: 'dialing' | 'alerting' | 'active'): void {
    if (stage === this.stage || this.stage === 'active' || (stage === 'dialing' && this.stage !== 'unseen')) return;
    this.stage = stage;
    if (stage !== 'dialing') this.listener(stage);
  }
}
