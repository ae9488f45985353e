import { openSync, readSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { LineSplitter } from '../../hal/link.ts';

// What the two processes of the growth benchmark say to each other.

/** The modem lives on to `atMs` of the agent's clock, gets `text`, and lives on for as long as a quick reply takes. */
export interface ModemQuestion {
  readonly atMs: number;
  readonly text: string;
}

export interface ModemAnswer {
  readonly text: string;
  /** When it next does something unasked, if ever. */
  readonly nextMs: number | null;
}

/** The road does not depend on the agent, so a minute of it is asked for at once. */
export interface RoadQuestion {
  readonly fromUtcMs: number;
}

export interface RoadSecond {
  readonly gpsdLine: string;
  readonly hasCoverage: boolean;
}

/** Looking this far ahead halves the exchanges, which take most of the benchmark's time. */
export const QUICK_REPLY_MS = 10;

export const PIPES = ['to-devices', 'to-agent'] as const;

const MAX_MESSAGE_BYTES = 65_536;

/** JSON lines over two named pipes. Reading blocks the process, so its virtual clock stands still meanwhile. */
export class Line<Sent, Received> {
  private readonly input: number;
  private readonly output: number;
  private readonly buffer = Buffer.alloc(MAX_MESSAGE_BYTES);
  private readonly splitter = new LineSplitter(MAX_MESSAGE_BYTES);

  constructor(folder: string, side: 'agent' | 'devices') {
    // Each waits until the other side has opened it too, so both sides take them in the same order.
    const toDevices = openSync(join(folder, PIPES[0]), side === 'agent' ? 'w' : 'r');
    const toAgent = openSync(join(folder, PIPES[1]), side === 'agent' ? 'r' : 'w');
    [this.input, this.output] = side === 'agent' ? [toAgent, toDevices] : [toDevices, toAgent];
  }

  send(message: Sent): void {
    writeSync(this.output, `${JSON.stringify(message)}\n`);
  }

  /** The two sides speak in turn. Null once the other has ended. */
  receive(): Received | null {
    for (;;) {
      const length = readSync(this.input, this.buffer);
      if (length === 0) return null;
      const [line] = this.splitter.push(this.buffer.subarray(0, length));
      if (line !== undefined) return JSON.parse(line) as Received;
    }
  }
}
