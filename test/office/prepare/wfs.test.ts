import type { ServerResponse } from 'node:http';
import { expect, test } from 'vitest';
import { Wfs } from '../../../office/prepare/wfs.ts';
import { hastyClock, ignStandIn, refuse, road, type Asked } from '../../support/ign.ts';

type Fault = (asked: Asked, response: ServerResponse) => unknown;

const ALL = Array.from({ length: 7 }, (_, index) => `troncon_de_route${index}`);

/** Seven roads, in pages of three. */
async function service(fault?: Fault, deadlineMs?: number) {
  const clock = hastyClock();
  const askedAtMs: number[] = [];
  const standIn = await ignStandIn({
    layers: { troncon_de_route: ALL.map((_, index) => road([index, 0], [index, 1])) },
    pageSize: 3,
    fault: (asked, response) => (askedAtMs.push(clock.monotonicMs()), fault?.(asked, response)),
  });
  const lines: string[] = [];
  const wfs = new Wfs({ url: new URL(standIn.url), clock, deadlineMs, log: (line) => void lines.push(line) });
  const read = async (layer = 'BDTOPO_V3:troncon_de_route') =>
    (await wfs.features({ what: 'the roads', layer })).features.map(({ properties }) => properties.cleabs);
  return { ...standIn, lines, askedAtMs, read };
}

test('it reads every page, though each is shorter than was asked for, at ten a second and with progress', async () => {
  const { read, requests, askedAtMs, lines } = await service();
  expect(await read()).toEqual(ALL);
  expect(requests.map(({ start }) => start)).toEqual([0, 3, 6]);
  expect(askedAtMs).toEqual([0, 100, 200]);
  expect(lines).toEqual([3, 6, 7].map((count) => `Got ${count} of 7: the roads.`));
});

test('where the total is unknown, it reads until a page is empty', async () => {
  const { read, requests } = await service(({ reply }) => (reply.numberMatched = 'unknown'));
  expect(await read()).toEqual(ALL);
  expect(requests).toHaveLength(4);
});

const FAULTS: [string, Fault, string][] = [
  ['a failure', (_, response) => refuse(response, 503, 'Down for maintenance'), 'answered 503 (Down for maintenance)'],
  ['too many requests', (_, response) => response.writeHead(429).end(), 'fewer requests'],
  ['a dropped connection', (_, response) => response.destroy(), 'the connection failed'],
  ['a reply cut short', ({ reply }, response) => response.end(JSON.stringify(reply).slice(0, 200)), 'cut short'],
  ['an empty body', (_, response) => response.end(), 'cut short'],
  ['an error sent as a success', (_, response) => refuse(response, 200, 'Pool exhausted'), '(Pool exhausted)'],
  ['an empty page', ({ reply }) => (reply.features = []), 'no feature after 3 of 7'],
  [
    'a page that forgets the total',
    ({ reply }) => Object.assign(reply, { features: [], numberMatched: 0 }),
    'repeat or miss',
  ],
  ['a feature twice', ({ reply }) => (reply.features[1] = reply.features[0]), 'repeat or miss'],
  ['a total that changes', ({ reply }) => (reply.numberMatched = 6), 'repeat or miss'],
];

test.each(FAULTS)('%s, once, loses nothing', async (_, fault, cause) => {
  const { read, lines } = await service((asked, response) => asked.number === 2 && fault(asked, response));
  expect(await read()).toEqual(ALL);
  expect(lines.join()).toContain(cause);
});

test.each(FAULTS)('%s, every time, is an error and never a part of the roads', async (_, fault, cause) => {
  const { read, requests } = await service((asked, response) => asked.start === 3 && fault(asked, response));
  const { message } = await read().catch((error) => error);
  expect(message).toMatch(/^http:\/\/127.*: cannot get the roads: .*--admin and --roads/);
  expect(message).toContain(cause);
  expect(requests.length).toBeLessThanOrEqual(7);
});

test('a reply that stalls is given up, and asked for again', async () => {
  const { read, lines } = await service(
    ({ number }, response) => number === 1 && (response.write('{'), response),
    1000,
  );
  expect(await read()).toEqual(ALL);
  expect(lines[0]).toContain('too long to answer');
});

test('it waits as long as it is told to, within reason', async () => {
  const told = (seconds: number) =>
    service(({ number }, response) => number === 1 && response.writeHead(429, { 'retry-after': seconds }).end());
  const short = await told(42);
  await short.read();
  expect(short.askedAtMs.slice(0, 2)).toEqual([0, 42_000]);
  await expect((await told(3600)).read()).rejects.toThrow('left alone for 3600 s');
});

test('an empty answer is believed only the third time', async () => {
  const emptyFor = (times: number) =>
    service(({ number, reply }) => number <= times && Object.assign(reply, { features: [], numberMatched: 0 }));
  expect(await (await emptyFor(2)).read()).toEqual(ALL);
  expect(await (await emptyFor(3)).read()).toEqual([]);
});

test("a refusal is not asked again, and gives the service's words", async () => {
  const { read, lines } = await service();
  await expect(read('BDTOPO_V9:route')).rejects.toThrow('answered 400 (Feature type BDTOPO_V9:route unknown)');
  expect(lines).toEqual([]);
});
