import { SerialPort } from 'serialport';
import { realClock, withDeadline } from '../clock.ts';
import { messageOf } from '../errors.ts';
import type { OpenLink } from '../link.ts';
import { OpenPort, type Device } from './open-port.ts';
import { explainOpenError } from './port-holders.ts';
import { PortFinder } from './usb.ts';

const OPEN_TIMEOUT_MS = 10_000;
const CLOSE_TIMEOUT_MS = 2_000;

async function openDevice(path: string, baudRate: number): Promise<Device> {
  // With hupcl, closing the port would drop DTR, which puts some modems to sleep.
  const device = await SerialPort.binding.open({ path, baudRate, hupcl: false }).catch((error: unknown) => {
    throw new Error(explainOpenError(path, messageOf(error)));
  });
  if ('poller' in device) return device;
  await device.close();
  throw new Error(`${path} cannot be used on Windows. Run the agent on Linux`);
}

export function serialLink(configuredPath: string, baudRate: number): OpenLink {
  const finder = new PortFinder(configuredPath);
  return async (listener) => {
    const path = finder.find();
    const opening = openDevice(path, baudRate);
    const device = await withDeadline(realClock, OPEN_TIMEOUT_MS, `${path} to open`, opening).catch(
      (error: unknown) => {
        // If it does open later, its lock must not keep the next try out.
        opening.then((late) => late.close()).catch(() => undefined);
        throw error;
      },
    );
    const port = new OpenPort(device, listener);
    return {
      write: (text, written) => port.write(text, written),
      close: () => withDeadline(realClock, CLOSE_TIMEOUT_MS, `${path} to close`, port.close()).catch(() => undefined),
    };
  };
}
