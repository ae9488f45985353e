import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** A TCP proxy between two loopback ports, which counts what it carries and can be cut or stalled. */
export class TcpProxy {
  /** `stalled` leaves every connection open and carries nothing. */
  private state: 'up' | 'cut' | 'stalled' = 'up';
  readonly bytes = { up: 0, down: 0 };
  connections = 0;

  private readonly sockets = new Set<Socket>();
  private readonly server = createServer({ noDelay: true }, (client) => this.accept(client));

  private constructor(private readonly targetPort: number) {}

  static async start(targetPort: number): Promise<TcpProxy> {
    const proxy = new TcpProxy(targetPort);
    await once(proxy.server.listen(0, '127.0.0.1'), 'listening');
    return proxy;
  }

  get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  set(state: 'up' | 'cut' | 'stalled'): void {
    this.state = state;
    if (state !== 'stalled') for (const socket of this.sockets) socket.destroy();
  }

  close(): void {
    this.set('cut');
    this.server.close();
  }

  private accept(client: Socket): void {
    this.connections++;
    if (this.state === 'cut') return void client.destroy();
    const upstream = connect({ port: this.targetPort, host: '127.0.0.1', noDelay: true });
    this.carry(client, upstream, 'up');
    this.carry(upstream, client, 'down');
  }

  private carry(from: Socket, to: Socket, direction: 'up' | 'down'): void {
    this.sockets.add(from);
    from.on('error', () => undefined);
    from.on('close', () => {
      this.sockets.delete(from);
      if (this.state !== 'stalled') to.end();
    });
    from.on('data', (chunk) => {
      if (this.state !== 'up') return;
      this.bytes[direction] += chunk.length;
      to.write(chunk);
    });
  }
}
