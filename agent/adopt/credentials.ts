import { certificatesIn, commonNameOf } from '../../config/certificates.ts';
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
  if (!own) return;
  const owner = commonNameOf(own);
  if (owner !== next.id && (hasNewKey || owner === before?.id)) {
    throw new InputError(
      `${folder}: the certificate is ${owner}'s, but the unit's id is ${next.id}. Copy the whole folder that was enrolled for ${next.id}.`,
    );
  }
  if (before && isFromItsAuthority(before) && authorities.length > 0 && !isFromItsAuthority(next)) {
    throw new InputError(`${folder}: the certificate is not from the authority of ca.crt. Copy the whole folder.`);
  }
}
