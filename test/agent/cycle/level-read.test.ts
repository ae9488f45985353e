import { describe, expect, it } from 'vitest';
import type { FamilyName } from '../../../hal/sim/families.ts';
import { cell, RIVAL, started } from '../../support/virtual-unit.ts';

const [HERE, NEXT] = [cell({ levelDbm: -95 }), cell({ levelDbm: -97, channel: 24, id: 0x5102 })];

/** Each of these gives its serving cell and its neighbours in two replies. With it, the question for the neighbours. */
const IN_TWO_REPLIES: [FamilyName, string][] = [
  ['cinterion', 'AT^SMONC'],
  ['ec25', 'AT+QENG="neighbourcell"'],
  ['sim7600', 'AT+CCINFO'],
  ['ublox', 'AT+CGED=5'],
];

describe.each(IN_TWO_REPLIES)('a %s that measures again between its two replies about cells', (family, question) => {
  async function recordWhenItThenHears(...cells) {
    const unit = await started({ family });
    unit.air.heard = [HERE, NEXT];
    const dial = await unit.nextDial();
    // By the last question for the neighbours, the modem is idle, and one that does not say so has had its 2 s.
    const idleAfterMs = family === 'sim7600' ? 2_000 : unit.modem.baseband.lingerMs;
    unit.device.override = (command) => {
      const isIdle = unit.clock.monotonicMs() >= (dial.releasedMs ?? Infinity) + idleAfterMs;
      if (command === question && isIdle) unit.air.heard = cells;
    };
    const [record] = await unit.next();
    expect(unit.air.heard).toEqual(cells);
    return record;
  }

  it('gives the neighbour that it has moved to', async () => {
    const record = await recordWhenItThenHears({ ...NEXT, levelDbm: -88 }, HERE);
    expect(record).toMatchObject({ levelDbm: -88, channel: 24, levelScope: 'neighbours' });
  });

  it('gives the new level of its own cell', async () => {
    const record = await recordWhenItThenHears({ ...HERE, levelDbm: -90 }, { ...NEXT, levelDbm: -99 });
    expect(record).toMatchObject({ levelDbm: -90, channel: 20, accessMinDbm: -102 });
  });

  it("gives no level once it is on a rival's cell", async () => {
    expect(await recordWhenItThenHears(RIVAL)).toMatchObject({ outcome: 'success', levelDbm: null });
  });
});

it('a modem that never says when it is idle is asked for its cells once after each call, 2 s after the release', async () => {
  const unit = await started({ family: 'sim7600' });
  await unit.next();
  const dial = await unit.nextDial();
  const askedMs: number[] = [];
  unit.device.override = (command) => void (command === 'AT+CCINFO' && askedMs.push(unit.clock.monotonicMs()));
  await unit.next();
  expect(askedMs.map((atMs) => Math.floor((atMs - dial.releasedMs!) / 500) * 500)).toEqual([2_000]);
});
