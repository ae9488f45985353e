import { SerialPort } from 'serialport';
import { realClock, withDeadline } from '../clock.ts';
import type { OpenLink } from '../link.ts';
import { explainOpenError } from './port-holders.ts';
import { PortFinder } from './usb.ts';

const OPEN_TIMEOUT_MS = 10_000;
const CLOSE_TIMEOUT_MS = 2_000;

export function serialLink(configuredPath: string, baudRate: number): OpenLink {
  const finder = new PortFinder(configuredPath);
  return async (listener) => {
    const path = finder.find();
    // With hupcl, closing the port would drop DTR, which puts some modems to sleep.
    const port = new SerialPort({ path, baudRate, autoOpen: false, hupcl: false, highWaterMark: 2_048 });
    const close = (): Promise<void> => new Promise((resolve) => port.close(() => resolve()));
    const opening = new Promise<void>((resolve, reject) =>
      port.open((error) => (error ? reject(new Error(explainOpenError(path, error.message))) : resolve())),
    );
    await withDeadline(realClock, OPEN_TIMEOUT_MS, `${path} to open`, opening).catch((error: unknown) => {
      // If it does open later, its lock must not keep the next try out.
      opening.then(close, () => undefined);
      throw error;
    });
    port.on('data', (bytes: Buffer) => listener.data(bytes));
    port.on('error', (error) => listener.closed(error.message));
    port.on('close', () => listener.closed('the device went away'));
    return {
      write: (text, written) => void port.write(text, 'latin1', written),
      close: () => withDeadline(realClock, CLOSE_TIMEOUT_MS, `${path} to close`, close()).catch(() => undefined),
    };
  };
}
