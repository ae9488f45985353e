import type { Settings } from '../../config/settings.ts';
import { backoffMs, Nap, sleep, withDeadline, type Clock } from '../../hal/clock.ts';
import { messageOf } from '../../hal/errors.ts';
import type { Log } from '../log.ts';
import type { Reply } from '../messages/command.ts';
import { ackSchema } from '../messages/delivery.ts';
import { parseJson } from '../messages/json.ts';
import type { Status } from '../messages/status.ts';
import type { Channel } from '../messages/topics.ts';
import { Announcer } from './announcer.ts';
import type { Claims, Comparison } from './comparison.ts';
import type { Outbox } from './outbox.ts';
import type { StandingRefusal } from './refused.ts';
import { StatusCarrier } from './status-carrier.ts';
import { ToldAlarms } from './told-alarms.ts';
import { NO_RETAIN, Refusal, type Connection, type Transport } from './transport.ts';

export interface UplinkParts {
  readonly clock: Clock;
  readonly log: Log;
  readonly transport: Transport;
  readonly outbox: Outbox;
  readonly comparison: Comparison;
  readonly status: () => Status;
  readonly settings: () => Settings;
  /** False while traffic would disturb a measurement. */
  readonly maySend: () => boolean;
  readonly onCommand: (payload: Buffer) => void;
  readonly onReplied: (reply: Reply) => void;
  /** From 0 to 1, so that a fleet does not come back to its broker all at once. */
  readonly jitter: number;
}

// On 2G, data stands still for the whole of a calibration call.
const PUBLISH_TIMEOUT_MS = 120_000;
const LONGEST_BACKOFF_MS = { unreachable: 20_000, refused: 120_000 };
const STEADY_MS = 60_000;
const GATE_POLL_MS = 500;
// A van in traffic changes state every few seconds.
const STATUS_GAP_MS = 5_000;
const IDLE_STATUS_FACTOR = 10;
const MAX_REPLIES = 100;
const LASTING_MS = 60_000;
const FAREWELL = { totalMs: 6_000, ackMs: 1_500, pollMs: 50 };

/** What is worth a status message of its own. */
const gist = ({ state, modems, alarms, settings, gps }: Status): string =>
  JSON.stringify([
    state === 'parked' ? 'measuring' : state,
    gps.state === 'no-gpsd',
    modems.map(({ imei }) => imei),
    alarms.map(({ code, operator }) => [code, operator]),
    settings,
  ]);

/** What the broker does not allow, or that all is well. */
function describe({ refusedSubscriptions, retains }: Connection): string {
  const refused = refusedSubscriptions.join(' and ');
  if (refused) return `the broker will not let the unit read ${refused}. Check its ACL`;
  return retains ? 'connected' : `connected, but ${NO_RETAIN}`;
}

/** Keeps a connection to the broker, and sends records, status and replies over it. Measuring never waits for it. */
export class Uplink {
  readonly told = new ToldAlarms();
  private link: Status['uplink'] = { state: 'connecting', reason: 'connecting to the broker' };
  private refusedConnection: StandingRefusal | null = null;
  private readonly announcer = new Announcer(() => this.parts.clock.monotonicMs());
  private readonly carrier = new StatusCarrier();
  private readonly nap: Nap;
  private readonly replies: Reply[] = [];
  private connection: Connection | null = null;
  private lostBecause: string | null = null;
  private published = { gist: '', state: '', atMs: -Infinity };
  private stopping = false;
  private running: Promise<void> = Promise.resolve();

  constructor(private readonly parts: UplinkParts) {
    this.nap = new Nap(parts.clock);
  }

  get state(): Status['uplink'] {
    const refusal = this.connection && this.refusedMessage;
    return refusal ? { state: 'connected', reason: refusal.reason } : this.link;
  }

  /** Why the broker has been refusing the unit, or some of its records, for a while. */
  get lastingRefusal(): string | null {
    const refusal = this.refusedConnection ?? this.refusedMessage;
    return refusal && this.parts.clock.monotonicMs() - refusal.sinceMs >= LASTING_MS ? refusal.reason : null;
  }

  /** Resolves when it has stopped. Rejects only on a bug. */
  start(): Promise<void> {
    return (this.running = this.run());
  }

  /** Sends what is left and says goodbye, if the link allows it in time. */
  async stop(): Promise<void> {
    this.stopping = true;
    this.nap.wake();
    const timeoutMs = this.connection ? FAREWELL.totalMs : GATE_POLL_MS;
    await withDeadline(this.parts.clock, timeoutMs, 'the uplink', this.running).catch(() =>
      this.connection?.close(false),
    );
  }

  /** Something may be due. Does nothing while there is no connection, so as not to cut a backoff short. */
  wake(): void {
    if (this.connection) this.nap.wake();
  }

  /** A dropped reply is not lost: the command's next delivery repeats it. */
  reply(reply: Reply): void {
    if (this.replies.push(reply) > MAX_REPLIES) this.replies.shift();
    this.published.atMs = -Infinity;
    this.wake();
  }

  private get refusedMessage(): StandingRefusal | null {
    return this.parts.outbox.refused.standing ?? this.announcer.standing;
  }

  private async run(): Promise<void> {
    const { clock, log, jitter } = this.parts;
    for (let failures = 0; !this.stopping;) {
      if (!this.parts.maySend()) {
        await this.nap.wait(GATE_POLL_MS);
        continue;
      }
      const startMs = clock.monotonicMs();
      try {
        await this.session();
      } catch (error) {
        const wasSteady = this.connection !== null && clock.monotonicMs() - startMs > STEADY_MS;
        await this.connection?.close(false);
        this.connection = null;
        if (wasSteady) failures = 0;
        const reason = messageOf(error);
        if (reason !== this.link.reason) log.warn({}, reason);
        this.link = { state: 'connecting', reason };
        if (error instanceof Refusal)
          this.refusedConnection = { reason, sinceMs: this.refusedConnection?.sinceMs ?? clock.monotonicMs() };
        const longestMs = LONGEST_BACKOFF_MS[error instanceof Refusal ? 'refused' : 'unreachable'];
        if (!this.isStopping()) await this.nap.wait(backoffMs(failures++, 1_000, longestMs) * (1 - jitter / 4));
      }
    }
  }

  private isStopping(): boolean {
    return this.stopping;
  }

  /** One connection. Resolves only at a clean stop. */
  private async session(): Promise<void> {
    const { log, transport, outbox, clock } = this.parts;
    this.lostBecause = null;
    const connection = await transport({
      message: (channel, payload) => this.receive(channel, payload),
      closed: (reason) => {
        this.lostBecause = `the link to the broker was lost (${reason})`;
        this.nap.wake();
      },
    });
    this.connection = connection;
    this.refusedConnection = null;
    this.announcer.connected();
    const reason = describe(connection);
    this.link = { state: 'connected', reason };
    log.info({}, reason === 'connected' ? 'connected to the broker' : reason);
    this.published.atMs = -Infinity;
    outbox.connected();
    await this.announce('presence', 'online', true);

    while (!this.stopping) {
      if (await this.sendNext()) continue;
      const isHeld = !this.parts.maySend();
      const leftMs = Math.max(GATE_POLL_MS, Math.min(STATUS_GAP_MS, outbox.wakeMs - clock.monotonicMs()));
      await this.nap.wait(isHeld ? GATE_POLL_MS : leftMs);
    }
    await this.sayGoodbye(connection);
  }

  private async sendNext(): Promise<boolean> {
    if (this.lostBecause !== null) throw new Error(this.lostBecause);
    if (!this.parts.maySend()) return false;
    return (await this.sendReply()) || (await this.sendStatus()) || this.sendRecords();
  }

  private sendRecords(carried = this.carrier.offer(this.parts.settings())): Promise<boolean> {
    return this.parts.outbox.sendNext((payload) => this.publish('records', payload), carried);
  }

  private async sendReply(): Promise<boolean> {
    const [reply] = this.replies;
    if (!reply) return false;
    const refusal = await this.announce('reply', JSON.stringify(reply));
    // Diagnostics may be too large for the broker, and the command's state must get through without them.
    if (refusal !== null && reply.result)
      await this.announce('reply', JSON.stringify({ ...reply, result: { omitted: refusal } }));
    if (this.replies[0] === reply) this.replies.shift();
    this.parts.onReplied(reply);
    return true;
  }

  private async sendStatus(): Promise<boolean> {
    const { clock, comparison } = this.parts;
    const nowMs = clock.monotonicMs();
    const ageMs = nowMs - this.published.atMs;
    if (ageMs < 1_000) return false;
    const status = this.parts.status();
    const periodMs =
      status.settings.status_seconds *
      1000 *
      ([status.state, this.published.state].includes('measuring') ? 1 : IDLE_STATUS_FACTOR);
    const isNews = (): boolean => comparison.isUrgent || gist(status) !== this.published.gist;
    const wasMissed = this.carrier.hasMissed(nowMs);
    if (!wasMissed && ageMs < periodMs && (ageMs < STATUS_GAP_MS || !isNews())) return false;
    const isAtWork = status.state === 'measuring' || status.state === 'parked';
    const isRoutine = isAtWork && !wasMissed && ageMs < Infinity && !isNews();
    this.published = { gist: gist(status), state: status.state, atMs: nowMs };
    this.told.sentStatus();
    // `acked` is how a restore from a backup shows. A resting unit always gives it, because the restored backend reads its
    // retained status at once. So does one whose carried status was missed, because such a backend cannot unpack those.
    const claims = await comparison.claims(!isAtWork || wasMissed);
    const isCarried = isRoutine && !claims.compare && (await this.carryStatus({ ...status, ...claims }, nowMs));
    if (!isCarried) await this.announceStatus(status, claims, nowMs);
    return true;
  }

  /** False if it may not go in a batch, or if there is no record to make one. */
  private async carryStatus(status: Status, nowMs: number): Promise<boolean> {
    const { clock, outbox } = this.parts;
    const packed = this.carrier.pack(JSON.stringify(status), status.settings, nowMs);
    if (!packed) return false;
    outbox.flush();
    if (!(await this.sendRecords(packed))) return false;
    this.carrier.carried(clock.monotonicMs());
    return true;
  }

  private async announceStatus(status: Status, claims: Claims, nowMs: number): Promise<void> {
    const text = JSON.stringify({ ...status, ...claims });
    const refusal = await this.announce('status', text, true);
    this.carrier.announced(refusal === null ? text : null, nowMs);
    if (refusal === null || !claims.compare) return;
    this.parts.comparison.askForLess();
    await this.announceStatus(status, {}, nowMs);
  }

  /** A long backlog waits for the next start: the goodbye matters more. */
  private async sayGoodbye(connection: Connection): Promise<void> {
    const { clock, outbox, status, comparison } = this.parts;
    const untilMs = clock.monotonicMs() + FAREWELL.ackMs;
    outbox.flush();
    while (await this.sendReply());
    while ((await this.sendRecords()) && clock.monotonicMs() < untilMs);
    while (outbox.awaitsAck && clock.monotonicMs() < untilMs) await sleep(clock, FAREWELL.pollMs);
    await this.announce('status', JSON.stringify({ ...status(), ...comparison.partingClaims() }), true);
    await this.announce('presence', 'offline', true);
    await connection.close(true);
    this.connection = null;
  }

  private receive(channel: Channel, payload: Buffer): void {
    const { outbox, comparison, onCommand, log } = this.parts;
    if (channel === 'command') return onCommand(payload);
    const ack = ackSchema.safeParse(parseJson(payload)).data;
    if (!ack) return log.debug({}, 'ignored a malformed ack');
    if (ack.alarms) return this.told.hear(ack.alarms);
    if (ack.missing) {
      void comparison.receive(ack.stream, ack.missing).then(() => this.wake());
      return;
    }
    this.carrier.hear(ack);
    comparison.sawAck(ack.stream);
    outbox.acknowledge(ack);
    this.wake();
  }

  private announce(channel: Channel, text: string, retain = false): Promise<string | null> {
    return this.announcer.send(channel, () => this.publish(channel, text, retain));
  }

  private async publish(channel: Channel, payload: Buffer | string, retain = false): Promise<void> {
    if (!this.connection) throw new Error('not connected to the broker');
    const published = this.connection.publish(channel, payload, retain);
    await withDeadline(this.parts.clock, PUBLISH_TIMEOUT_MS, 'the broker to take a message', published);
  }
}
