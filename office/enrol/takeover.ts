import type { X509Certificate } from 'node:crypto';
import { certificatesIn, commonNameOf } from '../../config/certificates.ts';
import { InputError } from '../../config/input-error.ts';
import { readText } from '../../config/text.ts';
import { unitId } from '../../config/unit-schema.ts';
import { readAuthority } from './authority.ts';
import { filesEndingIn } from './files.ts';
import { hostsOf, parseRevocations, type KeyedCertificate, type Revocation } from './x509.ts';

/** What a folder made with OpenSSL holds. */
export interface Takeover {
  readonly authority: KeyedCertificate;
  readonly units: readonly X509Certificate[];
  /** The names on the broker's certificate, which units on the road may be using. */
  readonly brokerHosts: readonly string[];
  readonly revocations: readonly Revocation[];
  /** The files of certificates that are no unit's of this authority. */
  readonly strangers: readonly string[];
}

function readRevocations(path: string): readonly Revocation[] {
  const list = parseRevocations(readText(path));
  if (list) return list.revocations;
  throw new InputError(
    `${path}: holds no revocation list in PEM form. Convert it with "openssl crl", or move it away.`,
  );
}

/** Reads the folder in which release 0.1.0's manual had `ca`, `broker` and each unit made, as NAME.crt and NAME.key. */
export function readTakeover(folder: string): Takeover {
  const authority = readAuthority(folder);
  const units: X509Certificate[] = [];
  const brokerHosts: string[] = [];
  const strangers: string[] = [];
  for (const path of filesEndingIn(folder, /\.crt$/i)) {
    const [certificate] = certificatesIn(readText(path));
    if (certificate?.raw.equals(authority.certificate.raw)) continue;
    if (!certificate?.verify(authority.certificate.publicKey)) strangers.push(path);
    else if (commonNameOf(certificate) === 'broker') brokerHosts.push(...hostsOf(certificate));
    else if (unitId.safeParse(commonNameOf(certificate)).success) units.push(certificate);
    else strangers.push(path);
  }
  return {
    authority,
    units,
    brokerHosts,
    strangers,
    revocations: filesEndingIn(folder, /\.crl$/i).flatMap(readRevocations),
  };
}
