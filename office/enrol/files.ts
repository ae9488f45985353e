import { createPrivateKey, type KeyObject, type X509Certificate } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { certificatesIn } from '../../config/certificates.ts';
import { fileError, InputError } from '../../config/input-error.ts';
import { replaceFile } from '../../config/replace-file.ts';
import { readText } from '../../config/text.ts';
import type { KeyedCertificate } from './x509.ts';

export const SECRET = 0o600;

export function save(path: string, text: string, mode = 0o644): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    replaceFile(path, text, { mode });
  } catch (error) {
    throw fileError(path, error);
  }
}

/** Writes `STEM.key` and then `STEM.crt`. */
export function saveKeyed(stem: string, { certificate, key }: KeyedCertificate): void {
  save(`${stem}.key`, key.export({ type: 'pkcs8', format: 'pem' }).toString(), SECRET);
  save(`${stem}.crt`, certificate.toString());
}

/** Leaves out the hidden twins that macOS writes on a memory stick. */
export function filesEndingIn(folder: string, ending: RegExp): string[] {
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names.filter((name) => ending.test(name) && !name.startsWith('.')).map((name) => join(folder, name));
}

export function readCertificate(path: string): X509Certificate {
  const [certificate] = certificatesIn(readText(path));
  if (!certificate) throw new InputError(`${path}: holds no certificate in PEM form. Take it again from a backup.`);
  return certificate;
}

export function readKey(path: string): KeyObject {
  const pem = readText(path);
  if (pem.includes('ENCRYPTED')) {
    throw new InputError(`${path}: has a passphrase. Make a copy without one, with "openssl pkey".`);
  }
  try {
    return createPrivateKey(pem);
  } catch {
    throw new InputError(`${path}: holds no private key in PEM form. Take it again from a backup.`);
  }
}
