import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { USB_MODEMS } from '../../hal/modem/usb.ts';
import { machine } from '../support/machine.ts';
import { run } from '../support/process.ts';
import { findTool, lacks, lacksNamespaces, ROOT } from '../support/tools.ts';

// udev makes links and keeps a database as it tests, so it gets a /dev and a /run of its own as well as the made-up /sys.
const UDEV_TEST = `mount --bind "$1/sys" /sys && mount -t tmpfs tmpfs /dev && mount -t tmpfs tmpfs /run &&
  mkdir -p /run/udev/rules.d && cp "$2" /run/udev/rules.d && SYSTEMD_DEVICE_VERIFY_SYSFS=0 "$0" test "/$3"`;

/** What real udev, with Debian's rules and ours, decides for a device. */
async function udev(root: string, folder: string) {
  const rules = join(ROOT, 'systemd/78-cantonnier.rules');
  const { code, stdout, stderr } = await run('unshare', [
    '-m',
    'sh',
    '-c',
    UDEV_TEST,
    findTool('udevadm')!,
    root,
    rules,
    folder,
  ]);
  expect(code, stderr).toBe(0);
  const value = (name: string) => new RegExp(`^\\s*${name}=(.*)`, 'm').exec(stdout)?.[1];
  return {
    names: (value('DEVLINKS')?.match(/(?<=\/dev\/cantonnier\/)\S+/g) ?? []).sort(),
    wants: value('SYSTEMD_WANTS'),
    hidden: value('ID_MM_DEVICE_IGNORE') === '1',
    log: stderr,
  };
}

// From ModemManager's port types, but for the EC200 pair: Quectel's own layout, as their users report it.
const MODEMS = [
  { model: 'SIM7600', product: '1e0e:9001', at: 2, nmea: 1 },
  { model: 'A7670', product: '1e0e:9011', at: 4 },
  { model: 'EC25', product: '2c7c:0125', at: 2, nmea: 1 },
  { model: 'EC21', product: '2c7c:0121', at: 2, nmea: 1 },
  { model: 'EG91', product: '2c7c:0191', at: 2, nmea: 1 },
  { model: 'EG95', product: '2c7c:0195', at: 2, nmea: 1 },
  { model: 'EC200U', product: '2c7c:0901', at: 2 },
  { model: 'EC200A', product: '2c7c:6005', at: 3 },
  { model: 'LE910', product: '1bc7:1201', at: 4 },
  { model: 'PLS8', product: '1e2d:0061', at: 2 },
];

it('doctor knows the same ports as udev', () => {
  expect(USB_MODEMS).toEqual(Object.fromEntries(MODEMS.map(({ product, at, nmea }) => [product, { at, nmea }])));
});

describe.skipIf(lacks('udevadm', 'udev') || lacksNamespaces())('the udev rules', () => {
  it.each(MODEMS)(
    'name the AT port of a $model, and give gpsd its NMEA port and no other',
    async ({ product, at, nmea }) => {
      const { root, plug } = machine();
      for (const number of [1, 2, 3, 4]) {
        const expected =
          number === at
            ? { names: ['modem', 'modem-1-1.3', 'modem-1.3'], wants: undefined }
            : number === nmea
              ? { names: ['gps', 'gps-1-1.3'], wants: `gpsdctl@ttyUSB${number}.service` }
              : { names: [], wants: undefined };
        expect(await udev(root, plug(`ttyUSB${number}`, '1-1.3', number, product))).toMatchObject({
          ...expected,
          hidden: true,
        });
      }
    },
  );

  it('tell sockets 1-1 and 3-1 of a Pi 5 apart, and keep the released name', async () => {
    const { root, plug } = machine();
    expect((await udev(root, plug('ttyUSB2', '1-1', 2))).names).toEqual(['modem', 'modem-1', 'modem-1-1']);
    expect((await udev(root, plug('ttyUSB6', '3-1', 2))).names).toEqual(['modem', 'modem-1', 'modem-3-1']);
  });

  it('turn autosuspend off for a modem', async () => {
    const { root, attach } = machine();
    const folder = attach('1-1');
    const { log } = await udev(root, folder);
    // Later versions of udev only say what they would write.
    expect(log + readFileSync(join(root, folder, 'power/control'), 'utf8')).toMatch(/power\/control.*\bon\b|^on$/m);
  });

  it("leave u-blox's GPS receivers alone", async () => {
    const { root, plug } = machine();
    expect(await udev(root, plug('ttyUSB0', '1-2', 2, '1546:01a8'))).toMatchObject({ names: [], hidden: false });
  });
});
