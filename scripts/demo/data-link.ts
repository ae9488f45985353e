import { setTimeout as sleep } from 'node:timers/promises';
import type { Transport } from '../../agent/uplink/transport.ts';
import { every } from '../../hal/clock.ts';
import type { VirtualClock } from '../../hal/sim/virtual-clock.ts';

const COVERAGE_CHECK_MS = 5_000;
const REAL_ACK_WAIT_MS = 2_000;

/** A real MQTT transport under a virtual clock, which stands still for each exchange. The link drops with the coverage. */
export function cellularLink(clock: VirtualClock, transport: Transport, hasCoverage: () => boolean): Transport {
  return async (listener) => {
    if (!hasCoverage()) throw new Error('there is no data coverage');
    let onAck = (): void => undefined;
    const connection = await clock.hold(
      transport({
        ...listener,
        message(channel, payload) {
          listener.message(channel, payload);
          if (channel === 'ack') onAck();
        },
      }),
    );
    const stopChecking = every(clock, COVERAGE_CHECK_MS, () => {
      if (!hasCoverage()) listener.closed('the data coverage has ended');
    });
    return {
      ...connection,
      publish(channel, payload, retain) {
        const acked = new Promise<void>((resolve) => (onAck = resolve));
        if (channel === 'records')
          void clock.hold(Promise.race([acked, sleep(REAL_ACK_WAIT_MS, undefined, { ref: false })]));
        return clock.hold(connection.publish(channel, payload, retain));
      },
      close(graceful) {
        stopChecking();
        return clock.hold(connection.close(graceful));
      },
    };
  };
}
