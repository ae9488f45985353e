import { readSync, writeSync } from 'node:fs';
import { codeOf, messageOf } from '../errors.ts';
import type { Link, LinkListener } from '../link.ts';

/** A port that `serialport` has opened, locked and set up. Reading or writing it never blocks. */
export interface Device {
  /** Null once it is closed. */
  readonly fd: number | null;
  readonly poller: { once(event: 'readable', then: (error: Error | null) => void): unknown };
  /** Waits for room as long as it takes. */
  write(bytes: Buffer): Promise<void>;
  close(): Promise<void>;
}

const READ_BYTES = 4_096;
const GONE = 'the device went away';

const mustWait = (error: unknown): boolean => codeOf(error) === 'EAGAIN' || codeOf(error) === 'EINTR';

/**
 * Moves a port's bytes on the event loop itself. The library's stream hands each read and write to the thread pool,
 * where they wait behind the store's syncs, and which took a third of the agent's processor time.
 */
export class OpenPort implements Link {
  private readonly buffer = Buffer.alloc(READ_BYTES);
  /** The last of the writes that have found no room. */
  private lateWrite: Promise<void> | null = null;
  private closing: Promise<void> | null = null;

  constructor(
    private readonly device: Device,
    private readonly listener: LinkListener,
  ) {
    void this.listen();
  }

  write(text: string, written?: () => void): void {
    const sent = this.lateWrite ? 0 : this.writeWhatFits(text);
    if (sent === text.length) return written?.();
    const lateWrite = (this.lateWrite ?? Promise.resolve())
      .then(() => this.device.write(Buffer.from(text.slice(sent), 'latin1')))
      .then(written, (error: unknown) => void this.close(messageOf(error)))
      .finally(() => {
        if (this.lateWrite === lateWrite) this.lateWrite = null;
      });
    this.lateWrite = lateWrite;
  }

  close(reason = GONE): Promise<void> {
    return (this.closing ??= this.device
      .close()
      .catch(() => undefined)
      .then(() => this.listener.closed(reason)));
  }

  /** An error is left for the late write to meet again, so that the listener never hears of it from inside `write`. */
  private writeWhatFits(text: string): number {
    try {
      return this.device.fd === null ? 0 : writeSync(this.device.fd, text, null, 'latin1');
    } catch {
      return 0;
    }
  }

  private async listen(): Promise<void> {
    while (this.device.fd !== null) {
      const error = await new Promise((resolve) => this.device.poller.once('readable', resolve));
      const bytes = error ? null : this.read();
      if (bytes) this.listener.data(bytes);
      else return this.close();
    }
  }

  /** Null once the device has gone. A terminal that has been hung up reads as an empty file. */
  private read(): Buffer | null {
    try {
      const length = this.device.fd === null ? 0 : readSync(this.device.fd, this.buffer, 0, READ_BYTES, null);
      return length === 0 ? null : Buffer.from(this.buffer.subarray(0, length));
    } catch (error) {
      return mustWait(error) ? Buffer.alloc(0) : null;
    }
  }
}
