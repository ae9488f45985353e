// A laptop leaves copies of a key under other names, in archives and in its bin. So they are found by what they hold.
import type { KeyObject } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { certificatesIn, privateKeyIn } from '../../config/certificates.ts';
import { decodeText } from '../../config/text.ts';
import type { TlsParts } from '../../config/tls.ts';

export interface Secret {
  readonly path: string;
  /** Null unless the file is a key and nothing else. */
  readonly key: KeyObject | null;
}

/** Far more than a key or a zipped folder of them, and far less than a kernel. */
const MAX_BYTES = 256 << 10;
const ONLY_A_KEY = /^\s*-----BEGIN [A-Z ]*PRIVATE KEY-----[^-]+-----END [A-Z ]*PRIVATE KEY-----\s*$/;
const BACKEND_PASSWORD_NAME = 'broker.password';
const AUTHORITY_KEY_NAME = 'ca.key';

function secretIn(path: string): Secret | null {
  if (statSync(path).size > MAX_BYTES) return null;
  const bytes = readFileSync(path);
  // A zip keeps the names of its files in the clear.
  if (bytes.toString('latin1', 0, 2) === 'PK') return bytes.includes('.key') ? { path, key: null } : null;
  const text = bytes.includes('-----') || bytes.includes('-\0-\0-\0') ? decodeText(bytes) : '';
  if (ONLY_A_KEY.test(text)) return { path, key: privateKeyIn(text) };
  return basename(path).toLowerCase() === BACKEND_PASSWORD_NAME ? { path, key: null } : null;
}

/** A file that cannot be read is none that a laptop left. */
export function secretsAmong(paths: readonly string[]): Secret[] {
  return paths.flatMap((path) => {
    try {
      return secretIn(path) ?? [];
    } catch {
      return [];
    }
  });
}

export function isAuthorityKey({ path, key }: Secret, tls?: Partial<TlsParts>): boolean {
  if (basename(path).toLowerCase() === AUTHORITY_KEY_NAME) return true;
  return (
    key !== null && certificatesIn(tls?.ca ?? '').some((authority) => authority.ca && authority.checkPrivateKey(key))
  );
}

export function isUnitKey({ key }: Secret, tls?: Partial<TlsParts>): boolean {
  return key !== null && (privateKeyIn(tls?.key)?.equals(key) ?? false);
}
