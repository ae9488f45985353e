// Certificates and revocation lists, as RFC 5280 lays them out. Node reads and verifies them, but cannot make them.
import { createHash, generateKeyPairSync, randomBytes, sign, X509Certificate, type KeyObject } from 'node:crypto';
import { isIP } from 'node:net';
import { AsnConvert, OctetString } from '@peculiar/asn1-schema';
import * as asn from '@peculiar/asn1-x509';
import { endMsOf } from '../../config/certificates.ts';

export interface KeyedCertificate {
  readonly certificate: X509Certificate;
  readonly key: KeyObject;
}

export interface Period {
  readonly fromMs: number;
  readonly toMs: number;
}

export interface Revocation {
  /** In upper-case hexadecimal, as OpenSSL prints it. */
  readonly serial: string;
  readonly sinceMs: number;
}

export interface RevocationList {
  readonly endMs: number;
  readonly revocations: readonly Revocation[];
}

const COMMON_NAME = '2.5.4.3';
/** SHA-256 with each kind of key. */
const SIGNATURES: Readonly<Record<string, Partial<asn.AlgorithmIdentifier>>> = {
  ec: { algorithm: '1.2.840.10045.4.3.2' },
  rsa: { algorithm: '1.2.840.113549.1.1.11', parameters: null },
};

export const canSignWith = (key: KeyObject): boolean => Object.hasOwn(SIGNATURES, key.asymmetricKeyType ?? '');

const algorithmOf = (key: KeyObject): asn.AlgorithmIdentifier =>
  new asn.AlgorithmIdentifier(SIGNATURES[key.asymmetricKeyType ?? '']);
const arrayBuffer = (bytes: Uint8Array): ArrayBuffer => new Uint8Array(bytes).buffer;
const encode = (value: unknown): Buffer => Buffer.from(AsnConvert.serialize(value));
const signatureOf = (content: unknown, key: KeyObject): ArrayBuffer =>
  arrayBuffer(sign('sha256', encode(content), key));
const contentOf = ({ raw }: X509Certificate): asn.TBSCertificate =>
  AsnConvert.parse(raw, asn.Certificate).tbsCertificate;
const validityOf = ({ fromMs, toMs }: Period): asn.Validity =>
  new asn.Validity({ notBefore: new Date(fromMs), notAfter: new Date(toMs) });

const extension = (extnID: string, value: unknown, critical = false): asn.Extension =>
  new asn.Extension({ extnID, critical, extnValue: new OctetString(AsnConvert.serialize(value)) });

/** A serial is a signed integer, so one whose first bit is set takes a zero before it. */
const serialBytes = (hex: string): ArrayBuffer =>
  arrayBuffer(Buffer.from(/^[0-7]/.test(hex) ? hex : `00${hex}`, 'hex'));

function signCertificate(content: asn.TBSCertificate, key: KeyObject): X509Certificate {
  const signatureAlgorithm = algorithmOf(key);
  const tbsCertificate = new asn.TBSCertificate(Object.assign(content, { signature: signatureAlgorithm }));
  const signatureValue = signatureOf(tbsCertificate, key);
  return new X509Certificate(encode(new asn.Certificate({ tbsCertificate, signatureAlgorithm, signatureValue })));
}

/** Names the authority's key as the authority's own certificate does, if it does. */
function keyReference(authority: asn.TBSCertificate): asn.Extension[] {
  const own = authority.extensions?.find(({ extnID }) => extnID === asn.id_ce_subjectKeyIdentifier);
  if (!own) return [];
  const keyIdentifier = AsnConvert.parse(own.extnValue, asn.KeyIdentifier);
  return [extension(asn.id_ce_authorityKeyIdentifier, new asn.AuthorityKeyIdentifier({ keyIdentifier }))];
}

/** A new key and its certificate, which that key signs itself if there is no authority. */
function certify(name: string, period: Period, uses: asn.Extension[], authority?: KeyedCertificate): KeyedCertificate {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const publicDer = publicKey.export({ type: 'spki', format: 'der' });
  const keyId = createHash('sha256').update(publicDer).digest().subarray(0, 20);
  const value = new asn.AttributeValue({ utf8String: name });
  const subject = new asn.Name([
    new asn.RelativeDistinguishedName([new asn.AttributeTypeAndValue({ type: COMMON_NAME, value })]),
  ]);
  const issuer = authority && contentOf(authority.certificate);
  const content = new asn.TBSCertificate({
    version: asn.Version.v3,
    // The fixed first byte keeps it positive and of one length.
    serialNumber: serialBytes(`40${randomBytes(15).toString('hex')}`),
    issuer: issuer?.subject ?? subject,
    validity: validityOf(period),
    subject,
    subjectPublicKeyInfo: AsnConvert.parse(publicDer, asn.SubjectPublicKeyInfo),
    extensions: new asn.Extensions([
      ...uses,
      extension(asn.id_ce_subjectKeyIdentifier, new asn.SubjectKeyIdentifier(arrayBuffer(keyId))),
      ...(issuer ? keyReference(issuer) : []),
    ]),
  });
  return { certificate: signCertificate(content, authority?.key ?? privateKey), key: privateKey };
}

export function makeAuthority(name: string, period: Period): KeyedCertificate {
  return certify(name, period, [
    extension(asn.id_ce_basicConstraints, new asn.BasicConstraints({ cA: true }), true),
    extension(asn.id_ce_keyUsage, new asn.KeyUsage(asn.KeyUsageFlags.keyCertSign | asn.KeyUsageFlags.cRLSign), true),
  ]);
}

/** The same name, key and serial with a later end, so that all it has signed stays good. */
export function prolongAuthority({ certificate, key }: KeyedCertificate, toMs: number): KeyedCertificate {
  const content = contentOf(certificate);
  content.validity = validityOf({ fromMs: Date.parse(certificate.validFrom), toMs });
  return { certificate: signCertificate(content, key), key };
}

/** One purpose each, so that a stolen van cannot pass for the broker. */
const onlyFor = (purpose: string): asn.Extension[] => [
  extension(asn.id_ce_basicConstraints, new asn.BasicConstraints({ cA: false }), true),
  extension(asn.id_ce_keyUsage, new asn.KeyUsage(asn.KeyUsageFlags.digitalSignature), true),
  extension(asn.id_ce_extKeyUsage, new asn.ExtendedKeyUsage([purpose])),
];

export function certifyUnit(authority: KeyedCertificate, id: string, period: Period): KeyedCertificate {
  return certify(id, period, onlyFor(asn.id_kp_clientAuth), authority);
}

export function certifyBroker(authority: KeyedCertificate, hosts: readonly string[], period: Period): KeyedCertificate {
  const names = hosts.map((host) => new asn.GeneralName(isIP(host) ? { iPAddress: host } : { dNSName: host }));
  const hostNames = extension(asn.id_ce_subjectAltName, new asn.SubjectAlternativeName(names));
  // The space keeps the name apart from any unit's.
  return certify('cantonnier broker', period, [...onlyFor(asn.id_kp_serverAuth), hostNames], authority);
}

export function hostsOf(certificate: X509Certificate): string[] {
  const found = contentOf(certificate).extensions?.find(({ extnID }) => extnID === asn.id_ce_subjectAltName);
  const names = found ? [...AsnConvert.parse(found.extnValue, asn.SubjectAlternativeName)] : [];
  return names.flatMap(({ dNSName, iPAddress }) => dNSName ?? iPAddress ?? []);
}

/**
 * The list, as PEM. It ends with the authority: Mosquitto refuses every unit once its list has expired, and reads it
 * from its own disk, where a short life would protect nothing.
 */
export function signRevocations(
  authority: KeyedCertificate,
  revocations: readonly Revocation[],
  fromMs: number,
): string {
  const issuer = contentOf(authority.certificate);
  const signatureAlgorithm = algorithmOf(authority.key);
  const entries = revocations.map(
    ({ serial, sinceMs }) =>
      new asn.RevokedCertificate({ userCertificate: serialBytes(serial), revocationDate: new asn.Time(sinceMs) }),
  );
  const tbsCertList = new asn.TBSCertList({
    version: asn.Version.v2,
    signature: signatureAlgorithm,
    issuer: issuer.subject,
    thisUpdate: new asn.Time(fromMs),
    nextUpdate: new asn.Time(endMsOf(authority.certificate)),
    ...(entries.length > 0 && { revokedCertificates: entries }),
    crlExtensions: [...keyReference(issuer), extension(asn.id_ce_cRLNumber, new asn.CRLNumber(fromMs))],
  });
  const signature = signatureOf(tbsCertList, authority.key);
  const base64 = encode(new asn.CertificateList({ tbsCertList, signatureAlgorithm, signature })).toString('base64');
  return `-----BEGIN X509 CRL-----\n${base64.replace(/.{1,64}/g, '$&\n')}-----END X509 CRL-----\n`;
}

/** Null if the text holds no list. */
export function parseRevocations(pem: string): RevocationList | null {
  const base64 = /-----BEGIN X509 CRL-----([^-]+)/.exec(pem)?.[1] ?? '';
  try {
    const { tbsCertList } = AsnConvert.parse(Buffer.from(base64, 'base64'), asn.CertificateList);
    return {
      endMs: tbsCertList.nextUpdate?.getTime().getTime() ?? Infinity,
      revocations: (tbsCertList.revokedCertificates ?? []).map(({ userCertificate, revocationDate }) => ({
        serial: Buffer.from(userCertificate).toString('hex').replace(/^00/, '').toUpperCase(),
        sinceMs: revocationDate.getTime().getTime(),
      })),
    };
  } catch {
    return null;
  }
}
