import { MqttClient, type IClientOptions } from 'mqtt';
import type { UplinkConfig } from '../../config/unit.ts';
import { topicOf } from '../messages/topics.ts';
import { streamOpener } from './broker-socket.ts';
import { CONNECT_TIMEOUT_MS, MAX_INBOUND_BYTES, openConnection, type MqttConnection } from './mqtt-connection.ts';
import { explainConnectError, isHangUp, isRetainRefusal, isVersionRefusal } from './mqtt-errors.ts';
import type { ConnectionListener, Transport } from './transport.ts';

const SESSION_S = 7 * 24 * 3_600;
// A visit acknowledges nothing, and the broker stops sending once so many messages are unacknowledged.
const VISIT_RECEIVE_MAXIMUM = 65_535;
// Fewer than it takes the uplink to give a message up, so that the same one gets a try without retaining.
const RETAINED_HANG_UPS = 2;

/** What a unit asks of a broker. */
interface Terms {
  readonly version: 4 | 5;
  readonly retains: boolean;
}

/** Less to ask for after that failure, or null if asking for less would not help. */
function lesserTerms(terms: Terms, error: unknown): Terms | null {
  if (terms.retains && isRetainRefusal(error)) return { ...terms, retains: false };
  // Some older brokers hang up on a version that they do not know, and under 3.1.1 any does on a will that it refuses.
  if (terms.version === 5) return isVersionRefusal(error) || isHangUp(error) ? { ...terms, version: 4 } : null;
  return terms.retains && isHangUp(error) ? { ...terms, retains: false } : null;
}

/** Connects on the best terms that the broker takes. `prepare` sees each client before any message comes. */
function connector(
  unit: string,
  { broker, keepaliveS }: UplinkConfig,
  optionsFor: (terms: Terms) => IClientOptions,
  prepare: (client: MqttClient) => void = () => undefined,
): (listener: ConnectionListener, mayRetain: boolean) => Promise<MqttConnection> {
  let version: Terms['version'] = 5;
  return async (listener, mayRetain) => {
    const openStream = await streamOpener(broker);
    for (let terms: Terms = { version, retains: mayRetain }; ;) {
      const { properties, ...options } = optionsFor(terms);
      const client = new MqttClient(openStream, {
        username: broker.username,
        password: broker.password,
        protocolVersion: terms.version,
        keepalive: keepaliveS,
        connectTimeout: CONNECT_TIMEOUT_MS,
        // The client's own reconnection queues without limit, and leaves promises pending. Each attempt gets a new one.
        reconnectPeriod: 0,
        // Otherwise it keeps a buffer for each of the 65,536 packet ids.
        writeCache: false,
        ...options,
        ...(terms.version === 5 && { properties: { maximumPacketSize: MAX_INBOUND_BYTES, ...properties } }),
      });
      prepare(client);
      try {
        return await openConnection(unit, client, listener, terms.retains);
      } catch (error) {
        if (isVersionRefusal(error)) version = 4;
        const lesser = lesserTerms(terms, error);
        if (!lesser) throw explainConnectError(broker.url, error);
        terms = lesser;
      }
    }
  };
}

export function mqttTransport(unit: string, config: UplinkConfig): Transport {
  const connect = connector(unit, config, ({ retains }) => ({
    clientId: `cantonnier-${unit}`,
    // A kept session holds the acks and the commands that come while the van is out of coverage.
    clean: false,
    properties: { sessionExpiryInterval: SESSION_S },
    will: { topic: topicOf(unit, 'presence'), payload: 'lost', qos: 1, retain: retains },
  }));
  // A broker may take a retained will, and then hang up on each retained message.
  const retained = { hasPassed: false, hangUps: 0 };
  return async (listener) => {
    const connection = await connect(listener, retained.hasPassed || retained.hangUps < RETAINED_HANG_UPS);
    return {
      ...connection,
      async publish(channel, payload, retain = false) {
        const isTrial = retain && connection.retains;
        await connection.publish(channel, payload, retain).catch((error: unknown) => {
          if (isTrial && isHangUp(error)) retained.hangUps++;
          throw error;
        });
        retained.hasPassed ||= isTrial;
      },
    };
  };
}

/**
 * For a check of the installation. It has a client id of its own, but a broker may put the certificate's name in its
 * place, and the visit is then in the agent's session. So it neither clears that session nor acknowledges what waits in it.
 */
export function mqttVisit(unit: string, config: UplinkConfig): Transport {
  const clientId = `cantonnier-${unit}-doctor`;
  const properties = { sessionExpiryInterval: SESSION_S, receiveMaximum: VISIT_RECEIVE_MAXIMUM };
  const enter = connector(
    unit,
    config,
    () => ({ clientId, clean: false, properties }),
    // The library sends no PUBACK for a message whose handling has failed.
    (client) => (client.handleMessage = (_, done) => done(new Error('left for the agent'))),
  );
  const clear = connector(unit, config, () => ({ clientId, clean: true }));
  return async (listener) => {
    const connection = await enter(listener, true);
    return {
      ...connection,
      async close(graceful) {
        await connection.close(graceful);
        if (connection.hadSession) return;
        // The session is the visit's own, and would gather the unit's messages for a week.
        const last = await clear({ message: () => undefined, closed: () => undefined }, true).catch(() => null);
        await last?.close(true);
      },
    };
  };
}
