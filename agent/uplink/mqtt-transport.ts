import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { MqttClient, type IClientOptions } from 'mqtt';
import type { BrokerAccess } from '../../config/broker.ts';
import type { UplinkConfig } from '../../config/unit.ts';
import { realClock, withDeadline } from '../../hal/clock.ts';
import { codeOf, messageOf } from '../../hal/errors.ts';
import { parseTopic, topicOf, type Channel } from '../messages/topics.ts';
import { explainConnectError, isVersionRefusal } from './mqtt-errors.ts';
import { Refusal, type Connection, type ConnectionListener, type Transport } from './transport.ts';

const INBOUND: readonly Channel[] = ['ack', 'command'];
const CONNECT_TIMEOUT_MS = 30_000;
const GOODBYE_MS = 2_000;
const SESSION_S = 7 * 24 * 3_600;
const MAX_INBOUND_BYTES = 64 * 1024;
const HUNG_UP = 'it closed the connection';

/** The library's own `connect` would also load its WebSocket and SOCKS clients, which cost the board megabytes. */
function openSocket({ url, ca, cert, key }: BrokerAccess): Socket {
  const { protocol, hostname, port } = new URL(url);
  const host = hostname.replace(/^\[|\]$/g, '');
  const socket =
    protocol === 'mqtts:'
      ? connectTls({ host, port: Number(port || 8883), servername: isIP(host) ? undefined : host, ca, cert, key })
      : connectTcp({ host, port: Number(port || 1883) });
  // The end of a batch must not wait for the TCP ack of its start.
  return socket.setNoDelay();
}

/** `visit` is for a check beside a running agent: it takes neither its session nor its presence. */
export function mqttTransport(unit: string, { broker, keepaliveS }: UplinkConfig, visit = false): Transport {
  const { url, username, password } = broker;
  const options: IClientOptions = {
    username,
    password,
    clientId: `cantonnier-${unit}${visit ? '-doctor' : ''}`,
    // A kept session holds the acks and the commands that come while the van is out of coverage.
    clean: visit,
    keepalive: keepaliveS,
    connectTimeout: CONNECT_TIMEOUT_MS,
    // The client's own reconnection queues without limit, and leaves promises pending. Each attempt gets a new client.
    reconnectPeriod: 0,
    // Otherwise it keeps a buffer for each of the 65,536 packet ids.
    writeCache: false,
    ...(!visit && { will: { topic: topicOf(unit, 'presence'), payload: 'lost', qos: 1, retain: true } }),
  };
  const properties = { sessionExpiryInterval: visit ? 0 : SESSION_S, maximumPacketSize: MAX_INBOUND_BYTES };
  let lacksVersion5 = false;

  return async (listener) => {
    const open = (version: IClientOptions): Promise<Connection> =>
      openClient(unit, new MqttClient(() => openSocket(broker), { ...options, ...version }), listener);
    try {
      if (lacksVersion5) return await open({ protocolVersion: 4 });
      return await open({ protocolVersion: 5, properties }).catch((error: unknown) => {
        lacksVersion5 = isVersionRefusal(error);
        // Some older brokers hang up on a version that they do not know, without saying so.
        if (lacksVersion5 || messageOf(error) === HUNG_UP) return open({ protocolVersion: 4 });
        throw error;
      });
    } catch (error) {
      throw explainConnectError(url, error);
    }
  };
}

async function openClient(unit: string, client: MqttClient, listener: ConnectionListener): Promise<Connection> {
  const waiting = new Set<(error: Error) => void>();
  let cause: Error | null = null;
  let isClosed = false;
  let isHandedOver = false;

  /** Settles when the connection closes, if not before. */
  const whileOpen = <T>(work: Promise<T>): Promise<T> =>
    new Promise((resolve, reject) => {
      if (isClosed) reject(cause ?? new Error(HUNG_UP));
      waiting.add(reject);
      void work.then(resolve, reject).finally(() => waiting.delete(reject));
    });
  const closed = (): void => {
    if (isClosed) return;
    isClosed = true;
    client.end(true);
    for (const reject of waiting) reject(cause ?? new Error(HUNG_UP));
    if (isHandedOver) listener.closed(cause?.message ?? HUNG_UP);
  };
  const failed = (error: Error): void => {
    cause ??= error;
    closed();
  };
  client.on('error', failed).on('close', closed);
  client.stream.on('error', failed);
  client.on('message', (topic, payload) => {
    const channel = parseTopic(topic)?.channel;
    if (channel && payload.length <= MAX_INBOUND_BYTES) listener.message(channel, payload);
  });

  const refusedSubscriptions: Channel[] = [];
  const subscribe = (channel: Channel): Promise<unknown> =>
    client.subscribeAsync(topicOf(unit, channel), { qos: 1 }).catch(() => refusedSubscriptions.push(channel));
  await whileOpen(new Promise((resolve) => client.once('connect', resolve)));
  const subscribed = withDeadline(
    realClock,
    CONNECT_TIMEOUT_MS,
    'its subscriptions',
    Promise.all(INBOUND.map(subscribe)),
  );
  await whileOpen(subscribed.catch((error: unknown) => failed(error as Error)));
  if (!client.connected) throw new Error(HUNG_UP);
  isHandedOver = true;

  return {
    refusedSubscriptions,
    async publish(channel, payload, retain = false) {
      const topic = topicOf(unit, channel);
      await whileOpen(client.publishAsync(topic, payload, { qos: 1, retain })).catch((error: unknown) => {
        if (typeof codeOf(error) !== 'number') throw error;
        throw new Refusal(`the broker refuses what the unit sends to ${topic} (${messageOf(error)}). Check its ACL`);
      });
    },
    async close(graceful) {
      isHandedOver = false;
      // On a half-open link a graceful end never finishes.
      if (graceful && !isClosed)
        await withDeadline(realClock, GOODBYE_MS, 'the end', client.endAsync()).catch(() => undefined);
      closed();
      client.stream.destroy();
    },
  };
}
