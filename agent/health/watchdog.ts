import { execFile } from 'node:child_process';
import { every, type Cancel, type Clock } from '../../hal/clock.ts';

export type Notify = (state: 'READY=1' | 'WATCHDOG=1' | 'STOPPING=1') => void;

/** Node has no datagram Unix sockets, and every binding for them needs a compiler. So systemd's own tool speaks. */
export function systemdNotify(onError: (message: string) => void): Notify {
  return (state) => {
    if (!process.env['NOTIFY_SOCKET']) return;
    execFile('systemd-notify', [state], { timeout: 10_000 }, (error) => {
      if (error) onError(`systemd-notify ${state} failed: ${error.message}`);
    });
  };
}

/** Feeds the watchdog only while the cycles make progress: a timer alone would prove no more than that timers run. */
export function feedWatchdog(clock: Clock, watchdogMs: number, isProgressing: () => boolean, notify: Notify): Cancel {
  return every(clock, watchdogMs / 3, () => {
    if (isProgressing()) notify('WATCHDOG=1');
  });
}
