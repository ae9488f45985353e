import { certificatesIn, commonNameOf, dayOf, endMsOf } from '../../config/certificates.ts';
import { InputError } from '../../config/input-error.ts';
import type { UnitConfig } from '../../config/unit.ts';

type Credentials = Pick<UnitConfig, 'id' | 'uplink'>;

const certificatesOf = ({ uplink }: Credentials) => ({
  own: certificatesIn(uplink?.broker.cert ?? '')[0],
  authorities: certificatesIn(uplink?.broker.ca ?? ''),
});

function isFromItsAuthority(config: Credentials): boolean {
  const { own, authorities } = certificatesOf(config);
  return authorities.some(({ publicKey }) => own?.verify(publicKey));
}

/** As a unit.toml does that was copied only in part. */
function losesItsWayIn({ uplink: next }: Credentials, { uplink: before }: Credentials): boolean {
  if (!before) return false;
  return !next || (before.broker.cert !== undefined && (next.broker.cert ?? next.broker.password) === undefined);
}

/**
 * Refuses a folder that would leave the unit unable to connect. A broker of another make may want neither the id as
 * the certificate's name nor one authority for both ends, so a unit that worked without them is not held to them.
 */
export function checkCredentials(
  folder: string,
  next: Credentials,
  before: Credentials | null,
  hasNewKey: boolean,
): void {
  const { own, authorities } = certificatesOf(next);
  if (next.uplink?.broker.ca !== undefined && authorities.length === 0) {
    throw new InputError(`${folder}: its ca.crt holds no certificate that can be read. Copy the folder again.`);
  }
  if (before && losesItsWayIn(next, before)) {
    throw new InputError(
      `${folder}: with its unit.toml, which lacks [mqtt] or its certificate, this unit could no longer deliver. Copy the file again. If that is meant, edit the unit's own.`,
    );
  }
  if (!own) return;
  // A unit's clock may be behind at its start, and is not ahead.
  if (hasNewKey && endMsOf(own) <= Date.now()) {
    throw new InputError(
      `${folder}: the certificate expired on ${dayOf(endMsOf(own))}. Run "cantonnier enrol renew ${next.id}", and copy the folder again.`,
    );
  }
  const owner = commonNameOf(own);
  if (owner !== next.id && (hasNewKey || owner === before?.id)) {
    throw new InputError(
      `${folder}: the certificate is ${owner}'s, but the unit's id is ${next.id}. Copy the whole folder that was enrolled for ${next.id}.`,
    );
  }
  const workedWithout = before !== null && certificatesOf(before).own !== undefined && !isFromItsAuthority(before);
  if (!workedWithout && authorities.length > 0 && !isFromItsAuthority(next)) {
    throw new InputError(
      `${folder}: the certificate is not from the authority of ca.crt. Copy the whole folder. If the broker has another authority than the units, put both in ca.crt.`,
    );
  }
}
