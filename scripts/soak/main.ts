import { parseArgs } from 'node:util';
import { Random } from '../../hal/sim/random.ts';
import { simulateDay } from './day.ts';
import { LevelDisk } from './disks.ts';

// npm run soak -- --days 1000, or --from 417 --days 1 to replay one seed. With --leveldb the card holds real LevelDB.
const { values } = parseArgs({
  options: {
    from: { type: 'string', default: '0' },
    days: { type: 'string', default: '100' },
    leveldb: { type: 'boolean', default: false },
  },
});
const [from, days] = [Number(values.from), Number(values.days)];

const totals = new Map<string, number>();
const add = (name: string, count: number): unknown => totals.set(name, (totals.get(name) ?? 0) + count);

for (let seed = from; seed < from + days; seed++) {
  let disk: LevelDisk | undefined;
  const day = simulateDay(
    seed,
    values.leveldb ? (clock) => (disk = new LevelDisk(clock, new Random(~seed))) : undefined,
  );
  const { dials, records, gone, episodes, modems, breaches } = await day.finally(() => disk?.remove());
  add('days', 1);
  add('dials', dials);
  add('records', records);
  add('records reported gone', gone);
  if (disk) add('logs cut short', disk.tears);
  add('breaches', breaches.length);
  for (const { name } of episodes) add(name, 1);
  for (const breach of breaches) console.log(`seed ${seed}: ${breach}`);
  if ((seed - from + 1) % 25 === 0) console.error(`${seed - from + 1} of ${days} days`);
  if (days === 1) console.table(episodes);
  if (days === 1) console.log(modems.join('\n'));
}
console.table(Object.fromEntries(totals));
process.exitCode = totals.get('breaches') === 0 ? 0 : 1;
