import { recordSchema } from '../../agent/protocol/record.ts';
import { withUnit } from '../../agent/store/stamp.ts';
import { parisOffsetMs } from './paris-time.ts';
import type { Rig } from './rig.ts';

const parisDay = (utcMs: number): string => new Date(utcMs + parisOffsetMs(utcMs)).toISOString().slice(0, 10);

/**
 * A record that a full disk pruned and a restore then took away is lost for good, and the office must have been told.
 * This checks each such report, and gives the office those records back, so that the other audits see a whole day and
 * any record that is still missing was lost in silence.
 */
export function settleLosses({ card, office, config }: Rig): { reported: number; breaches: string[] } {
  const breaches: string[] = [];
  let reported = 0;
  for (const [index, json] of card.promised) {
    const record = recordSchema.parse(JSON.parse(withUnit(config.id, json)));
    const identity = `${record.stream}/${record.seq}`;
    const day = office.gone.get(identity);
    if (day === undefined || office.records.has(identity)) continue;
    reported++;
    if (!card.pruned.has(index)) breaches.push(`${identity} was reported gone, and the card still has it`);
    // A recovered attempt is filed under the run that recovered it, which may never have learnt the date.
    if (record.kind !== 'event' && record.odometerM !== null && day !== parisDay(Date.parse(record.time)))
      breaches.push(`${identity} was reported gone under the day ${day}`);
    office.records.set(identity, record);
  }
  return { reported, breaches };
}
