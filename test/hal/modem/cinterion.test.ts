import { expect, test } from 'vitest';
import { cinterion } from '../../../hal/modem/dialects/cinterion.ts';

const SERVING = '^SMONI: 2G,52,-105,208,01,1F40,5107,5,5,3,6,G,NOCONN';
const [ON_52, ON_24] = ['208,01,1F40,5107,32,52,6,5,5', '208,01,1F40,5103,32,24,9,8,8'];

test.each([
  ['stays on its cell', [ON_52, ON_24]],
  ['moves to its neighbour', [ON_24, ON_52]],
])('a modem that %s between the two questions gives both cells, each once', (_, groups) => {
  const { serving, neighbours } = cinterion.parseCells([SERVING, `^SMONC: ${groups.join()}`]);
  expect([serving?.channel, ...neighbours.map(({ channel }) => channel)]).toEqual([52, 24]);
});

test('a modem that measures again between the two questions gives the later level of its cell', () => {
  // RxLev 8 is 8 dB above -110 dBm.
  const { serving } = cinterion.parseCells([SERVING, '^SMONC: 208,01,1F40,5107,32,52,8,8,8']);
  expect(serving).toMatchObject({ levelDbm: -102, marginDb: 8 });
});
