import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { keepingLog } from '../../agent/log.ts';
import { Unit } from '../../agent/unit.ts';
import { mqttTransport } from '../../agent/uplink/mqtt-transport.ts';
import { VirtualClock } from '../../hal/sim/virtual-clock.ts';
import { cellularLink } from '../demo/data-link.ts';
import { ThrowawayMedium } from '../demo/throwaway-medium.ts';
import { simulatedParts, vanConfig } from '../demo/van.ts';
import { RemoteDevices } from './growth-links.ts';
import type { DayMemory } from './growth.ts';

const MIB = 1024 * 1024;
const SAMPLES_A_DAY = 96;
const SAMPLE_MS = 15 * 60_000;

const [folder = '', days, startUtcMs, brokerPort = ''] = process.argv.slice(2);
const clock = new VirtualClock(Number(startUtcMs));
const devices = new RemoteDevices(folder, clock);
const uplink = { broker: { url: `mqtt://127.0.0.1:${brokerPort}` }, confirm: 'backend', keepaliveS: 60 } as const;
const config = vanConfig('van-month', { dataDir: join(folder, 'van-month'), uplink });
const unit = new Unit(
  simulatedParts(clock, [], () => null, {
    config,
    ...keepingLog(config.logLevel),
    stream: randomBytes(8).toString('hex'),
    medium: clock.holding(new ThrowawayMedium(config.dataDir)),
    transport: cellularLink(clock, mqttTransport(config.id, uplink), devices.hasCoverage),
    modemLink: () => devices.modem,
    gpsLink: devices.gpsd,
  }),
);

await clock.finish(unit.start());
for (let day = 0; day < Number(days); day++) {
  // No collection is forced, since a van forces none. The least heap of a day is the nearest to what is alive.
  let [heapMib, residentMib] = [Infinity, 0];
  for (let sample = 0; sample < SAMPLES_A_DAY; sample++) {
    await clock.advance(SAMPLE_MS);
    const { heapUsed, rss } = process.memoryUsage();
    heapMib = Math.min(heapMib, heapUsed / MIB);
    residentMib += rss / MIB / SAMPLES_A_DAY;
  }
  const records = unit.store.ledger.last;
  process.send?.({ heapMib, residentMib, records, backlog: unit.status().backlog } satisfies DayMemory);
}
await clock.finish(unit.stop('the benchmark'));
process.disconnect();
