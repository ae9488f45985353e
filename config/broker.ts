import { createSecureContext } from 'node:tls';
import { InputError } from './input-error.ts';
import { readKeyedFile, readSecret } from './secrets.ts';
import type { UnitFile } from './unit-schema.ts';

/** How to reach the broker. The URL holds no secret, so it can be logged. */
export interface BrokerAccess {
  readonly url: string;
  readonly username?: string | undefined;
  readonly password?: string | undefined;
  readonly ca?: string | undefined;
  readonly cert?: string | undefined;
  readonly key?: string | undefined;
}

type Locate = (path: string | undefined) => string | undefined;

function readTls(place: string, mqtt: NonNullable<UnitFile['mqtt']>, locate: Locate): Omit<BrokerAccess, 'url'> {
  const [ca, cert, key] = (['ca_file', 'cert_file', 'key_file'] as const).map((name) => {
    const path = locate(mqtt[name]);
    if (path === undefined) return undefined;
    if (!mqtt.url.startsWith('mqtts:')) throw new InputError(`${place}.${name}: needs TLS. Start url with mqtts://.`);
    const pem = readKeyedFile(`${place}.${name}`, path);
    if (!pem.includes('-----BEGIN '))
      throw new InputError(`${place}.${name}: ${path} is not PEM. Convert it with openssl.`);
    return pem;
  });
  if ((cert === undefined) !== (key === undefined)) {
    throw new InputError(`${place}: cert_file and key_file go together. Add the other one.`);
  }
  try {
    if (cert !== undefined) createSecureContext({ cert, key });
  } catch (error) {
    const cause = (error as Error).message;
    throw new InputError(`${place}.key_file: does not go with cert_file (${cause}). Give its key, with no passphrase.`);
  }
  return { ca, cert, key };
}

/** A user's name or password from a URL, where a lone % is taken as typed. */
export function decodeUserInfo(part: string): string | undefined {
  try {
    return decodeURIComponent(part) || undefined;
  } catch {
    return part;
  }
}

export function brokerAccess(place: string, mqtt: NonNullable<UnitFile['mqtt']>, locate: Locate): BrokerAccess {
  const url = new URL(mqtt.url);
  const secret = { value: mqtt.password, file: locate(mqtt.password_file), env: mqtt.password_env };
  const username = mqtt.username ?? decodeUserInfo(url.username);
  const password = readSecret(`${place}.password`, secret) ?? decodeUserInfo(url.password);
  if (password !== undefined && username === undefined)
    throw new InputError(`${place}.username: a password needs one. Add it.`);
  return { url: `${url.protocol}//${url.host}`, username, password, ...readTls(place, mqtt, locate) };
}
