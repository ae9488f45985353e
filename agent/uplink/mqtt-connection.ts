import type { IConnackPacket, MqttClient } from 'mqtt';
import { realClock, withDeadline } from '../../hal/clock.ts';
import { parseTopic, topicOf, type Channel } from '../messages/topics.ts';
import { explainPublishError, HUNG_UP, tooLarge } from './mqtt-errors.ts';
import type { Connection, ConnectionListener } from './transport.ts';

export const CONNECT_TIMEOUT_MS = 30_000;
export const MAX_INBOUND_BYTES = 64 * 1024;

const INBOUND: readonly Channel[] = ['ack', 'command'];
const GOODBYE_MS = 2_000;
// What a PUBLISH holds beside its topic and its payload, at most.
const PUBLISH_OVERHEAD_BYTES = 10;

export interface MqttConnection extends Connection {
  /** Whether the broker already had a session for this client. */
  readonly hadSession: boolean;
}

/** Takes a client that has begun to connect, and resolves once it has subscribed. */
export async function openConnection(
  unit: string,
  client: MqttClient,
  listener: ConnectionListener,
  mayRetain: boolean,
): Promise<MqttConnection> {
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
  const { properties, sessionPresent } = await whileOpen(
    new Promise<IConnackPacket>((resolve) => client.once('connect', resolve)),
  );
  const subscribed = withDeadline(
    realClock,
    CONNECT_TIMEOUT_MS,
    'its subscriptions',
    Promise.all(INBOUND.map(subscribe)),
  );
  await whileOpen(subscribed.catch((error: unknown) => failed(error as Error)));
  if (!client.connected) throw new Error(HUNG_UP);
  isHandedOver = true;
  const retains = mayRetain && properties?.retainAvailable !== false;

  return {
    refusedSubscriptions,
    retains,
    hadSession: sessionPresent,
    async publish(channel, payload, retain = false) {
      const topic = topicOf(unit, channel);
      const bytes = Buffer.byteLength(payload);
      // A broker that has stated its limit hangs up on a client that goes over it.
      const limitBytes = (properties?.maximumPacketSize ?? Infinity) - topic.length - PUBLISH_OVERHEAD_BYTES;
      if (bytes > limitBytes) throw tooLarge(topic, bytes, limitBytes);
      await whileOpen(
        client.publishAsync(topic, payload, { qos: 1, retain: retain && retains }).catch((error: unknown) => {
          throw explainPublishError(topic, bytes, error);
        }),
      );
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
