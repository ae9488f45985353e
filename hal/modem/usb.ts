import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

export interface UsbDevice {
  /** "1e0e:9001" */
  readonly product: string;
  /** Where it is plugged in, such as "1-1.3": the bus, then each hub's port. Two modems of one model differ in nothing else. */
  readonly socket: string;
}

export interface UsbPort extends UsbDevice {
  readonly tty: string;
  readonly interfaceNumber: number;
}

/** The interfaces on which a product takes AT commands and, if it has a GPS receiver, sends NMEA. */
export interface UsbInterfaces {
  readonly at: number;
  readonly nmea?: number;
}

/** The udev rules name the same ports. */
export const USB_MODEMS: Readonly<Record<string, UsbInterfaces>> = {
  '1e0e:9001': { at: 2, nmea: 1 }, // SIM7600
  '1e0e:9011': { at: 4 }, // A76xx
  '2c7c:0121': { at: 2, nmea: 1 }, // EC21
  '2c7c:0125': { at: 2, nmea: 1 }, // EC25, EG25-G
  '2c7c:0191': { at: 2, nmea: 1 }, // EG91
  '2c7c:0195': { at: 2, nmea: 1 }, // EG95
  '2c7c:0901': { at: 2 }, // EC200U
  '2c7c:6005': { at: 3 }, // EC200A
  '1bc7:1201': { at: 4 }, // Telit LE910
  '1e2d:0061': { at: 2 }, // Cinterion PLS8
};

const readAttribute = (folder: string, name: string): string => readFileSync(join(folder, name), 'utf8').trim();

const deviceAt = (folder: string): UsbDevice => ({
  product: `${readAttribute(folder, 'idVendor')}:${readAttribute(folder, 'idProduct')}`,
  socket: basename(folder),
});

function describe(tty: string, sysfs: string): UsbPort | null {
  try {
    let folder = realpathSync(join(sysfs, 'class/tty', tty, 'device'));
    // A ttyACM hangs on its interface, and a ttyUSB one level below it.
    if (!existsSync(join(folder, 'bInterfaceNumber'))) folder = dirname(folder);
    const interfaceNumber = parseInt(readAttribute(folder, 'bInterfaceNumber'), 16);
    return { ...deviceAt(dirname(folder)), tty, interfaceNumber };
  } catch {
    // Unplugged while we looked.
    return null;
  }
}

export function listUsbPorts(sysfs = '/sys'): UsbPort[] {
  const folder = join(sysfs, 'class/tty');
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((name) => /^tty(USB|ACM)\d+$/.test(name)).flatMap((name) => describe(name, sysfs) ?? []);
}

/** The known modems on USB, with those for which the kernel has no driver and so has made no port. */
export function listUsbModems(sysfs = '/sys'): UsbDevice[] {
  const folder = join(sysfs, 'bus/usb/devices');
  return (existsSync(folder) ? readdirSync(folder) : []).flatMap((name) => {
    try {
      const device = deviceAt(join(folder, name));
      return device.product in USB_MODEMS ? device : [];
    } catch {
      // An interface, which is listed beside its device, or unplugged while we looked.
      return [];
    }
  });
}

/** Follows one USB interface when its tty number changes, as it can whenever the modem restarts. */
export class PortFinder {
  private known: UsbPort | undefined;

  constructor(
    private readonly path: string,
    private readonly sysfs = '/sys',
    private readonly dev = '/dev',
  ) {}

  /** Throws if the modem is there without its AT port: any other of its ttys would be the wrong one. */
  find(): string {
    const ports = listUsbPorts(this.sysfs);
    const named = existsSync(this.path) ? basename(realpathSync(this.path)) : null;
    // A name given by udev follows the modem by itself. A bare ttyUSB number may by now be another modem's.
    if (named !== null && (!this.known || named !== basename(this.path))) {
      this.known = ports.find(({ tty }) => tty === named);
      return this.path;
    }
    const { known } = this;
    if (!known) return this.path;
    const siblings = ports.filter(({ socket, product }) => socket === known.socket && product === known.product);
    const port = siblings.find(({ interfaceNumber }) => interfaceNumber === known.interfaceNumber);
    if (port) return join(this.dev, port.tty);
    throw new Error(
      siblings.length > 0
        ? `the modem ${known.product} is on USB but has no AT port. Check the kernel's option driver`
        : `the modem ${known.product} has left USB socket ${known.socket}. Check its cable and its power`,
    );
  }
}
