import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

export interface UsbPort {
  readonly tty: string;
  /** "1e0e:9001" */
  readonly product: string;
  /** Where it is plugged in, such as "1-1.3". Two modems of one model differ in nothing else. */
  readonly socket: string;
  readonly interfaceNumber: number;
}

/** The interface on which each known product takes AT commands. */
export const AT_INTERFACES: Readonly<Record<string, number>> = {
  '1e0e:9001': 2, // SIM7600
  '1e0e:9011': 4, // A76xx
  '2c7c:0125': 2, // EC25, EG25-G
  '1bc7:1201': 4, // Telit LE910
  '1e2d:0061': 2, // Cinterion PLS8
};

function describe(tty: string, sysfs: string): UsbPort | null {
  try {
    let folder = realpathSync(join(sysfs, 'class/tty', tty, 'device'));
    // A ttyACM hangs on its interface, and a ttyUSB one level below it.
    if (!existsSync(join(folder, 'bInterfaceNumber'))) folder = dirname(folder);
    const read = (name: string): string => readFileSync(join(folder, name), 'utf8').trim();
    return {
      tty,
      product: `${read('../idVendor')}:${read('../idProduct')}`,
      socket: basename(dirname(folder)),
      interfaceNumber: parseInt(read('bInterfaceNumber'), 16),
    };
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
