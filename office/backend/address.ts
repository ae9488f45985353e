import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { InputError } from '../../config/input-error.ts';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export const LOOPBACK = '127.0.0.1';

/** Reads HOST:PORT, [IPv6]:PORT, or a port alone, which is then on loopback. */
export function parseListen(text: string): Address {
  const [, ipv6, name, port] = /^(?:\[([\da-f:.]+)\]:|([\w.-]*):)?(\d{1,5})$/i.exec(text.trim()) ?? [];
  if (port === undefined || Number(port) > 65_535) {
    throw new InputError(`--listen ${text}: write it as HOST:PORT, such as 127.0.0.1:8178.`);
  }
  return { host: ipv6 ?? (name?.length ? name : LOOPBACK), port: Number(port) };
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

const LISTEN_FAULTS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use',
  EACCES: 'this user may not use that port',
  EADDRNOTAVAIL: 'that is not an address of this machine',
  ENOTFOUND: 'the name is not known',
};

/** Gives HOST:PORT as a URL writes it, with the port that was chosen if it was 0. */
export async function listenOn(server: Server, { host, port }: Address, remedy: string): Promise<string> {
  const name = host.includes(':') ? `[${host}]` : host;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new InputError(`cannot listen on ${name}:${port}: ${LISTEN_FAULTS[code] ?? message}. ${remedy}`);
  }
  return `${name}:${(server.address() as AddressInfo).port}`;
}
