import { createSecureContext } from 'node:tls';
import { certificatesIn } from './certificates.ts';
import { InputError } from './input-error.ts';
import { readKeyedFile } from './secrets.ts';

/** A certificate authority, a certificate and its key: as paths, as the names of their settings, or as PEM text. */
export interface TlsParts<Value = string | undefined> {
  readonly ca: Value;
  readonly cert: Value;
  readonly key: Value;
}

function readPem(setting: string, path: string | undefined): string | undefined {
  if (path === undefined) return undefined;
  const pem = readKeyedFile(setting, path);
  if (pem.includes('-----BEGIN ')) return pem;
  throw new InputError(
    `${setting}: ${path} is empty or damaged, or is not a PEM file. Copy it again, or convert it with openssl.`,
  );
}

/** Reads and checks the files now, so that a mistake stops the start instead of every connection. */
export function readTlsFiles(paths: Partial<TlsParts>, names: TlsParts<string>, prefix = ''): TlsParts {
  if ((paths.cert === undefined) !== (paths.key === undefined)) {
    throw new InputError(`${prefix}${names.cert} and ${names.key} go together. Add the other one.`);
  }
  const [ca, cert, key] = (['ca', 'cert', 'key'] as const).map((part) => readPem(prefix + names[part], paths[part]));
  if (cert !== undefined && certificatesIn(cert).length === 0) {
    throw new InputError(
      `${prefix}${names.cert}: ${paths.cert ?? ''} is cut short, or holds no certificate. Copy it again.`,
    );
  }
  try {
    if (cert !== undefined) createSecureContext({ cert, key });
  } catch (error) {
    const cause = (error as Error).message;
    throw new InputError(
      `${prefix}${names.key}: does not go with ${names.cert} (${cause}). Give its key, with no passphrase.`,
    );
  }
  return { ca, cert, key };
}
