import { createPrivateKey, X509Certificate, type KeyObject } from 'node:crypto';

const DAY_MS = 86_400_000;
/** A van may be away for a season, and its card is written at the depot. */
const NOTICE_DAYS = 90;

export const dayOf = (utcMs: number): string => new Date(utcMs).toISOString().slice(0, 10);

export const endMsOf = (certificate: X509Certificate): number => Date.parse(certificate.validTo);

/** What follows a thing's name in a warning, or null while its end is far off. */
export function expiryOf(endMs: number, nowMs: number, noticeDays = NOTICE_DAYS): string | null {
  if (endMs <= nowMs) return `expired on ${dayOf(endMs)}`;
  return endMs - nowMs <= noticeDays * DAY_MS ? `expires on ${dayOf(endMs)}` : null;
}

/** The certificates that can be read in a PEM text, which may also hold a key. */
export function certificatesIn(pem: string): X509Certificate[] {
  return (pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? []).flatMap((block) => {
    try {
      return [new X509Certificate(block)];
    } catch {
      return [];
    }
  });
}

/** Null if the text is absent, or holds no key that can be read. */
export function privateKeyIn(pem: string | undefined): KeyObject | null {
  try {
    return createPrivateKey(pem ?? '');
  } catch {
    return null;
  }
}

export const commonNameOf = ({ subject }: X509Certificate): string => /^CN=(.*)$/m.exec(subject)?.[1] ?? '';

export interface Term {
  readonly name: string;
  readonly endMs: number;
}

/** When a unit's own certificate ends, and its authority's. */
export function unitTerms(tls: { readonly ca?: string | undefined; readonly cert?: string | undefined }): Term[] {
  const endsOf = (pem = ''): number[] => certificatesIn(pem).map(endMsOf);
  // A chain needs each of its certificates, but any one of several authorities may be the broker's.
  return [
    { name: "the unit's certificate (cert_file)", endMs: Math.min(...endsOf(tls.cert)) },
    { name: "the authority's certificate (ca_file)", endMs: Math.max(...endsOf(tls.ca)) },
  ].filter(({ endMs }) => Number.isFinite(endMs));
}

export interface Expiry {
  readonly hasPassed: boolean;
  readonly message: string;
}

/** Those of a unit's terms that have ended, or soon will. */
export function expiriesOf(terms: readonly Term[], nowMs: number, noticeDays?: number): Expiry[] {
  const remedy = 'Run "cantonnier enrol renew" for this unit, and copy its folder to the card';
  return terms.flatMap(({ name, endMs }) => {
    const expiry = expiryOf(endMs, nowMs, noticeDays);
    return expiry === null ? [] : [{ hasPassed: endMs <= nowMs, message: `${name} ${expiry}. ${remedy}` }];
  });
}
