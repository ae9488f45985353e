import { connect as connectTcp, isIP, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { connect as connectTls } from 'node:tls';
import { BROKER_PORTS, usesTls, type BrokerAccess } from '../../config/broker.ts';
import { ADDRESS_ATTEMPT_MS } from '../../config/network.ts';

function openSocket({ url, ca, cert, key }: BrokerAccess): Socket {
  const { protocol, hostname, port } = new URL(url);
  const host = hostname.replace(/^\[|\]$/g, '');
  const address = {
    host,
    port: Number(port || BROKER_PORTS[protocol.slice(0, -1) as keyof typeof BROKER_PORTS]),
    autoSelectFamilyAttemptTimeout: ADDRESS_ATTEMPT_MS,
  };
  const socket = usesTls(url)
    ? connectTls({ ...address, servername: isIP(host) ? undefined : host, ca, cert, key })
    : connectTcp(address);
  // The end of a batch must not wait for the TCP ack of its start.
  return socket.setNoDelay();
}

/**
 * Gives the way to open a stream to the broker. The MQTT library's own `connect` would load its WebSocket and SOCKS
 * clients on every unit, which cost the board megabytes.
 */
export async function streamOpener(broker: BrokerAccess): Promise<() => Duplex> {
  if (!broker.url.startsWith('ws')) return () => openSocket(broker);
  const { WebSocket, createWebSocketStream } = await import('ws');
  return () => {
    const options = { createConnection: () => openSocket(broker), perMessageDeflate: false };
    return createWebSocketStream(new WebSocket(broker.url + (broker.query ?? ''), 'mqtt', options), {
      // The library writes a packet field by field, and each write would be a frame of its own.
      writev(chunks, done) {
        this._write(Buffer.concat(chunks.map(({ chunk }) => chunk as Buffer)), 'binary', done);
      },
    });
  };
}
