import { parseArgs } from 'node:util';
import { simulateDay } from './day.ts';

// npm run soak -- --days 1000, or --from 417 --days 1 to replay one seed.
const { values } = parseArgs({
  options: { from: { type: 'string', default: '0' }, days: { type: 'string', default: '100' } },
});
const [from, days] = [Number(values.from), Number(values.days)];

const totals = new Map<string, number>();
const add = (name: string, count: number): unknown => totals.set(name, (totals.get(name) ?? 0) + count);

for (let seed = from; seed < from + days; seed++) {
  const { dials, records, episodes, modems, breaches } = await simulateDay(seed);
  add('days', 1);
  add('dials', dials);
  add('records', records);
  add('breaches', breaches.length);
  for (const { name } of episodes) add(name, 1);
  for (const breach of breaches) console.log(`seed ${seed}: ${breach}`);
  if ((seed - from + 1) % 25 === 0) console.error(`${seed - from + 1} of ${days} days`);
  if (days === 1) console.table(episodes);
  if (days === 1) console.log(modems.join('\n'));
}
console.table(Object.fromEntries(totals));
process.exitCode = totals.get('breaches') === 0 ? 0 : 1;
