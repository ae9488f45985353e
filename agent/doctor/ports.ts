import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { listProcesses, MODEM_MANAGER_REMEDY } from '../../hal/modem/port-holders.ts';
import { AT_INTERFACES, listUsbPorts } from '../../hal/modem/usb.ts';
import { failure, ok, warning, type Finding } from './finding.ts';

const STABLE_NAMES = ['cantonnier', 'serial/by-id', 'serial/by-path'];

/** `root` stands for `/`, under which are sys, dev and proc. */
export function* checkPorts(root = '/'): Generator<Finding> {
  const links = STABLE_NAMES.map((folder) => join(root, 'dev', folder))
    .flatMap((folder) => (existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : []))
    // The bare name goes to any one of several modems.
    .filter((link) => existsSync(link) && basename(link) !== 'modem');
  const ports = listUsbPorts(join(root, 'sys'));
  for (const { tty, product, interfaceNumber } of ports) {
    const known = AT_INTERFACES[product];
    if (known !== undefined && known !== interfaceNumber) continue;
    const name = links.find((link) => basename(realpathSync(link)) === tty) ?? join(root, 'dev', tty);
    yield ok(
      'ports',
      `${name} (${tty}) is USB ${product}, ${known === undefined ? `interface ${interfaceNumber}` : "a modem's AT port"}`,
    );
  }
  for (const [socket, product] of new Map(ports.map((port) => [port.socket, port.product]))) {
    const known = AT_INTERFACES[product];
    if (known === undefined || ports.some((port) => port.socket === socket && port.interfaceNumber === known)) continue;
    yield failure('ports', `the modem ${product} is on USB but has no AT port. Check the kernel's option driver`);
  }
  const uart = join(root, 'dev/serial0');
  if (existsSync(uart)) yield ok('ports', `${uart} is the header's UART`);
  else if (ports.length === 0) yield ok('ports', 'no USB serial port and no header UART is present');

  if (listProcesses(join(root, 'proc')).some(({ name }) => name === 'ModemManager')) {
    yield warning(
      'ports',
      `ModemManager is running, and takes any modem that udev does not hide. ${MODEM_MANAGER_REMEDY}`,
    );
  }
}
