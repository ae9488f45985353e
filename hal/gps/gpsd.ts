import { connect } from 'node:net';
import { backoffMs, Nap, type Clock } from '../clock.ts';
import { messageOf } from '../errors.ts';
import { LineSplitter, type OpenLink } from '../link.ts';
import { parseReport, parseSky } from './reports.ts';
import { Tracker, type Fix, type NoFix } from './tracker.ts';

export type GpsState =
  | { readonly state: 'fix'; readonly fix: Fix }
  | { readonly state: NoFix | 'stale' | 'no-gpsd'; readonly reason: string };

const WATCH = '?WATCH={"enable":true,"json":true};\n';
const CONNECT_TIMEOUT_MS = 5_000;
// A new client also makes gpsd look for a receiver that it has dropped.
const SILENT_MS = 15_000;
const MAX_LINE_LENGTH = 65_536;

const REASONS: Readonly<Record<NoFix, string>> = {
  'no-fix': 'the GPS has no fix. Check that gpsd has a receiver, and that its antenna sees the sky',
  'dead-reckoning': 'the GPS gives dead reckoning only, which is no measured position',
  frozen:
    'the GPS repeats an old position, as it may in a tunnel. If that lasts, switch the receiver to NMEA (gpsctl -n), or upgrade gpsd',
  'no-time': 'the GPS time is not trusted: it has just come or jumped, or no week rollover explains its date',
  imprecise: 'the GPS fix is too poor, with an HDOP over 10. Give its antenna a clear view of the sky',
  unreachable: 'the GPS gives a position that the vehicle cannot have reached. Check its antenna, and for interference',
};

export function gpsdLink(host: string, port: number): OpenLink {
  return (listener) =>
    new Promise((resolve, reject) => {
      const socket = connect({ host, port, timeout: CONNECT_TIMEOUT_MS });
      socket.on('timeout', () => socket.destroy(new Error('timed out')));
      socket.on('error', (error: NodeJS.ErrnoException) =>
        reject(
          new Error(
            `gpsd does not answer on ${host}:${port} (${error.code ?? error.message}). Start it, or correct [gps]`,
          ),
        ),
      );
      socket.on('data', (bytes) => listener.data(bytes));
      socket.on('connect', () => {
        socket.setTimeout(0);
        socket.on('close', () => listener.closed('gpsd closed the connection'));
        resolve({ write: (text) => void socket.write(text), close: () => Promise.resolve(void socket.destroy()) });
      });
    });
}

/** A client of gpsd's JSON protocol that reconnects for ever. */
export class Gps {
  readonly tracker: Tracker;

  private readonly nap: Nap;
  private linkFault: string | null = 'connecting to gpsd';
  private running: Promise<void> = Promise.resolve();
  private stopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly openLink: OpenLink,
    onFix?: (fix: Fix) => void,
  ) {
    this.tracker = new Tracker(onFix);
    this.nap = new Nap(clock);
  }

  start(): void {
    this.running = this.run();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.nap.wake();
    await this.running;
  }

  /** Trusted time, or null until the first seconds of valid fixes have agreed. */
  utcMs(monotonicMs = this.clock.monotonicMs()): number | null {
    return this.tracker.utcMs(monotonicMs);
  }

  read(maxAgeMs: number): GpsState {
    if (this.linkFault !== null) return { state: 'no-gpsd', reason: this.linkFault };
    const nowMs = this.clock.monotonicMs();
    const fix = this.tracker.current(nowMs);
    if (typeof fix === 'string') return { state: fix, reason: REASONS[fix] };
    if (nowMs - fix.atMs <= maxAgeMs) return { state: 'fix', fix };
    return { state: 'stale', reason: 'the GPS has stopped reporting. Check the receiver and its cable' };
  }

  private async run(): Promise<void> {
    for (let failures = 0; !this.stopped; failures++) {
      try {
        if (await this.listen()) failures = 0;
      } catch (error) {
        this.linkFault = messageOf(error);
      }
      this.tracker.lose();
      if (!this.isStopped()) await this.nap.wait(backoffMs(failures, 250, 3_000));
    }
  }

  private isStopped(): boolean {
    return this.stopped;
  }

  /** One connection, to its end. True if it gave any report. */
  private async listen(): Promise<boolean> {
    // A fresh splitter, so that half a line from the last connection cannot spoil the first of this one.
    const splitter = new LineSplitter(MAX_LINE_LENGTH);
    const connection = { open: true, reported: false, heardMs: this.clock.monotonicMs() };
    const link = await this.openLink({
      data: (bytes) => {
        for (const line of connection.open ? splitter.push(bytes) : []) {
          const sky = parseSky(line);
          if (sky) this.tracker.addSky(sky, this.clock.monotonicMs());
          const report = parseReport(line);
          if (!report) continue;
          connection.reported = true;
          connection.heardMs = this.clock.monotonicMs();
          this.tracker.add(report, connection.heardMs);
        }
      },
      closed: (reason) => {
        if (!connection.open) return;
        connection.open = false;
        this.linkFault = reason;
        this.nap.wake();
      },
    });
    this.linkFault = null;
    link.write(WATCH);
    while (connection.open && !this.stopped) {
      const leftMs = connection.heardMs + SILENT_MS - this.clock.monotonicMs();
      if (leftMs <= 0) break;
      await this.nap.wait(leftMs);
    }
    connection.open = false;
    await link.close();
    return connection.reported;
  }
}
