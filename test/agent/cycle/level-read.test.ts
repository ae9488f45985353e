import { describe, expect, it } from 'vitest';
import type { FamilyName } from '../../../hal/sim/families.ts';
import { cell, lateness, RIVAL, started } from '../../support/virtual-unit.ts';

const [HERE, NEXT] = [cell({ levelDbm: -95 }), cell({ levelDbm: -97, channel: 24, id: 0x5102 })];

/** Each of these gives its serving cell and its neighbours in two replies. With it, the question for the neighbours. */
const IN_TWO_REPLIES: [FamilyName, string][] = [
  ['cinterion', 'AT^SMONC'],
  ['ec25', 'AT+QENG="neighbourcell"'],
  ['sim7600', 'AT+CCINFO'],
  ['ublox', 'AT+CGED=5'],
];

describe.each(IN_TWO_REPLIES)('a %s that measures again between its two replies about cells', (family, question) => {
  async function recordWhenItThenHears(cells, replyMs = 0) {
    const unit = await started({ family });
    unit.modem.busyMs = () => replyMs;
    unit.air.heard = [HERE, NEXT];
    const dial = await unit.nextDial();
    // By the last question for the neighbours, the modem is idle, and one that does not say so has had its 2 s.
    const idleAfterMs = family === 'sim7600' ? 1_900 : unit.modem.baseband.lingerMs;
    unit.device.override = (command) => {
      const isIdle = unit.clock.monotonicMs() >= (dial.releasedMs ?? Infinity) + idleAfterMs;
      if (command === question && isIdle) unit.air.heard = cells;
    };
    const [record] = await unit.next();
    expect(unit.air.heard).toEqual(cells);
    return record;
  }

  it('gives the neighbour that it has moved to', async () => {
    const record = await recordWhenItThenHears([{ ...NEXT, levelDbm: -88 }, HERE]);
    expect(record).toMatchObject({ levelDbm: -88, channel: 24, levelScope: 'neighbours' });
  });

  it('gives the new level of its own cell', async () => {
    const record = await recordWhenItThenHears([
      { ...HERE, levelDbm: -90 },
      { ...NEXT, levelDbm: -99 },
    ]);
    expect(record).toMatchObject({ levelDbm: -90, channel: 20, accessMinDbm: -102 });
  });

  it("gives no level once it is on a rival's cell", async () => {
    expect(await recordWhenItThenHears([RIVAL])).toMatchObject({ outcome: 'success', levelDbm: null });
  });

  it('is asked again although it is slow, where the next call leaves time for it', async () => {
    const record = await recordWhenItThenHears([{ ...NEXT, levelDbm: -88 }, HERE], 300);
    expect(record).toMatchObject({ levelDbm: -88, channel: 24 });
  });
});

describe.each(IN_TWO_REPLIES)('a %s', (family, question) => {
  it.each(['refuses', 'loses'])(
    "that %s the reply about neighbours gives the serving cell's level, as such",
    async (how) => {
      const unit = await started({ family });
      unit.air.heard = [HERE, { ...NEXT, levelDbm: -70 }];
      if (how === 'loses') unit.modem.losesReply = (command) => command === question;
      else unit.device.override = (command) => (command === question ? ['ERROR'] : undefined);
      expect(await unit.next()).toMatchObject([{ levelDbm: -95, levelScope: 'serving' }]);
    },
  );

  it.each([100, 300, 500])('that takes %i ms over every reply is not made late by asking again', async (replyMs) => {
    const unit = await started({ family });
    unit.modem.busyMs = () => replyMs;
    await unit.next(3);
    unit.air.heard = [HERE, NEXT];
    // Its level is another at every question, so that each check of a read finds a change.
    unit.device.override = () =>
      void (unit.air.heard = [{ ...HERE, levelDbm: -60 - (unit.commands.length % 30) }, NEXT]);
    await unit.next(3);
    expect(Math.max(...lateness(unit.dials.slice(2)))).toBeLessThan(50);
  });
});

it.each(['sim800', 'ec25'] as const)(
  'a %s that stays busy after the call does not claim its neighbours',
  async (family) => {
    const unit = await started({ family });
    unit.air.heard = [HERE, { ...NEXT, levelDbm: -70 }];
    unit.modem.baseband.lingerMs = 10_000;
    expect(await unit.next()).toMatchObject([{ levelDbm: -95, levelIdle: false, levelScope: 'serving' }]);
  },
);

it('a modem that never says when it is idle is asked for its cells once after each call, 2 s after the release', async () => {
  const unit = await started({ family: 'sim7600' });
  await unit.next();
  const dial = await unit.nextDial();
  const askedMs: number[] = [];
  unit.device.override = (command) => void (command === 'AT+CCINFO' && askedMs.push(unit.clock.monotonicMs()));
  await unit.next();
  expect(askedMs.map((atMs) => Math.floor((atMs - dial.releasedMs!) / 500) * 500)).toEqual([2_000]);
});
