import { setFlagsFromString } from 'node:v8';
import { pino } from 'pino';
import { InputError } from '../../config/input-error.ts';
import { stopSignal } from '../output.ts';
import type { BrokerAccess } from '../../office/backend/broker/access.ts';
import type { Language } from '../../office/backend/codes.ts';
import { readSecret } from '../../office/backend/secret.ts';

export interface BackendFlags {
  readonly db: string;
  readonly listen: string;
  readonly broker?: string;
  readonly brokerPort?: number;
  readonly brokerPasswordFile?: string;
  readonly brokerCa?: string;
  readonly brokerCert?: string;
  readonly brokerKey?: string;
  readonly tokenFile?: string;
  readonly readTokenFile?: string;
  readonly survey?: string;
  readonly tiles?: string;
  readonly tilesCredit?: string;
  readonly timezone: string;
  readonly workingDays: string;
  readonly statuses: 'messages' | 'batches';
  readonly language: Language;
  readonly notify?: readonly string[];
}

function brokerAccess(flags: BackendFlags): BrokerAccess | undefined {
  const { broker: url, brokerCa: ca, brokerCert: cert, brokerKey: key, brokerPasswordFile } = flags;
  if (url !== undefined)
    return { url, ca, cert, key, password: readSecret(brokerPasswordFile, 'CANTONNIER_BROKER_PASSWORD') };
  if ((ca ?? cert ?? key ?? brokerPasswordFile) === undefined) return undefined;
  throw new InputError('the embedded broker takes no password or certificate. Name your broker with --broker.');
}

/** Reading maps and records makes garbage in bursts, and V8 would keep the room that each burst took: some 50 MB. */
function keepHeapsTight(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=20');
}

/** `cantonnier backend`: runs until it is told to stop. */
export async function serve(flags: BackendFlags): Promise<void> {
  const log = pino({
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
  });
  const signalled = stopSignal();
  const token = readSecret(flags.tokenFile, 'CANTONNIER_TOKEN');
  const readToken = readSecret(flags.readTokenFile, 'CANTONNIER_READ_TOKEN');
  const smtpPassword = readSecret(undefined, 'CANTONNIER_SMTP_PASSWORD');
  if (flags.survey !== undefined) keepHeapsTight();
  // Only now, since loading it is a first burst.
  const { startBackend } = await import('../../office/backend/backend.ts');
  const backend = await startBackend({ ...flags, broker: brokerAccess(flags), token, readToken, smtpPassword, log });
  if (process.stderr.isTTY)
    process.stderr.write(`The fleet page is at ${backend.pageUrl ?? ''}. Ctrl-C stops the backend.\n`);
  log.info({ signal: await signalled }, 'Stopping');
  await backend.stop();
}
