import { DAY_MS } from '../../agent/protocol/hours.ts';
import type { DayMemory } from './growth.ts';
import { startVan } from './simulated-drive.ts';

// The process whose memory the growth benchmark watches.

const MIB = 1024 * 1024;
const [folder = '', brokerPort, days] = process.argv.slice(2);

const { unit, clock } = await startVan('van-month', Number(days), folder, Number(brokerPort));
for (let day = 0; day < Number(days); day++) {
  await clock.advance(DAY_MS);
  global.gc?.();
  const { heapUsed, rss } = process.memoryUsage();
  process.send?.({ heapMib: heapUsed / MIB, residentMib: rss / MIB } satisfies DayMemory);
}
await clock.finish(unit.stop('the benchmark'));
process.disconnect();
