import { backoffMs, Nap, sleep, withDeadline, type Clock } from '../../hal/clock.ts';
import { messageOf } from '../../hal/errors.ts';
import type { Log } from '../log.ts';
import type { Reply } from '../messages/command.ts';
import type { Status } from '../messages/status.ts';
import type { Channel } from '../messages/topics.ts';
import type { Outbox } from './outbox.ts';
import { Refusal, type Connection, type Transport } from './transport.ts';

export interface UplinkParts {
  readonly clock: Clock;
  readonly log: Log;
  readonly transport: Transport;
  readonly outbox: Outbox;
  readonly status: () => Status;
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

/** Keeps a connection to the broker, and sends records, status and replies over it. Measuring never waits for it. */
export class Uplink {
  state: Status['uplink'] = { state: 'connecting', reason: 'connecting to the broker' };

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
        if (reason !== this.state.reason) log.warn({}, reason);
        this.state = { state: 'connecting', reason };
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
    const refused = connection.refusedSubscriptions.join(' and ');
    this.state = {
      state: 'connected',
      reason: refused ? `the broker will not let the unit read ${refused}. Check its ACL` : 'connected',
    };
    log.info({}, refused ? this.state.reason : 'connected to the broker');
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

  private sendRecords(): Promise<boolean> {
    return this.parts.outbox.sendNext((payload) => this.publish('records', payload));
  }

  private async sendReply(): Promise<boolean> {
    const [reply] = this.replies;
    if (!reply) return false;
    await this.announce('reply', JSON.stringify(reply));
    if (this.replies[0] === reply) this.replies.shift();
    this.parts.onReplied(reply);
    return true;
  }

  private async sendStatus(): Promise<boolean> {
    const nowMs = this.parts.clock.monotonicMs();
    const ageMs = nowMs - this.published.atMs;
    if (ageMs < 1_000) return false;
    const status = this.parts.status();
    const periodMs =
      status.settings.status_seconds *
      1000 *
      ([status.state, this.published.state].includes('measuring') ? 1 : IDLE_STATUS_FACTOR);
    if (ageMs < periodMs && (ageMs < STATUS_GAP_MS || gist(status) === this.published.gist)) return false;
    this.published = { gist: gist(status), state: status.state, atMs: nowMs };
    await this.announce('status', JSON.stringify(status), true);
    return true;
  }

  /** A long backlog waits for the next start: the goodbye matters more. */
  private async sayGoodbye(connection: Connection): Promise<void> {
    const { clock, outbox } = this.parts;
    const untilMs = clock.monotonicMs() + FAREWELL.ackMs;
    outbox.flush();
    while (await this.sendReply());
    while ((await this.sendRecords()) && clock.monotonicMs() < untilMs);
    while (outbox.awaitsAck && clock.monotonicMs() < untilMs) await sleep(clock, FAREWELL.pollMs);
    await this.announce('status', JSON.stringify(this.parts.status()), true);
    await this.announce('presence', 'offline', true);
    await connection.close(true);
    this.connection = null;
  }

  private receive(channel: Channel, payload: Buffer): void {
    if (channel === 'command') this.parts.onCommand(payload);
    else if (this.parts.outbox.receiveAck(payload)) this.wake();
    else this.parts.log.debug({}, 'ignored a malformed ack');
  }

  /** A broker that refuses these must not hold up the records. */
  private async announce(channel: Channel, text: string, retain = false): Promise<void> {
    await this.publish(channel, text, retain).catch((error: unknown) => {
      if (!(error instanceof Refusal)) throw error;
      this.state = { state: 'connected', reason: error.message };
    });
  }

  private async publish(channel: Channel, payload: Buffer | string, retain = false): Promise<void> {
    if (!this.connection) throw new Error('not connected to the broker');
    const published = this.connection.publish(channel, payload, retain);
    await withDeadline(this.parts.clock, PUBLISH_TIMEOUT_MS, 'the broker to take a message', published);
  }
}
