import { generateKeyPairSync, type KeyObject } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { privateKeyIn } from '../../config/certificates.ts';
import { unlessMissing, writeAtomically } from '../store/files.ts';

/** Where a unit keeps its private key, in PEM. */
export interface KeyFile {
  /** Undefined if there is none. */
  read(): Promise<string | undefined>;
  write(pem: string): Promise<void>;
}

const OWNER_ONLY = 0o600;

export const keyPath = (dataDir: string): string => join(dataDir, 'seal.key');

/** Beside the store and not in it, since copies of a damaged store are passed around. */
export function keyFileIn(dataDir: string): KeyFile {
  return {
    read: () => unlessMissing(readFile(keyPath(dataDir), 'latin1')),
    write: (pem) => writeAtomically(keyPath(dataDir), pem, OWNER_ONLY),
  };
}

export const newKey = (): KeyObject => generateKeyPairSync('ed25519').privateKey;

export const pemOf = (key: KeyObject): string => key.export({ format: 'pem', type: 'pkcs8' }).toString();

/** Null if the file is absent or damaged. */
export function keyFrom(pem: string | undefined): KeyObject | null {
  const key = privateKeyIn(pem);
  return key?.asymmetricKeyType === 'ed25519' ? key : null;
}
