import { createServer, type Socket } from 'node:net';
import { Aedes } from 'aedes';
import { listenOn, LOOPBACK } from '../address.ts';

export interface EmbeddedBroker {
  readonly url: string;
  stop(): Promise<void>;
}

/** For the demo and a first try. It checks nobody's identity, so it listens on loopback only. */
export async function startEmbeddedBroker(port: number): Promise<EmbeddedBroker> {
  // The default refuses a 3.1 client whose id is longer than 23 characters.
  const broker = await Aedes.createBroker({ maxClientsIdLength: 128 });
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    broker.handle(socket);
  });
  const stop = async (): Promise<void> => {
    const closed = new Promise((settle) => server.close(settle));
    await new Promise<void>((settle) => broker.close(settle));
    for (const socket of sockets) socket.destroy();
    await closed;
  };
  try {
    const remedy = 'If a broker is running there, use it with --broker; else choose another --broker-port.';
    return { url: `mqtt://${await listenOn(server, { host: LOOPBACK, port }, remedy)}`, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
