import { Nap } from '../clock.ts';
import { isCallResult } from './at-lines.ts';
import { parseCommonCallNotice, type CallNotice } from './call-lines.ts';
import { ModemFault } from './fault.ts';
import { liveCalls, type VoiceLine } from './line.ts';

export type CallEvent = 'alerting' | 'active' | 'ended' | 'fault';
export type CallListener = (event: CallEvent) => void;

// Longer than any call: on some modems ATD stays pending until the call ends, and `release` aborts it.
const DIAL_TIMEOUT_MS = 150_000;
const QUICK_POLL_MS = 200;
const SLOW_POLL_MS = 1_000;

/** One outgoing call, watched through the modem's notices and its list of calls. */
export class VoiceCall {
  /** When the dial command had left for the modem. */
  writtenMs: number;
  /** BUSY, NO CARRIER and the like, or the error with which the modem refused to dial. */
  result: string | null = null;

  private readonly nap: Nap;
  private readonly watching: Promise<void>;
  private dialResult: string | null = null;
  private stage: 'unseen' | 'dialing' | 'alerting' | 'active' = 'unseen';
  private endAnnounced = false;
  private ended = false;
  private releasing = false;

  constructor(
    private readonly line: VoiceLine,
    number: string,
    private readonly listener: CallListener,
  ) {
    const { session } = line;
    this.nap = new Nap(session.clock);
    this.writtenMs = session.clock.monotonicMs();
    session.watcher = { notice: (text) => this.notice(text), fault: () => this.nap.wake() };
    this.watching = this.watch(number).catch(() => listener('fault'));
  }

  /** Ends the call if it is still up, and resolves once the modem lists none. */
  async release(): Promise<void> {
    const { session, dialect } = this.line;
    const wasBlocked = this.dialResult === null;
    const wasSeen = this.stage !== 'unseen';
    this.releasing = true;
    // Clearing can wait long for a lost network. Once the call is answered, though, no byte aborts it any more.
    session.channel.abortDial(
      dialect.capabilities.dialBlocks && this.stage !== 'active' ? dialect.hangUpMs : undefined,
    );
    this.nap.wake();
    await this.watching;
    session.watcher = null;
    if (session.fault) throw session.fault;
    if (this.ended) return;

    // A hang-up may take minutes where the network is gone. A short question first finds a hung modem sooner.
    const isFree = wasBlocked && (await this.line.isFree());
    if (!isFree) await this.line.hangUp();
    if (wasBlocked && !wasSeen && !dialect.capabilities.dialBlocks && !isCallResult(this.dialResult ?? '')) {
      throw session.fail(new ModemFault('silent', 'it did not answer the dial command'));
    }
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
      this.endAnnounced = true;
    }
    while (!this.releasing && !(await this.poll())) {
      const isQuick = this.stage !== 'active' && !this.line.announcesRinging;
      await this.nap.wait(isQuick ? QUICK_POLL_MS : SLOW_POLL_MS);
    }
  }

  /** A notice of the end is only a hint: a data bearer ends in NO CARRIER too, and a handover can show a false one. */
  private async poll(): Promise<boolean> {
    const wasAnnounced = this.endAnnounced;
    const wasSeen = this.stage !== 'unseen';
    const rows = (await this.line.rows()).filter((call) => call.outgoing);
    for (const { state } of rows) if (state !== 'other' && state !== 'ended') this.advance(state);
    if (liveCalls(rows).length > 0 || !(wasAnnounced || wasSeen || rows.length > 0)) return false;
    this.ended = true;
    this.listener('ended');
    return true;
  }

  private notice(text: string): void {
    const notice: CallNotice | null = this.line.dialect.parseCallNotice?.(text) ?? parseCommonCallNotice(text);
    if (notice === null) return;
    if (notice === 'ended' || notice === 'changed') {
      if (isCallResult(text) && this.result !== 'BUSY') this.result = text;
      if (notice === 'ended') this.endAnnounced = true;
      // An answered call under a dial command that is still pending will get no other result.
      if (notice === 'ended' && this.stage === 'active') this.line.session.channel.abortDial();
      this.nap.wake();
      return;
    }
    if (notice === 'alerting') this.line.announcesRinging = true;
    this.advance(notice);
  }

  private advance(stage: 'dialing' | 'alerting' | 'active'): void {
    if (stage === this.stage || this.stage === 'active' || (stage === 'dialing' && this.stage !== 'unseen')) return;
    this.stage = stage;
    if (stage !== 'dialing') this.listener(stage);
  }
}
