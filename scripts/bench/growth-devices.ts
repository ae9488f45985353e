import { gpsdLine } from '../../hal/sim/receiver.ts';
import { vehicleOn } from '../../hal/sim/world.ts';
import { hasDataCoverage, modemOn } from '../demo/crew.ts';
import {
  Line,
  QUICK_REPLY_MS,
  type ModemAnswer,
  type ModemQuestion,
  type RoadQuestion,
  type RoadSecond,
} from './growth-line.ts';
import { planDrive } from './simulated-drive.ts';

// The process that holds the growth benchmark's canton, vehicle and modem. Its clock follows the agent's.

const [folder = '', days] = process.argv.slice(2);
const line = new Line<ModemAnswer | RoadSecond[], ModemQuestion | RoadQuestion>(folder, 'devices');
const { world, clock, crew } = planDrive('van-month', Number(days));
const vehicle = vehicleOn(crew.drive);

let said = '';
const modem = await modemOn(crew, world, clock).open({
  data: (bytes) => (said += bytes.toString('latin1')),
  closed: () => undefined,
});

async function runModem({ atMs, text }: ModemQuestion): Promise<ModemAnswer> {
  await clock.advance(Math.max(0, atMs - clock.monotonicMs()));
  if (text !== '') modem.write(text);
  await clock.advance(QUICK_REPLY_MS);
  const answer = { text: said, nextMs: clock.nextDueMs };
  said = '';
  return answer;
}

function minuteOfRoad({ fromUtcMs }: RoadQuestion): RoadSecond[] {
  return Array.from({ length: 60 }, (_, second) => fromUtcMs + second * 1000).map((utcMs) => ({
    gpsdLine: gpsdLine(utcMs, vehicle(utcMs)),
    hasCoverage: hasDataCoverage(world, crew.drive.at(utcMs)),
  }));
}

for (let question = line.receive(); question; question = line.receive())
  line.send('fromUtcMs' in question ? minuteOfRoad(question) : await runModem(question));
