import { sleep } from '../clock.ts';
import { isCallListWhole, parseCallList, type ListedCall } from './call-lines.ts';
import type { Dialect } from './dialect.ts';
import { ModemFault } from './fault.ts';
import type { Session } from './session.ts';

const LIST_TRIES = 5;
const POLL_MS = 100;
const NEXT_HANG_UP_MS = 2_000;

/** The modem's voice calls, whoever placed them. */
export class VoiceLine {
  /** This modem has been seen to announce ringing by itself, so it needs less polling. */
  announcesRinging = false;

  constructor(
    readonly session: Session,
    readonly dialect: Dialect,
  ) {}

  /** Every row in order. Pushed rows can arrive inside the reply, so one call may have several. */
  async rows(): Promise<ListedCall[]> {
    for (let tries = 1; ; tries++) {
      const { ok, result, lines } = await this.session.ask('AT+CLCC');
      if (ok && isCallListWhole(lines)) return parseCallList(lines);
      if (tries === LIST_TRIES) {
        throw this.session.fail(new ModemFault('radio', `it does not list its calls (${ok ? 'garbled' : result})`));
      }
      await sleep(this.session.clock, POLL_MS);
    }
  }

  async isFree(): Promise<boolean> {
    return liveCalls(await this.rows()).length === 0;
  }

  /** Resolves once the modem lists no voice call. An OK proves nothing: some modems give it and keep the call. */
  async hangUp(): Promise<void> {
    const { session, dialect } = this;
    const { clock } = session;
    const timeoutMs = dialect.replyTimes.hangUpMs;
    const stuckMs = clock.monotonicMs() + timeoutMs;
    do {
      for (const text of dialect.hangUp) {
        const reply = await session.tryAsk({ text, timeoutMs });
        if (await this.becomesFree(reply?.ok ? NEXT_HANG_UP_MS : POLL_MS)) return;
      }
    } while (clock.monotonicMs() < stuckMs);
    throw session.fail(new ModemFault('radio', 'it does not end the call'));
  }

  private async becomesFree(withinMs: number): Promise<boolean> {
    const { clock } = this.session;
    const deadlineMs = clock.monotonicMs() + withinMs;
    while (!(await this.isFree())) {
      if (clock.monotonicMs() >= deadlineMs) return false;
      await sleep(clock, POLL_MS);
    }
    return true;
  }
}

export function liveCalls(rows: readonly ListedCall[]): ListedCall[] {
  return [...new Map(rows.map((call) => [call.id, call])).values()].filter((call) => call.state !== 'ended');
}
