import { readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { join } from 'node:path';

export interface Holder {
  readonly pid: number;
  readonly name: string;
}

/** A process may end, or hide its files from this user, at any step. */
function orElse<T>(read: () => T, fallback: T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}

export function listProcesses(proc = '/proc'): Holder[] {
  return orElse(() => readdirSync(proc), [])
    .filter((entry) => /^\d+$/.test(entry) && Number(entry) !== process.pid)
    .map((pid) => ({ pid: Number(pid), name: orElse(() => readFileSync(join(proc, pid, 'comm'), 'utf8').trim(), '') }));
}

/** The other processes that have the port open, as far as this user may see. */
function portHolders(path: string, proc = '/proc'): Holder[] {
  const device = orElse(() => realpathSync(path), path);
  return listProcesses(proc).filter(({ pid }) => {
    const folder = join(proc, String(pid), 'fd');
    return orElse(() => readdirSync(folder), []).some(
      (fd) => orElse(() => readlinkSync(join(folder, fd)), '') === device,
    );
  });
}

export const MODEM_MANAGER_REMEDY = 'Run "sudo systemctl disable --now ModemManager", or install the udev rules';

/** The cause and the remedy, for an error from opening a serial port. */
export function explainOpenError(path: string, message: string, proc = '/proc'): string {
  if (/No such (file|device)/i.test(message)) {
    return `${path} does not exist. Check the cable and the power; "cantonnier doctor" lists the ports`;
  }
  if (/Permission denied|not permitted/i.test(message)) {
    return `no permission to open ${path}. Add this user to the dialout group, then log in again`;
  }
  if (!/lock|busy/i.test(message)) return `cannot open ${path} as a serial port (${message}). Check port in the config`;
  const [holder] = portHolders(path, proc);
  if (holder && holder.name !== 'ModemManager') return `${holder.name} (process ${holder.pid}) holds ${path}. Stop it`;
  return `${holder ? 'ModemManager' : 'another program, often ModemManager,'} holds ${path}. ${MODEM_MANAGER_REMEDY}`;
}
