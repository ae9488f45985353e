import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { listProcesses, MODEM_MANAGER_REMEDY } from '../../hal/modem/port-holders.ts';
import { listUsbModems, listUsbPorts, USB_MODEMS, type UsbPort } from '../../hal/modem/usb.ts';
import { failure, ok, warning, type Finding } from './finding.ts';

const OUR_NAMES = '/dev/cantonnier';
const SERIAL0 = '/dev/serial0';
// A Pi 5 has a three-pin debug connector, to which serial0 leads unless the console has been moved.
const PI5_DEBUG_TTY = 'ttyAMA10';
const PI5_HEADER = '/dev/ttyAMA0';

/** The tty to which a name under /dev leads, or null. */
function ttyOf(root: string, path: string): string | null {
  return existsSync(join(root, path)) ? basename(realpathSync(join(root, path))) : null;
}

const isAtPort = ({ product, interfaceNumber }: UsbPort): boolean => USB_MODEMS[product]?.at === interfaceNumber;

/** A name that holds the socket comes first: the others may be shared by two modems of one model. */
function stableName(root: string, { tty, socket }: UsbPort): string {
  const linksIn = (folder: string): string[] =>
    existsSync(join(root, folder)) ? readdirSync(join(root, folder)).map((name) => join(folder, name)) : [];
  const names = [
    `${OUR_NAMES}/modem-${socket}`,
    `${OUR_NAMES}/gps-${socket}`,
    ...linksIn('/dev/serial/by-path'),
    ...linksIn('/dev/serial/by-id'),
  ];
  return names.find((name) => ttyOf(root, name) === tty) ?? `/dev/${tty}`;
}

/** Null for a known modem's other ports, which are of no use here. */
function roleOf(port: UsbPort): string | null {
  const known = USB_MODEMS[port.product];
  if (!known) return `interface ${port.interfaceNumber}`;
  if (isAtPort(port)) return "a modem's AT port";
  return known.nmea === port.interfaceNumber ? "a modem's GPS port" : null;
}

function* checkUsb(root: string, ports: readonly UsbPort[]): Generator<Finding> {
  for (const port of ports) {
    const role = roleOf(port);
    if (role) yield ok('ports', `${stableName(root, port)} (${port.tty}) is USB ${port.product}, ${role}`);
  }
  for (const { socket, product } of listUsbModems(join(root, 'sys'))) {
    if (ports.some((port) => port.socket === socket && isAtPort(port))) continue;
    yield failure(
      'ports',
      `the modem ${product} in USB socket ${socket} has no AT port. Check the kernel's option driver, which may be too old for it`,
    );
  }
}

/** udev also gives each AT port two shorter names: one with no socket, and one with no bus. */
function* checkSharedName(path: string, ports: readonly UsbPort[]): Generator<Finding> {
  const shortNames = ({ socket }: UsbPort): string[] => [
    `${OUR_NAMES}/modem`,
    `${OUR_NAMES}/modem-${socket.replace(/^\d+-/, '')}`,
  ];
  const sharing = ports.filter((port) => isAtPort(port) && shortNames(port).includes(path));
  if (sharing.length < 2) return;
  const choices = sharing.map(({ socket }) => `${OUR_NAMES}/modem-${socket}`).join(' or ');
  yield warning('ports', `${path} goes to any one of ${sharing.length} modems. Set port to ${choices}`);
}

function* checkUart(root: string, serial0: string, configuredPorts: readonly string[]): Generator<Finding> {
  if (serial0 !== PI5_DEBUG_TTY) {
    yield ok('ports', `${SERIAL0} (${serial0}) is the header's UART`);
    return;
  }
  const header = ttyOf(root, PI5_HEADER)
    ? `${PI5_HEADER} is the header's UART`
    : `the header's UART is off (dtparam=uart0=on in config.txt makes it ${PI5_HEADER})`;
  yield ok('ports', `${header}; ${SERIAL0} is the debug connector`);
  if (!configuredPorts.includes(SERIAL0)) return;
  yield warning(
    'ports',
    `on this Pi 5, ${SERIAL0} is the debug connector. For a modem on the 40-pin header, set port = "${PI5_HEADER}"`,
  );
}

/** `root` stands for `/`, under which are sys, dev and proc. */
export function* checkPorts(configuredPorts: readonly string[], root = '/'): Generator<Finding> {
  const ports = listUsbPorts(join(root, 'sys'));
  yield* checkUsb(root, ports);
  for (const path of configuredPorts) yield* checkSharedName(path, ports);
  const serial0 = ttyOf(root, SERIAL0);
  if (serial0) yield* checkUart(root, serial0, configuredPorts);
  else if (ports.length === 0) yield ok('ports', 'no USB serial port and no header UART is present');

  if (listProcesses(join(root, 'proc')).some(({ name }) => name === 'ModemManager')) {
    yield warning(
      'ports',
      `ModemManager is running, and takes any modem that udev does not hide. ${MODEM_MANAGER_REMEDY}`,
    );
  }
}
