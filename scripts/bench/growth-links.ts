import type { Cancel } from '../../hal/clock.ts';
import type { OpenLink } from '../../hal/link.ts';
import { eachSecond } from '../../hal/sim/receiver.ts';
import type { VirtualClock } from '../../hal/sim/virtual-clock.ts';
import {
  Line,
  QUICK_REPLY_MS,
  type ModemAnswer,
  type ModemQuestion,
  type RoadQuestion,
  type RoadSecond,
} from './growth-line.ts';

/** The agent's end of the devices that another process simulates. It keeps no more than a minute of the road. */
export class RemoteDevices {
  private readonly line: Line<ModemQuestion | RoadQuestion, unknown>;
  private minute = { fromUtcMs: -Infinity, seconds: [] as RoadSecond[] };

  constructor(
    folder: string,
    private readonly clock: VirtualClock,
  ) {
    this.line = new Line(folder, 'agent');
  }

  readonly modem: OpenLink = (listener) => {
    const { clock } = this;
    let cancel: Cancel | undefined;
    const exchange = (text: string): void => {
      cancel?.();
      // Whole milliseconds, which the other clock can reach exactly.
      const answer = this.ask({ atMs: Math.ceil(clock.monotonicMs()), text }) as ModemAnswer;
      if (answer.nextMs !== null)
        cancel = clock.after(Math.ceil(answer.nextMs) - clock.monotonicMs(), () => exchange(''));
      if (answer.text !== '') clock.after(QUICK_REPLY_MS, () => listener.data(Buffer.from(answer.text, 'latin1')));
    };
    return Promise.resolve({
      write(text, written) {
        exchange(text);
        written?.();
      },
      close: () => Promise.resolve(cancel?.()),
    });
  };

  readonly gpsd: OpenLink = (listener) => {
    const report = (secondMs: number): void => listener.data(Buffer.from(this.roadAt(secondMs).gpsdLine));
    const stop = eachSecond(this.clock, () => this.clock.utcMs(), report);
    return Promise.resolve({ write: () => undefined, close: () => Promise.resolve().then(stop) });
  };

  readonly hasCoverage = (): boolean => this.roadAt(this.clock.utcMs()).hasCoverage;

  private roadAt(utcMs: number): RoadSecond {
    const known = this.minute.seconds[Math.floor((utcMs - this.minute.fromUtcMs) / 1000)];
    if (known) return known;
    const fromUtcMs = Math.floor(utcMs / 1000) * 1000;
    this.minute = { fromUtcMs, seconds: this.ask({ fromUtcMs }) as RoadSecond[] };
    return this.roadAt(utcMs);
  }

  private ask(question: ModemQuestion | RoadQuestion): unknown {
    this.line.send(question);
    const answer = this.line.receive();
    if (answer === null) throw new Error('The process of the simulated devices has ended');
    return answer;
  }
}
