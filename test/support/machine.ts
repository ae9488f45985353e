import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { scratch } from './process.ts';

/** A made-up /sys, /dev and /proc. The USB devices are laid out as the kernel does, closely enough for real udev. */
export function machine() {
  const root = scratch();
  const prepare = (path: string) => (mkdirSync(dirname(join(root, path)), { recursive: true }), join(root, path));
  const write = (path: string, text = '') => writeFileSync(prepare(path), `${text}\n`);
  const link = (path: string, target: string) => {
    rmSync(prepare(path), { force: true });
    // The kernel's own are relative, so they hold wherever the folder is mounted.
    symlinkSync(path.startsWith('sys/') ? relative(dirname(path), target) : join(root, target), join(root, path));
  };
  const device = (folder: string, subsystem: string, driver: string | null, attributes: Record<string, string>) => {
    for (const [name, text] of Object.entries({ uevent: '', ...attributes })) write(`${folder}/${name}`, text);
    link(`${folder}/subsystem`, `sys/${subsystem}`);
    if (driver) link(`${folder}/driver`, `sys/${subsystem}/drivers/${driver}`);
  };

  /** A USB device for which no driver has made a port yet. Gives its folder. */
  const attach = (socket: string, product = '2c7c:0125') => {
    const [busnum, devpath] = socket.split('-');
    const [idVendor, idProduct] = product.split(':');
    const folder = `sys/devices/usb${busnum}/${socket}`;
    const uevent = 'DEVTYPE=usb_device';
    device(folder, 'bus/usb', 'usb', { uevent, busnum, devpath, idVendor, idProduct, 'power/control': 'auto' });
    link(`sys/bus/usb/devices/${socket}`, folder);
    return folder;
  };
  /** One serial port of a USB device. Gives the tty's folder. */
  const plug = (tty: string, socket: string, interfaceNumber: number, product?: string) => {
    const usbInterface = `${attach(socket, product)}/${socket}:1.${interfaceNumber}`;
    const attributes = { bInterfaceNumber: `0${interfaceNumber}`, bInterfaceClass: 'ff' };
    device(usbInterface, 'bus/usb', 'option', { uevent: 'DEVTYPE=usb_interface', ...attributes });
    device(`${usbInterface}/${tty}`, 'bus/usb-serial', 'option1', { port_number: '0' });
    const folder = `${usbInterface}/${tty}/tty/${tty}`;
    device(folder, 'class/tty', null, { uevent: `MAJOR=188\nMINOR=${tty.replace(/\D+/, '')}\nDEVNAME=${tty}` });
    link(`${folder}/device`, `${usbInterface}/${tty}`);
    link(`sys/class/tty/${tty}`, folder);
    write(`dev/${tty}`);
    return folder;
  };
  const unplug = (tty: string) => [`sys/class/tty/${tty}`, `dev/${tty}`].forEach((path) => rmSync(join(root, path)));
  return { root, write, link, attach, plug, unplug };
}
