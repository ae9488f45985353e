import { randomBytes, type X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { commonNameOf, endMsOf } from '../../config/certificates.ts';
import { InputError } from '../../config/input-error.ts';
import { readText } from '../../config/text.ts';
import { filesEndingIn, readCertificate, readKey, save, saveKeyed } from './files.ts';
import * as x509 from './x509.ts';

const DAY_MS = 86_400_000;
const AUTHORITY_LIFE_MS = 7_305 * DAY_MS;
const CERTIFICATE_LIFE_MS = 1_826 * DAY_MS;
/** A Pi has no clock of its own, and starts at the date of its last use or of its system's image. */
const BACKDATING_MS = 365 * DAY_MS;

const periodOf = (nowMs: number, lifeMs: number): x509.Period => ({
  fromMs: nowMs - BACKDATING_MS,
  toMs: nowMs + lifeMs,
});

export const holdsAuthority = (folder: string): boolean => existsSync(join(folder, 'ca.crt'));

export function readAuthority(folder: string): x509.KeyedCertificate {
  const paths = { certificate: join(folder, 'ca.crt'), key: join(folder, 'ca.key') };
  const certificate = readCertificate(paths.certificate);
  const key = readKey(paths.key);
  if (!certificate.ca || certificate.issuer !== certificate.subject) {
    throw new InputError(`${paths.certificate}: is not a root authority's certificate. Give the one that units trust.`);
  }
  if (!certificate.checkPrivateKey(key)) {
    throw new InputError(`${paths.key}: does not go with ca.crt. Give the key that it was made with.`);
  }
  if (!x509.canSignWith(key))
    throw new InputError(`${paths.key}: is neither an EC nor an RSA key. Make a new authority.`);
  return { certificate, key };
}

/**
 * The fleet's authority and its register: `issued/SERIAL.crt` for each unit's certificate, and `revoked/SERIAL` with
 * a date for each revoked one. Nothing is ever removed from either, so no command can undo another's.
 */
export class Authority {
  private constructor(
    private readonly folder: string,
    private own: x509.KeyedCertificate,
    private readonly nowMs: number,
  ) {}

  static open(folder: string, nowMs: number): Authority {
    return new Authority(folder, readAuthority(folder), nowMs);
  }

  /** With `existing`, it takes that authority over. */
  static create(folder: string, nowMs: number, existing?: x509.KeyedCertificate): Authority {
    // OpenSSL looks an authority up by its name, so two fleets on one broker need two names.
    const name = `cantonnier authority ${randomBytes(4).toString('hex')}`;
    const own = existing ?? x509.makeAuthority(name, periodOf(nowMs, AUTHORITY_LIFE_MS));
    saveKeyed(join(folder, 'ca'), own);
    return new Authority(folder, own, nowMs);
  }

  get certificate(): X509Certificate {
    return this.own.certificate;
  }

  hasSigned(certificate: X509Certificate): boolean {
    return !certificate.ca && certificate.verify(this.certificate.publicKey);
  }

  /** Prolongs it if a certificate issued today would outlive it, and says whether it did. */
  prolongIfDue(): boolean {
    if (endMsOf(this.certificate) > this.nowMs + CERTIFICATE_LIFE_MS) return false;
    this.own = x509.prolongAuthority(this.own, this.nowMs + AUTHORITY_LIFE_MS);
    save(join(this.folder, 'ca.crt'), this.certificate.toString());
    return true;
  }

  certifyBroker(hosts: readonly string[]): x509.KeyedCertificate {
    return x509.certifyBroker(this.own, hosts, periodOf(this.nowMs, CERTIFICATE_LIFE_MS));
  }

  /** It is registered before it is handed out, so that it can always be revoked. */
  certifyUnit(id: string): x509.KeyedCertificate {
    const issued = x509.certifyUnit(this.own, id, periodOf(this.nowMs, CERTIFICATE_LIFE_MS));
    this.register(issued.certificate);
    return issued;
  }

  register(certificate: X509Certificate): void {
    save(join(this.folder, 'issued', `${certificate.serialNumber}.crt`), certificate.toString());
  }

  /** Each unit that ever had a certificate, with those that are not revoked, the longest-lived first. */
  units(): Map<string, X509Certificate[]> {
    const issued = filesEndingIn(join(this.folder, 'issued'), /\.crt$/).map(readCertificate);
    const units = new Map(
      issued
        .map(commonNameOf)
        .sort()
        .map((id): [string, X509Certificate[]] => [id, []]),
    );
    for (const certificate of issued.sort((a, b) => endMsOf(b) - endMsOf(a))) {
      if (!existsSync(this.revocationPath(certificate.serialNumber)))
        units.get(commonNameOf(certificate))?.push(certificate);
    }
    return units;
  }

  revoke(serial: string, sinceMs = this.nowMs): void {
    save(this.revocationPath(serial), `${new Date(sinceMs).toISOString()}\n`);
  }

  /** A newly signed list of all that was ever revoked, as PEM. */
  revocationList(): string {
    const revocations = filesEndingIn(join(this.folder, 'revoked'), /^([0-9A-F]{2})+$/).map((path) => ({
      serial: basename(path),
      // The date only informs: a file that has lost it still revokes.
      sinceMs: Date.parse(readText(path).trim()) || this.nowMs,
    }));
    // A list dated after the broker's clock would shut every unit out.
    return x509.signRevocations(this.own, revocations, this.nowMs - BACKDATING_MS);
  }

  private revocationPath(serial: string): string {
    return join(this.folder, 'revoked', serial);
  }
}
