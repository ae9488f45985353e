import { availableParallelism, cpus } from 'node:os';
import { backlogBench } from './backlog.ts';
import { faultsBench } from './faults.ts';
import { growthBench } from './growth.ts';
import { ingestBench } from './ingest.ts';
import { liveBench } from './live.ts';
import { mapsBench } from './maps.ts';
import { planBench, routeBench } from './plan.ts';
import { reportBench } from './report.ts';
import { seasonBench } from './season.ts';
import { wireBench } from './wire.ts';

// npm run bench, or npm run bench -- live report for some of them.
const BENCHES = new Map([
  ['live', liveBench],
  ['backlog', backlogBench],
  ['ingest', ingestBench],
  ['season', seasonBench],
  ['report', reportBench],
  ['maps', mapsBench],
  ['plan', planBench],
  // These run on a virtual clock and time nothing, so the machine may do other work meanwhile.
  ['wire', wireBench],
  ['growth', growthBench],
  ['route', routeBench],
  ['faults', faultsBench],
]);

const names = process.argv.length > 2 ? process.argv.slice(2) : [...BENCHES.keys()];
const unknown = names.find((name) => !BENCHES.has(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark "${unknown}". Name some of: ${[...BENCHES.keys()].join(', ')}.`);
  process.exit(2);
}

console.log(
  `Node ${process.version} on ${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown processor'}\n`,
);
console.log('| What | Measured | Baseline | Target | Met |\n| --- | --- | --- | --- | --- |');
for (const name of names) {
  console.error(`Running the ${name} benchmark…`);
  for (const { what, measured, baseline, target, met } of (await BENCHES.get(name)?.()) ?? []) {
    console.log(`| ${[what, measured, baseline, target, met === null ? '' : met ? 'yes' : '**no**'].join(' | ')} |`);
    if (met === false) process.exitCode = 1;
  }
}
