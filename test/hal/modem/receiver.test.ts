import { expect, it } from 'vitest';
import { FAMILIES } from '../../../hal/sim/families.ts';
import { MINUTE, started, virtualUnit } from '../../support/virtual-unit.ts';

const starts = ({ commands }) => commands.filter((command: string) => /GPS=/.test(command));

it.each([
  ['sim7600', 'AT+CGPS=1,1'],
  ['ec25', 'AT+QGPS=1'],
] as const)("starts a %s's receiver once after each start of the modem", async (family, command) => {
  const unit = await started({ family, modem: { gps: true } });
  await unit.next();
  await unit.stop();
  await unit.start();
  await unit.next();
  expect(starts(unit)).toEqual([command]);
  unit.modem.restart();
  await unit.run(2 * MINUTE);
  expect(starts(unit)).toEqual([command, command]);
  expect(await unit.next()).toMatchObject([{ reason: 'ringback' }]);
});

it('leaves the receiver alone unless it is asked for', async () => {
  const unit = await started({ family: 'sim7600' });
  await unit.next();
  expect(unit.commands.join()).not.toMatch('GPS');
});

it('starts it although the SIM is locked', async () => {
  const unit = virtualUnit({ family: 'ec25', modem: { gps: true } });
  unit.modem.sim.pin = '4821';
  await unit.start();
  await unit.run(MINUTE);
  expect([unit.alarms(), starts(unit)]).toEqual([['sim'], ['AT+QGPS=1']]);
});

it('tries again while a modem that is still starting refuses', async () => {
  const unit = virtualUnit({ family: 'sim7600', modem: { gps: true } });
  unit.device.override = (command) => (/GPS=/.test(command) && starts(unit).length <= 3 ? ['ERROR'] : undefined);
  await unit.start();
  await unit.next();
  expect(starts(unit)).toHaveLength(4);
});

it.each([FAMILIES.a76xx, { ...FAMILIES.ec25, receiver: undefined }])(
  'measures on a $model that has none',
  async (family) => {
    const unit = await started({ family, modem: { gps: true } });
    expect(await unit.next()).toMatchObject([{ reason: 'ringback' }]);
  },
);
