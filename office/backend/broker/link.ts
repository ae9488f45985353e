import { randomBytes } from 'node:crypto';
import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import mqtt, { type IClientOptions, type IConnackPacket, type IPublishPacket, type MqttClient } from 'mqtt';
import type { Logger } from 'pino';
import { topicOf, type Channel } from '../../../agent/messages/topics.ts';
import { backoffMs, realClock, withDeadline } from '../../../hal/clock.ts';
import { endsWithin } from '../time.ts';

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 10_000;
const ANSWER_DEADLINE_MS = 10_000;
const GOODBYE_DEADLINE_MS = 2_000;
const SESSION_EXPIRY_S = 7 * 24 * 3600;
/** Mosquitto's default of 20 in flight would make every commit small. */
const RECEIVE_MAXIMUM = 1_000;
/** MQTT has 65,535 packet ids. */
const MAX_UNCONFIRMED = 30_000;
/** "Unacceptable protocol version", as MQTT 3.1.1 and MQTT 5 number it. */
const VERSION_REFUSED = [1, 132];

export interface LinkParts {
  readonly options: IClientOptions;
  /** Names the session and the shared subscription, so that a backend on any other database takes none of ours. */
  readonly instanceId: string;
  /** Whether other backends may write the same database. */
  readonly shared: boolean;
  readonly log: Logger;
  /** The next message is not read until `ready` is called. */
  readonly onMessage: (packet: IPublishPacket, ready: () => void) => void;
}

/** The PUBACKs of one turn of the event loop leave in one system call rather than one each. */
function gatherWrites({ stream }: MqttClient): void {
  if (stream.writableCorked > 0) return;
  stream.cork();
  setImmediate(() => stream.uncork());
}

/** The connection to the broker. It never gives up, and takes a new client for each try so that nothing piles up. */
export class BrokerLink {
  /** Why no message can come; null while subscribed. */
  fault: string | null = 'not connected yet';
  #client: MqttClient | undefined;
  #version: 4 | 5 = 5;
  #unconfirmed = 0;
  #running: Promise<void> | undefined;
  readonly #stopping = new AbortController();
  readonly #clientId: string;

  constructor(private readonly parts: LinkParts) {
    const own = parts.shared ? `-${randomBytes(4).toString('hex')}` : '';
    this.#clientId = `cantonnier_backend_${parts.instanceId}${own}`;
  }

  /** Resolves once the first try has succeeded or failed. */
  start(): Promise<void> {
    return new Promise((tried) => {
      this.#running = this.#run(tried);
    });
  }

  /** False where the message cannot leave now. Nothing is kept: a unit sends again what was not acknowledged. */
  publish(unit: string, channel: Channel, message: object, expiresInS?: number): boolean {
    const client = this.#client;
    if (!client?.connected || client.disconnecting || this.#unconfirmed >= MAX_UNCONFIRMED) return false;
    const topic = topicOf(unit, channel);
    const properties = expiresInS === undefined ? {} : { messageExpiryInterval: Math.max(1, Math.ceil(expiresInS)) };
    this.#unconfirmed++;
    client.publish(topic, JSON.stringify(message), { qos: 1, properties }, (error) => {
      if (client === this.#client) this.#unconfirmed--;
      if (error instanceof mqtt.ErrorWithReasonCode) {
        this.parts.log.error({ topic, fault: error.message }, 'The broker refused a message. Check its ACL');
      }
    });
    return true;
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    const client = this.#client;
    if (client?.connected) await endsWithin(client.endAsync(), GOODBYE_DEADLINE_MS);
    client?.stream.destroy();
    await this.#running;
  }

  async #run(tried: () => void): Promise<void> {
    const { signal } = this.#stopping;
    const isStopping = (): boolean => signal.aborted;
    for (let failures = 0; !isStopping(); failures++) {
      const startMs = performance.now();
      const error = await this.#connectOnce(tried);
      if (this.#version === 5 && error instanceof mqtt.ErrorWithReasonCode && VERSION_REFUSED.includes(error.code)) {
        this.#version = 4;
        continue;
      }
      const fault = error.message || String((error as NodeJS.ErrnoException).code);
      if (fault !== this.fault && !isStopping()) this.parts.log.error({ fault }, 'No link to the broker. Trying again');
      this.fault = fault;
      tried();
      if (performance.now() - startMs > LAST_RETRY_MS) failures = 0;
      await sleep(backoffMs(failures, FIRST_RETRY_MS, LAST_RETRY_MS), undefined, { signal }).catch(() => undefined);
    }
  }

  /** Resolves when the connection has ended, with the reason. */
  #connectOnce(subscribed: () => void): Promise<Error> {
    const { options, shared, onMessage, log } = this.parts;
    const client = mqtt.connect({
      ...options,
      clientId: this.#clientId,
      protocolVersion: this.#version,
      // A broker goes on dealing a share of the messages to a dead backend that has a session.
      clean: shared,
      properties: { receiveMaximum: RECEIVE_MAXIMUM, sessionExpiryInterval: shared ? 0 : SESSION_EXPIRY_S },
      keepalive: 30,
      connectTimeout: ANSWER_DEADLINE_MS,
      reconnectPeriod: 0,
      resubscribe: false,
      // Its default takes time even when it prints nothing.
      log: () => undefined,
    });
    this.#client = client;
    this.#unconfirmed = 0;
    client.handleMessage = (packet, ready) => {
      gatherWrites(client);
      onMessage(packet, ready);
    };
    if (client.stream instanceof Socket) client.stream.setNoDelay(true);
    return new Promise((ended) => {
      const end = (error: Error): void => {
        ended(error);
        client.end(true);
      };
      client.on('error', end);
      client.on('close', () => end(new Error('the broker closed the connection')));
      client.on('connect', (connack) => {
        this.#subscribe(client, connack).then((topics) => {
          this.fault = null;
          log.info({ mqtt: this.#version === 5 ? '5' : '3.1.1', topics }, 'Subscribed');
          subscribed();
        }, end);
      });
    });
  }

  async #subscribe(client: MqttClient, connack: IConnackPacket): Promise<string[]> {
    const canShare = this.#version === 5 && connack.properties?.sharedSubscriptionAvailable !== false;
    const share = this.parts.shared && canShare ? `$share/cantonnier-${this.parts.instanceId}/` : '';
    // A shared subscription gets no retained message and keeps no order, so each backend reads the other three itself.
    const topics = [
      share + topicOf('+', 'records'),
      topicOf('+', 'presence'),
      topicOf('+', 'status'),
      topicOf('+', 'reply'),
    ];
    await withDeadline(realClock, ANSWER_DEADLINE_MS, 'its subscription', client.subscribeAsync(topics, { qos: 1 }));
    return topics;
  }
}
