import { InputError } from './input-error.ts';
import { readSecret, type Sources } from './secrets.ts';
import { readTlsFiles, type TlsParts } from './tls.ts';
import type { UnitFile } from './unit-schema.ts';

/** How to reach the broker. The URL holds no secret, so it can be logged. */
export interface BrokerAccess {
  readonly url: string;
  /** What follows the path of a WebSocket's URL, where some brokers want a token. */
  readonly query?: string | undefined;
  readonly username?: string | undefined;
  readonly password?: string | undefined;
  readonly ca?: string | undefined;
  readonly cert?: string | undefined;
  readonly key?: string | undefined;
}

export const BROKER_PORTS = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 } as const;

export const usesTls = (url: string): boolean => /^(mqtts|wss):/.test(url);

export const CUT_PASSWORD =
  'has a "#", "/" or "?" in its user or password, which ends the address there. Write them as %23, %2F and %3F';

/** Whether `mqtts://van:2024#secret@host` is about to be taken for port 2024 of the host `van`. */
export function hasCutPassword(url: string): boolean {
  const [, scheme = '', authority = '', rest = ''] = /^(\w+):\/\/([^/?#]*)(.*)$/s.exec(url) ?? [];
  if (!rest.includes('@')) return false;
  if (!scheme.startsWith('ws') || /#.*@/.test(rest) || !URL.canParse(url)) return true;
  // A WebSocket's path or query may have an @ of its own.
  const isPlainlyHost = !authority.includes(':') || /[.:]|^localhost$/.test(new URL(url).hostname);
  return !isPlainlyHost && !/^[^@]*\?[^@]*=/.test(rest);
}

const TLS_KEYS = { ca: 'ca_file', cert: 'cert_file', key: 'key_file' } as const;

function readTls(place: string, mqtt: NonNullable<UnitFile['mqtt']>, sources: Sources): TlsParts {
  const given = Object.values(TLS_KEYS).find((name) => mqtt[name] !== undefined);
  if (given && !usesTls(mqtt.url)) {
    throw new InputError(`${place}.${given}: needs TLS. Start url with mqtts:// or wss://.`);
  }
  const [ca, cert, key] = [mqtt.ca_file, mqtt.cert_file, mqtt.key_file].map((path) => path && sources.locate(path));
  return readTlsFiles({ ca, cert, key }, TLS_KEYS, `${place}.`);
}

/** A user's name or password from a URL, where a lone % is taken as typed. */
export function decodeUserInfo(part: string): string | undefined {
  try {
    return decodeURIComponent(part) || undefined;
  } catch {
    return part;
  }
}

export function brokerAccess(place: string, mqtt: NonNullable<UnitFile['mqtt']>, sources: Sources): BrokerAccess {
  const url = new URL(mqtt.url);
  const secret = { value: mqtt.password, file: mqtt.password_file, env: mqtt.password_env };
  const username = mqtt.username ?? decodeUserInfo(url.username);
  const password = readSecret(`${place}.password`, secret, sources) ?? decodeUserInfo(url.password);
  if (password !== undefined && username === undefined)
    throw new InputError(`${place}.username: a password needs one. Add it.`);
  const origin = `${url.protocol}//${url.host}`;
  const address = origin.startsWith('ws') ? { url: origin + url.pathname, query: url.search } : { url: origin };
  return { ...address, username, password, ...readTls(place, mqtt, sources) };
}
