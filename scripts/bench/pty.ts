import { closeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { ReadStream } from 'node:tty';
import type { SimulatedModem } from '../../hal/sim/modem.ts';

interface NativePty {
  open(columns: number, rows: number): { master: number; slave: number; pty: string };
}

/** Puts a simulated modem behind a real pseudo-terminal, for the real serial driver to open. */
export async function plugIntoPty(modem: SimulatedModem): Promise<{ path: string; close: () => void }> {
  // The package's public API always spawns a process, so this uses its binding, and the version is pinned.
  const native = createRequire(import.meta.url)(
    `@lydell/node-pty-${process.platform}-${process.arch}/pty.node`,
  ) as NativePty;
  const { master, slave, pty } = native.open(80, 24);
  const stream = new ReadStream(master);
  const link = await modem.open({ data: (bytes) => void stream.write(bytes), closed: () => undefined });
  stream.on('data', (bytes) => link.write(bytes.toString('latin1'))).on('error', () => undefined);
  return {
    path: pty,
    close() {
      if (stream.destroyed) return;
      modem.switchOff();
      void link.close();
      stream.destroy();
      // Held open until now, so that the master reads no end of file between two runs of the agent.
      closeSync(slave);
    },
  };
}
