// Runs the built agent through hours of virtual time with its real MQTT client and store, and prints its memory each hour.
import process from 'node:process';
import { LevelMedium } from '../../dist/agent/store/level-medium.js';
import { Unit } from '../../dist/agent/unit.js';
import { mqttTransport } from '../../dist/agent/uplink/mqtt-transport.js';
import { FAMILIES } from '../../dist/hal/sim/families.js';
import { SimulatedModem } from '../../dist/hal/sim/modem.js';
import { VirtualClock } from '../../dist/hal/sim/virtual-clock.js';
import { simulatedParts } from '../../dist/scripts/demo/van.js';
import { readConfig } from '../../dist/agent/config.js';

const config = readConfig(process.argv[2]);
const clock = new VirtualClock(Date.parse('2027-06-15T06:00:00Z'));
const modem = new SimulatedModem(clock, { cells: () => [], fate: () => ({}) }, FAMILIES.sim800);
const transport = mqttTransport(config.id, config.uplink);
let attempts = 0;
const unit = new Unit(
  simulatedParts(clock, [modem], () => ({ lat: 44.7, lon: 3.8, speedKmh: 50 }), {
    config,
    stream: 'aa',
    medium: clock.holding(new LevelMedium(config.dataDir)),
    transport: (listener) => (attempts++, clock.hold(transport(listener))),
  }),
);
await clock.finish(unit.start());
for (let hour = 0; hour < 4; hour++) {
  await clock.advance(3_600_000);
  globalThis.gc();
  const heapMib = process.memoryUsage().heapUsed / 2 ** 20;
  const handles = process.getActiveResourcesInfo().filter((name) => /TCP|Timeout/.test(name)).length;
  process.stdout.write(`${JSON.stringify({ attempts, backlog: unit.status().backlog, heapMib, handles })}\n`);
}
await clock.finish(unit.stop('the test'));
