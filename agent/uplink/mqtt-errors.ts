import { codeOf, messageOf } from '../../hal/errors.ts';
import { Refusal, TooLarge } from './transport.ts';

// CONNACK codes of MQTT 3.1.1, then of MQTT 5.
const BAD_VERSION: unknown[] = [1, 132];
const BAD_CREDENTIALS: unknown[] = [4, 5, 134, 135];
const RETAIN_NOT_SUPPORTED = 154;
const PACKET_TOO_LARGE = 149;

export const HUNG_UP = 'it closed the connection';

export const isHangUp = (error: unknown): boolean => messageOf(error) === HUNG_UP || codeOf(error) === 'ECONNRESET';
export const isRetainRefusal = (error: unknown): boolean => codeOf(error) === RETAIN_NOT_SUPPORTED;
export const isVersionRefusal = (error: unknown): boolean => BAD_VERSION.includes(codeOf(error));

const TLS_FAULTS: readonly (readonly [RegExp, string])[] = [
  [
    /CERT_NOT_YET_VALID|CERT_HAS_EXPIRED/,
    "its TLS certificate is not valid at this unit's date. Check the system clock",
  ],
  [/ALTNAME/, 'its TLS certificate is for another host name. Correct url'],
  [
    /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_SIGNATURE/,
    'its TLS certificate is not signed by a trusted CA. Check ca_file',
  ],
  [
    /ALERT.*(CERTIFICATE|UNKNOWN_CA|HANDSHAKE|DECRYPT)/,
    "it refused the unit's TLS client certificate. Check cert_file and key_file",
  ],
  [/WRONG_VERSION_NUMBER|EPROTO/, 'it does not speak TLS on this port. Check the scheme and the port of url'],
];

/** Words a failure to connect, with its remedy. */
export function explainConnectError(url: string, error: unknown): Error {
  const code = codeOf(error);
  if (BAD_CREDENTIALS.includes(code)) {
    return new Refusal(`the broker ${url} refused the username or password (not authorized). Check them in [mqtt]`);
  }
  const fault = TLS_FAULTS.find(([pattern]) => pattern.test(String(code)))?.[1];
  if (fault) return new Refusal(`the broker ${url}: ${fault} (${String(code)})`);
  if (typeof code === 'number') return new Refusal(`the broker ${url} refused the connection (${messageOf(error)})`);
  if (/^Unexpected server response|subprotocol/.test(messageOf(error)))
    return new Refusal(
      `the broker ${url} has no MQTT over WebSocket there (${messageOf(error)}). Check the path of url`,
    );
  return new Error(`the broker ${url} cannot be reached (${code ?? messageOf(error)}). Check url and the data link`);
}

export function tooLarge(topic: string, bytes: number, limitBytes: number | null): TooLarge {
  return new TooLarge(`the broker takes no message of ${bytes} bytes on ${topic}. Raise its limit`, limitBytes);
}

/** Words a PUBACK that says no. Any other failure is the link's. */
export function explainPublishError(topic: string, bytes: number, error: unknown): unknown {
  const code = codeOf(error);
  if (code === PACKET_TOO_LARGE) return tooLarge(topic, bytes, null);
  if (typeof code !== 'number') return error;
  return new Refusal(`the broker refuses what the unit sends to ${topic} (${messageOf(error)}). Check its ACL`);
}
