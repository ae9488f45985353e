import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { mqttTransport } from '../../agent/uplink/mqtt-transport.ts';
import { VirtualClock } from '../../hal/sim/virtual-clock.ts';
import { World } from '../../hal/sim/world.ts';
import { equipVan, shiftsOf, STOP_MS } from '../../scripts/demo/crew.ts';
import { cellularLink } from '../../scripts/demo/data-link.ts';
import { scratch } from './process.ts';

const TICK_MS = 50;
const SPEED = 20;

/** The real agent on the simulator, as van-07, with a data link that never drops. Give `now` to the backend. */
export function simulatedVan() {
  const shifts = shiftsOf(1);
  const clock = new VirtualClock(shifts[0].fromMs);
  return {
    now: () => clock.utcMs(),
    async start(brokerUrl: string) {
      const world = new World(1);
      const drive = world.drive({ shifts, stops: 2, stopMs: STOP_MS });
      const crew = {
        id: 'van-07',
        imei: '990000000000010',
        family: 'ec25',
        drive,
        settings: { flush_seconds: 20, status_seconds: 20 },
      };
      const transport = mqttTransport('van-07', { broker: { url: brokerUrl }, confirm: 'backend', keepaliveS: 60 });
      const unit = equipVan(crew, { world, clock, brokerUrl, folder: scratch() })({
        transport: cellularLink(clock, transport, () => true),
      });
      await clock.finish(unit.start());
      let isOver = false;
      const running = (async () => {
        while (!isOver) await Promise.all([clock.advance(TICK_MS * SPEED), sleep(TICK_MS)]);
        await clock.finish(unit.stop('the end of the test'));
      })();
      const stop = () => ((isOver = true), running);
      onTestFinished(stop);
      return { unit, stop };
    },
  };
}
