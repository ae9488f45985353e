import { X509Certificate } from 'node:crypto';

const DAY_MS = 86_400_000;
/** A van may be away for a season, and its card is written at the depot. */
export const EXPIRY_NOTICE_DAYS = 90;

export const dayOf = (utcMs: number): string => new Date(utcMs).toISOString().slice(0, 10);

export const endMsOf = (certificate: X509Certificate): number => Date.parse(certificate.validTo);

/** What follows a thing's name in a warning, or null while its end is far off. */
export function expiryOf(endMs: number, nowMs: number): string | null {
  if (endMs <= nowMs) return `expired on ${dayOf(endMs)}`;
  return endMs - nowMs <= EXPIRY_NOTICE_DAYS * DAY_MS ? `expires on ${dayOf(endMs)}` : null;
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

export const commonNameOf = ({ subject }: X509Certificate): string => /^CN=(.*)$/m.exec(subject)?.[1] ?? '';

export interface Expiry {
  readonly hasPassed: boolean;
  readonly message: string;
}

/** Of a unit's own certificate and its authority's, those that have ended or soon will. */
export function unitExpiries(tls: { ca?: string | undefined; cert?: string | undefined }, nowMs: number): Expiry[] {
  const endsOf = (pem = ''): number[] => certificatesIn(pem).map(endMsOf);
  // A chain needs each of its certificates, but any one of several authorities may be the broker's.
  const ends = [
    ["the unit's certificate (cert_file)", endsOf(tls.cert), Math.min],
    ["the authority's certificate (ca_file)", endsOf(tls.ca), Math.max],
  ] as const;
  return ends.flatMap(([name, endsMs, decisive]) => {
    const endMs = decisive(...endsMs);
    const expiry = endsMs.length > 0 ? expiryOf(endMs, nowMs) : null;
    if (expiry === null) return [];
    const remedy = 'Renew it with "cantonnier enrol renew", and copy the new folder to the card';
    return [{ hasPassed: endMs <= nowMs, message: `${name} ${expiry}. ${remedy}` }];
  });
}
