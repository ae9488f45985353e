import { messageOf } from '../../hal/errors.ts';
import { keyFingerprint, publicKeyOf } from '../protocol/seal.ts';
import { keyFileIn, keyFrom, keyPath, newKey, pemOf } from '../seals/key-file.ts';
import { ok, warning, type Findings } from './finding.ts';

/** It makes the key if there is none, so that its fingerprint can be handed over before the first drive. */
export async function* checkSealKey(dataDir: string): Findings {
  const file = keyFileIn(dataDir);
  try {
    const pem = await file.read();
    const key = pem === undefined ? newKey() : keyFrom(pem);
    if (!key) return yield warning('seals', `${keyPath(dataDir)} is damaged. The agent will make a new key`);
    if (pem === undefined) await file.write(pemOf(key));
    yield ok('seals', `the key's fingerprint is ${keyFingerprint(publicKeyOf(key))}`);
  } catch (error) {
    yield warning('seals', `${messageOf(error)}. The agent will make a new key, unless that file's rights are mended`);
  }
}
