import type { IClientOptions } from 'mqtt';
import { BROKER_PORTS, CUT_PASSWORD, decodeUserInfo, hasCutPassword, usesTls } from '../../../config/broker.ts';
import { InputError } from '../../../config/input-error.ts';
import { withoutSecrets } from '../../../config/secrets.ts';
import { readTlsFiles } from '../../../config/tls.ts';

export interface BrokerAccess {
  /** mqtt://, mqtts://, ws:// or wss://, with the user's name in it where the broker wants one. */
  readonly url: string;
  readonly password?: string | undefined;
  /** Paths of PEM files. */
  readonly ca?: string | undefined;
  readonly cert?: string | undefined;
  readonly key?: string | undefined;
}

const TLS_FLAGS = { ca: '--broker-ca', cert: '--broker-cert', key: '--broker-key' };

/** Checks the URL and the files now, so that a mistake stops the start instead of every connection. */
export function clientOptions(access: BrokerAccess): IClientOptions {
  if (hasCutPassword(access.url)) throw new InputError(`--broker: ${CUT_PASSWORD}, or use --broker-password-file.`);
  const url = URL.canParse(access.url) ? new URL(access.url) : undefined;
  const protocol = (['mqtt', 'mqtts', 'ws', 'wss'] as const).find((name) => url?.protocol === `${name}:`);
  const name = `--broker ${withoutSecrets(access.url)}`;
  if (!url?.hostname || !protocol)
    throw new InputError(`${name}: write it as mqtt://HOST:PORT or mqtts://USER@HOST:PORT.`);
  if (!usesTls(url.href) && (access.ca ?? access.cert) !== undefined) {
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
    port: Number(url.port) || BROKER_PORTS[protocol],
    ...(protocol.startsWith('ws') && { path: url.pathname + url.search }),
    username,
    password,
    ...readTlsFiles(access, TLS_FLAGS),
  };
}
