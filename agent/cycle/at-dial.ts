import type { Notices } from '../../hal/modem/registration-notices.ts';
import { allowsCircuitCalls } from '../../hal/modem/registration.ts';
import { needsProof } from '../protocol/voice.ts';
import type { BeforeDial } from './call-result.ts';

/**
 * The van may reach another site between the reading of the registration and the dial, and the modem then gives notice
 * of it. Gives `read` itself where the notices change nothing that matters to a call.
 */
export function atDial(read: BeforeDial, notices: Notices, mayLeaveLte: boolean): BeforeDial {
  const { network, ways } = read;
  const { '+CREG': circuit, '+CEREG': lte } = notices;
  if (!network.registered || network.rat === 'nr' || (!circuit && !lte)) return read;

  const hasCircuit = circuit ? allowsCircuitCalls(circuit) : network.circuit;
  const isOnLte = lte ? lte.registered : needsProof(network);
  const changedNetwork = [circuit, lte].some((notice) => notice?.registered && notice.roaming !== network.roaming);
  // Whose network it is on is then unknown, and is asked again if the call rings.
  const isAdrift = changedNetwork || (!isOnLte && !hasCircuit);
  if (!isAdrift && isOnLte === needsProof(network) && hasCircuit === network.circuit) return read;
  return {
    ...read,
    network: {
      ...network,
      circuit: hasCircuit,
      rat: isOnLte === needsProof(network) ? network.rat : isOnLte ? 'lte' : null,
      registered: !isAdrift,
      plmn: changedNetwork ? null : network.plmn,
    },
    ways: isOnLte ? { registered: null, enabled: null, ...ways, circuit: hasCircuit && mayLeaveLte } : null,
  };
}
