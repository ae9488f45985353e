import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { AtChannel } from '../../../hal/modem/at-channel.ts';
import { maskIdentifiers } from '../../../hal/modem/trace.ts';
import { VirtualClock } from '../../../hal/sim/virtual-clock.ts';

async function wire() {
  const clock = new VirtualClock(0);
  const written: string[] = [];
  const unsolicited: string[] = [];
  let listener;
  const channel = await AtChannel.open(async (given) => {
    listener = given;
    return { write: (text) => void written.push(text), close: async () => undefined };
  }, clock);
  channel.onUnsolicited = (line) => unsolicited.push(line);
  const feed = (text: string) => listener.data(Buffer.from(text, 'latin1'));
  return { clock, channel, written, unsolicited, feed, unplug: () => listener.closed('gone') };
}

describe('the AT channel', () => {
  it('gives the same reply for any split, echo, junk and unsolicited lines', async () => {
    const rows = ['+CENG: 1,1', '+CENG: 0,"0081,55,00,460,00,31,f9a1,08,05,1816,255"'];
    const junk = fc.string({ unit: fc.constantFrom('\x00', '\xff', '\xfe', '\x1b', '\x80'), maxLength: 4 });
    const notice = fc.option(fc.constantFrom('+CMTI: "SM",1', 'RING', 'Call Ready', '+CREG: 2', 'NO CARRIER'));
    const around = fc.array(fc.tuple(junk, notice, fc.constantFrom('\r\n', '\r\r\n', '\n')), {
      minLength: 3,
      maxLength: 3,
    });
    await fc.assert(
      fc.asyncProperty(
        fc.boolean(),
        around,
        fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 }),
        async (echo, noise, sizes) => {
          const { channel, feed, unsolicited } = await wire();
          const reply = channel.send('AT+CENG?');
          const body = [...rows, 'OK'].map((line, at) => {
            const [bytes, urc, end] = noise[at]!;
            return `${urc ? `\r\n${urc}\r\n` : ''}${bytes}${line}${end}`;
          });
          const stream = (echo ? 'AT+CENG?\r' : '') + body.join('');
          for (let at = 0, turn = 0; at < stream.length; turn++)
            feed(stream.slice(at, (at += sizes[turn % sizes.length]!)));
          expect(await reply).toEqual({ ok: true, result: 'OK', lines: rows, echoed: echo, lost: false });
          expect(unsolicited).toEqual(noise.flatMap(([, urc]) => urc ?? []));
        },
      ),
      { seed: 1, numRuns: 300 },
    );
  });

  it('marks junk inside a line, so that a damaged number is never read as another', async () => {
    const { channel, feed } = await wire();
    const reply = channel.send('AT+CSQ');
    feed('+CSQ: 1\xff,0\r\nOK\r\n');
    expect((await reply).lines).toEqual(['+CSQ: 1\ufffd,0']);
  });

  it('keeps notices out of a reply that has no prefix', async () => {
    const { channel, feed } = await wire();
    const reply = channel.send({ text: 'AT+CGMM', bare: true });
    feed('Call Ready\r\n+CPIN: READY\r\nSIMCOM_SIM800L\r\nRING\r\nOK\r\n');
    expect((await reply).lines).toEqual(['SIMCOM_SIM800L']);
  });

  it('sends one command at a time, in order', async () => {
    const { channel, feed, written } = await wire();
    const [first, second] = [channel.send('AT+CSQ'), channel.send('AT+COPS?')];
    expect(written).toEqual(['AT+CSQ\r']);
    feed('+CSQ: 9,0\r\nOK\r\nOK\r\n');
    await first;
    expect(written).toEqual(['AT+CSQ\r', 'AT+COPS?\r']);
    feed('+COPS: 0\r\nOK\r\n');
    expect((await second).lines).toEqual(['+COPS: 0']);
  });

  it('keeps to its deadline while unsolicited lines keep coming', async () => {
    const { channel, clock, feed } = await wire();
    for (let atMs = 500; atMs < 9_000; atMs += 500) clock.after(atMs, () => feed('+CSQN: 20,0\r\n'));
    await expect(clock.finish(channel.send('AT+CREG?'))).rejects.toThrow('no answer to AT+CREG? within 5 s');
    expect(clock.monotonicMs()).toBe(5_000);
  });

  it('does not let the OK that follows an ERROR end the next command', async () => {
    const { channel, clock, feed } = await wire();
    const [first, second] = [channel.send({ text: 'AT#MONI', okAfterError: true }), channel.send('AT+CSQ')];
    clock.after(10, () => feed('ERROR\r\n'));
    clock.after(60, () => feed('OK\r\n'));
    clock.after(90, () => feed('+CSQ: 9,0\r\nOK\r\n'));
    expect(await clock.finish(Promise.all([first, second]))).toMatchObject([{ ok: false }, { lines: ['+CSQ: 9,0'] }]);
  });

  it('rejects every waiting command when the port closes, and any later one', async () => {
    const { channel, unplug } = await wire();
    const waiting = Promise.allSettled([channel.send('AT'), channel.send('AT+CSQ')]);
    unplug();
    expect((await waiting).map(({ status }) => status)).toEqual(['rejected', 'rejected']);
    await expect(channel.send('AT')).rejects.toMatchObject({ kind: 'port' });
  });

  it.each(['ATD123;\rAT+CFUN=0', 'AT+CPIN="1";+CFUN=0', 'AT\x1a'])('never writes %j', async (text) => {
    const { channel, written } = await wire();
    await expect(channel.send(text)).rejects.toThrow('malformed');
    expect(written).toEqual([]);
  });

  it('survives an endless line', async () => {
    const { channel, feed } = await wire();
    const reply = channel.send('AT+CSQ');
    for (let chunk = 0; chunk < 100; chunk++) feed('+CSQ: '.repeat(1_000));
    feed('\r\n+CSQ: 9,0\r\nOK\r\n');
    expect((await reply).lines).toEqual(['+CSQ: 9,0']);
  });

  it('keeps the PIN out of its errors', async () => {
    const { channel, clock } = await wire();
    await expect(clock.finish(channel.send('AT+CPIN="4821"'))).rejects.toThrow('AT+CPIN="0000"');
  });
});

it.each([
  ['ATD+33199001234;', 'ATD+00000000000;'],
  ['+CLCC: 1,1,4,0,0,"0199001234",129', '+CLCC: 1,1,4,0,0,"0000000000",129'],
  ['356938035643809', '000000000000000'],
  ['+ICCID: 8933019900000000001F', '+ICCID: 0000000000000000000F'],
  ['+CPSI: LTE,Online,208-15,0x23F9,108521043,362', '+CPSI: LTE,Online,208-15,0x23F9,108521043,362'],
])('a trace shows %s as %s', (line, masked) => {
  expect(maskIdentifiers(line)).toBe(masked);
});
