import { expect, it } from 'vitest';
import { auditDelivery } from '../../../scripts/soak/audit.ts';
import { settleLosses } from '../../../scripts/soak/losses.ts';
import { MINUTE, started } from '../../support/virtual-unit.ts';

it.each([
  ['that was pruned and reported', true, '2027-06-15', undefined],
  ['that nobody reported', true, undefined, 'did not reach'],
  ['that the card still has', false, '2027-06-15', 'the card still has it'],
  ['that was reported under another day', true, '2027-06-14', 'under the day 2027-06-14'],
])('the audit judges the loss of a record %s', async (_, isPruned, day, breach) => {
  const { rig, office, ...unit } = await started();
  await unit.run(MINUTE);
  await unit.stop();
  const { stream, seq } = unit.calls()[0]!;
  office.records.delete(`${stream}/${seq}`);
  if (isPruned) rig.card.pruned.add(seq);
  if (day) office.gone.set(`${stream}/${seq}`, day);
  const [first] = [...settleLosses(rig).breaches, ...auditDelivery(rig.stored(), office)];
  expect(first).toEqual(breach && expect.stringContaining(breach));
});
