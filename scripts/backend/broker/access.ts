import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import type { IClientOptions } from 'mqtt';
import { decodeUserInfo } from '../../../config/broker.ts';
import { fileError, InputError } from '../../../config/input-error.ts';
import { messageOf } from '../../../hal/errors.ts';
import { withoutSecrets } from '../address.ts';

export interface BrokerAccess {
  /** mqtt://, mqtts://, ws:// or wss://, with the user's name in it where the broker wants one. */
  readonly url: string;
  readonly password?: string | undefined;
  /** Paths of PEM files. */
  readonly ca?: string | undefined;
  readonly cert?: string | undefined;
  readonly key?: string | undefined;
}

const DEFAULT_PORTS = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 } as const;

function readPem(path: string | undefined): Buffer | undefined {
  if (path === undefined) return undefined;
  let pem: Buffer;
  try {
    pem = readFileSync(path);
  } catch (error) {
    throw fileError(path, error);
  }
  if (!pem.includes('-----BEGIN')) throw new InputError(`${path}: this is not a PEM file. Convert it with openssl.`);
  return pem;
}

function tlsOptions(access: BrokerAccess): Pick<IClientOptions, 'ca' | 'cert' | 'key'> {
  if ((access.cert === undefined) !== (access.key === undefined)) {
    throw new InputError('--broker-cert and --broker-key go together. Give both.');
  }
  const options = { ca: readPem(access.ca), cert: readPem(access.cert), key: readPem(access.key) };
  try {
    createSecureContext(options);
  } catch (error) {
    throw new InputError(`--broker-cert and --broker-key are not a certificate and its key (${messageOf(error)}).`);
  }
  return options;
}

/** Checks the URL and the files now, so that a mistake stops the start instead of every connection. */
export function clientOptions(access: BrokerAccess): IClientOptions {
  const url = URL.canParse(access.url) ? new URL(access.url) : undefined;
  const protocol = (['mqtt', 'mqtts', 'ws', 'wss'] as const).find((name) => url?.protocol === `${name}:`);
  const name = `--broker ${withoutSecrets(access.url)}`;
  if (!url?.hostname || !protocol)
    throw new InputError(`${name}: write it as mqtt://HOST:PORT or mqtts://USER@HOST:PORT.`);
  if (!protocol.endsWith('ss') && protocol !== 'mqtts' && (access.ca ?? access.cert) !== undefined) {
    throw new InputError(`${name}: certificates are given but the URL has no TLS. Write mqtts:// or wss://.`);
  }
  const username = decodeUserInfo(url.username);
  const password = access.password ?? decodeUserInfo(url.password);
  if (password !== undefined && username === undefined) {
    throw new InputError(`${name}: a password is given but no user. Write ${protocol}://USER@${url.host}.`);
  }
  return {
    protocol,
    hostname: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || DEFAULT_PORTS[protocol],
    ...(protocol.startsWith('ws') && { path: url.pathname + url.search }),
    username,
    password,
    ...tlsOptions(access),
  };
}
