import { describe, expect, it } from 'vitest';
import { checkPorts } from '../../../agent/doctor/ports.ts';
import { machine } from '../../support/machine.ts';

const findings = (root: string, ...configured: string[]) =>
  [...checkPorts(configured, root)].map(({ verdict, text }) => `${verdict} ${text.replaceAll(root, '')}`);

describe('USB modems', () => {
  it('lists the AT and GPS ports by their stable names', () => {
    const { root, write, link, plug } = machine();
    for (const number of [0, 1, 2, 3]) plug(`ttyUSB${number}`, '1-1.2', number);
    link('dev/cantonnier/gps', 'dev/ttyUSB1');
    link('dev/cantonnier/gps-1-1.2', 'dev/ttyUSB1');
    for (const name of ['modem', 'modem-1.2', 'modem-1-1.2']) link(`dev/cantonnier/${name}`, 'dev/ttyUSB2');
    write('proc/412/comm', 'ModemManager');
    expect(findings(root, '/dev/cantonnier/modem')).toEqual([
      "ok /dev/cantonnier/gps-1-1.2 (ttyUSB1) is USB 2c7c:0125, a modem's GPS port",
      "ok /dev/cantonnier/modem-1-1.2 (ttyUSB2) is USB 2c7c:0125, a modem's AT port",
      expect.stringMatching(/^warn ModemManager is running/),
    ]);
  });

  it('fails on a modem without its AT port, also when the kernel has given it no port at all', () => {
    const { root, attach, plug } = machine();
    plug('ttyUSB0', '1-1.3', 0);
    attach('1-1.4', '2c7c:6005');
    attach('1-1', '2109:3431');
    expect(findings(root)).toEqual([
      expect.stringMatching(/^FAIL the modem 2c7c:0125 in USB socket 1-1.3 has no AT port/),
      expect.stringMatching(/^FAIL the modem 2c7c:6005 in USB socket 1-1.4 has no AT port/),
    ]);
  });

  it('lists every port of an unknown product by its socket, since two of a model share their serial number', () => {
    const { root, link, plug } = machine();
    plug('ttyUSB0', '1-2', 3, '2c7c:0306');
    link('dev/serial/by-id/usb-Quectel_EP06-if03-port0', 'dev/ttyUSB0');
    link('dev/serial/by-path/platform-xhci-hcd.0-usb-0:2:1.3-port0', 'dev/ttyUSB0');
    expect(findings(root)).toEqual([
      'ok /dev/serial/by-path/platform-xhci-hcd.0-usb-0:2:1.3-port0 (ttyUSB0) is USB 2c7c:0306, interface 3',
    ]);
  });

  it.each(['modem', 'modem-1'])('warns that %s may be either modem of a Pi 5 with sockets 1-1 and 3-1', (name) => {
    const { root, link, plug } = machine();
    plug('ttyUSB2', '1-1', 2);
    plug('ttyUSB6', '3-1', 2);
    link(`dev/cantonnier/${name}`, 'dev/ttyUSB6');
    link('dev/cantonnier/modem-1-1', 'dev/ttyUSB2');
    link('dev/cantonnier/modem-3-1', 'dev/ttyUSB6');
    expect(findings(root, `/dev/cantonnier/${name}`, '/dev/cantonnier/modem-1-1')).toEqual([
      expect.stringContaining('ok /dev/cantonnier/modem-1-1 (ttyUSB2)'),
      expect.stringContaining('ok /dev/cantonnier/modem-3-1 (ttyUSB6)'),
      `warn /dev/cantonnier/${name} goes to any one of 2 modems. Set port to /dev/cantonnier/modem-1-1 or /dev/cantonnier/modem-3-1`,
    ]);
  });

  it("accepts a released name that is one modem's alone", () => {
    const { root, plug } = machine();
    plug('ttyUSB2', '1-1.2', 2);
    plug('ttyUSB6', '1-1.3', 2);
    expect(findings(root, '/dev/cantonnier/modem-1.2').map((line) => line.slice(0, 2))).toEqual(['ok', 'ok']);
  });
});

describe("the header's UART", () => {
  function board(serial0: string, ...others: string[]) {
    const { root, write, link } = machine();
    for (const tty of [serial0, ...others]) write(`dev/${tty}`);
    link('dev/serial0', `dev/${serial0}`);
    return root;
  }

  it.each(['ttyS0', 'ttyAMA0'])('is serial0 where that leads to %s', (tty) => {
    expect(findings(board(tty), '/dev/serial0')).toEqual([`ok /dev/serial0 (${tty}) is the header's UART`]);
  });

  it('is ttyAMA0 on a Pi 5, whose serial0 is the debug connector', () => {
    const root = board('ttyAMA10', 'ttyAMA0');
    const header = "ok /dev/ttyAMA0 is the header's UART; /dev/serial0 is the debug connector";
    expect(findings(root, '/dev/ttyAMA0')).toEqual([header]);
    expect(findings(root, '/dev/serial0')).toEqual([
      header,
      expect.stringMatching(/^warn .*serial0 is the debug connector.*set port = "\/dev\/ttyAMA0"/),
    ]);
  });

  it('says how to turn it on in a Pi 5', () => {
    expect(findings(board('ttyAMA10'))).toEqual([
      expect.stringMatching(/^ok the header's UART is off.*dtparam=uart0=on/),
    ]);
  });
});
