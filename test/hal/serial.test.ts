import { expect, it, onTestFinished, vi } from 'vitest';
import type { LinkListener } from '../../hal/link.ts';
import { serialLink } from '../../hal/modem/serial.ts';
import type { SimulatedModem } from '../../hal/sim/modem.ts';
import { plugIntoPty } from '../../scripts/bench/pty.ts';

/** A real pseudo-terminal whose far end only keeps what it gets. */
async function openPty() {
  const far = { got: '', say: (() => undefined) as (bytes: Buffer) => void };
  const open = (listener: LinkListener) => {
    far.say = (bytes) => listener.data(bytes);
    return Promise.resolve({ write: (text: string) => (far.got += text), close: () => Promise.resolve() });
  };
  const { path, close: unplug } = await plugIntoPty({ open, switchOff: () => undefined } as unknown as SimulatedModem);
  onTestFinished(unplug);
  const near = { got: [] as Buffer[], closed: [] as string[] };
  const listener = { data: (bytes: Buffer) => near.got.push(bytes), closed: (why: string) => near.closed.push(why) };
  const link = await serialLink(path, 115_200)(listener);
  onTestFinished(() => link.close());
  return { far, near, link, unplug };
}

const PATIENCE = { timeout: 10_000, interval: 10 };
const everyByte = (length: number) => Buffer.from(Array.from({ length }, (_, at) => at % 251));

it('keeps writes whole and in order when the port has no room for them, and says when each has left', async () => {
  const { far, link } = await openPty();
  const texts = ['AT\r', everyByte(200_000).toString('latin1'), 'ATH\r', 'AT+CLCC\r'];
  const left: number[] = [];
  texts.forEach((text, at) => link.write(text, () => left.push(at)));
  expect(left).toEqual([0]);
  await vi.waitFor(() => expect(far.got.length).toBe(texts.join('').length), PATIENCE);
  expect([far.got === texts.join(''), left]).toEqual([true, [0, 1, 2, 3]]);
});

it('gives a burst whole, in buffers that the listener may keep', async () => {
  const { far, near } = await openPty();
  const burst = everyByte(10_000);
  far.say(burst);
  await vi.waitFor(() => expect(Buffer.concat(near.got).equals(burst)).toBe(true), PATIENCE);
});

it.each([
  ['it is idle', ''],
  ['it is written to', 'AT\r'],
])('says once that the device has gone while %s', async (_, text) => {
  const { near, link, unplug } = await openPty();
  unplug();
  if (text) link.write(text);
  await vi.waitFor(() => expect(near.closed).not.toEqual([]), PATIENCE);
  link.write('AT\r');
  await link.close();
  expect(near.closed).toHaveLength(1);
});
