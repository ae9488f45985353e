import { join } from 'node:path';
import { dayOf, endMsOf, expiryOf } from '../../config/certificates.ts';
import { InputError } from '../../config/input-error.ts';
import { readText } from '../../config/text.ts';
import type { Authority } from './authority.ts';
import { brokerFolder } from './broker-folder.ts';
import { readCertificate } from './files.ts';
import { parseRevocations } from './x509.ts';

/** Something that ends, and the command that renews it. */
export interface Term {
  readonly name: string;
  /** Null for a revoked unit. */
  readonly endMs: number | null;
  readonly renewal: string;
}

export function termsOf(folder: string, authority: Authority): Term[] {
  const renewal = 'cantonnier enrol renew';
  const listPath = join(brokerFolder(folder), 'revoked.crl');
  const list = parseRevocations(readText(listPath));
  if (!list) throw new InputError(`${listPath}: holds no revocation list. "${renewal}" writes it again.`);
  const broker = readCertificate(join(brokerFolder(folder), 'broker.crt'));
  return [
    { name: "the authority's certificate", endMs: endMsOf(authority.certificate), renewal },
    { name: "the broker's certificate", endMs: endMsOf(broker), renewal },
    { name: 'the revocation list', endMs: list.endMs, renewal },
    ...[...authority.units()].map(([id, [latest]]) => ({
      name: `${id}'s certificate`,
      endMs: latest ? endMsOf(latest) : null,
      renewal: `${renewal} ${id}`,
    })),
  ];
}

export function expiryWarnings(terms: readonly Term[], nowMs: number): string[] {
  return terms.flatMap(({ name, endMs, renewal }) => {
    const expiry = endMs === null ? null : expiryOf(endMs, nowMs);
    return expiry === null ? [] : [`${name} ${expiry}. Run "${renewal}".`];
  });
}

export function describeTerms(terms: readonly Term[]): string[] {
  const width = Math.max(...terms.map(({ name }) => name.length));
  const until = (endMs: number): string => (Number.isFinite(endMs) ? `until ${dayOf(endMs)}` : 'has no end');
  return terms.map(({ name, endMs }) => `${name.padEnd(width)}  ${endMs === null ? 'revoked' : until(endMs)}`);
}
