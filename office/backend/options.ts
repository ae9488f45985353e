import type { Logger } from 'pino';
import { InputError } from '../../config/input-error.ts';
import { isLoopback, parseListen, type Address } from './address.ts';
import type { BrokerAccess } from './broker/access.ts';
import type { Language } from './codes.ts';
import { DEFAULT_LISTEN } from '../../config/backend-defaults.ts';

export interface BackendOptions {
  /** A SQLite file, which is created if need be, or a postgres:// URL. */
  readonly db: string;
  /** Without it, the embedded broker runs on loopback. */
  readonly broker?: BrokerAccess | undefined;
  /** The embedded broker's port; 0 takes a free one. */
  readonly brokerPort?: number | undefined;
  /** HOST:PORT of the page and the API; port 0 takes a free one, and null serves nothing. */
  readonly listen?: string | null | undefined;
  readonly token?: string | undefined;
  /** A second token, which can only read. */
  readonly readToken?: string | undefined;
  /** A survey file, whose cantons the page follows. */
  readonly survey?: string | undefined;
  /** The URL of a background map's tiles, with {z}, {x} and {y}. */
  readonly tiles?: string | undefined;
  readonly tilesCredit?: string | undefined;
  /** The one in which the units' hours are set. */
  readonly timezone?: string | undefined;
  /** Those on which a silent unit is worth attention, as "mon-fri". */
  readonly workingDays?: string | undefined;
  /** `batches` halves a van's data, but hides most statuses from any other program that watches their topic. */
  readonly statuses?: 'messages' | 'batches' | undefined;
  /** That of the notifications, and the page's default. */
  readonly language?: Language | undefined;
  /** The receivers of the notifications, as http(s):// or smtp(s):// URLs. */
  readonly notify?: readonly string[] | undefined;
  /** For an smtp(s):// URL that has a user and no password. */
  readonly smtpPassword?: string | undefined;
  /** How often the backend looks for something to tell. */
  readonly watchEveryMs?: number | undefined;
  /** Shown at the top of the page. */
  readonly notice?: string | undefined;
  readonly log?: Logger | undefined;
  /** The time, in UTC milliseconds. */
  readonly now?: (() => number) | undefined;
}

export interface PageSettings {
  readonly address: Address;
  readonly token: string | null;
  readonly readToken?: string | undefined;
  readonly tiles: { readonly url: string; readonly credit: string; readonly origin: string } | null;
}

const MIN_TOKEN_LENGTH = 16;
const MAKE_A_TOKEN = 'Make one with "openssl rand -hex 24", and give it in CANTONNIER_TOKEN or with --token-file.';

function readTiles(url: string, credit = ''): PageSettings['tiles'] {
  const origin = /^https?:\/\/(\{s\}\.)?[a-z\d.-]+(:\d+)?(?=[/?])/i.exec(url)?.[0];
  const unknown = url.replace(/\{(z|x|-?y|s|r)\}/g, '').includes('{');
  if (origin === undefined || unknown || ![/\{z\}/, /\{x\}/, /\{-?y\}/].every((part) => part.test(url))) {
    throw new InputError('--tiles: write it as https://tiles.example.org/{z}/{x}/{y}.png.');
  }
  return { url, credit, origin: origin.replace('{s}', '*') };
}

/** Null where no page is served. */
export function pageSettings({
  listen = DEFAULT_LISTEN,
  token,
  readToken,
  tiles,
  tilesCredit,
}: BackendOptions): PageSettings | null {
  if (listen === null) return null;
  const address = parseListen(listen);
  if (token === undefined && !isLoopback(address.host)) {
    throw new InputError(
      `--listen ${listen}: other machines could reach the page, so it needs a token. ${MAKE_A_TOKEN}`,
    );
  }
  for (const [name, given] of Object.entries({ token, 'read token': readToken })) {
    if (given === undefined || (given.length >= MIN_TOKEN_LENGTH && !/[^!-~]/.test(given))) continue;
    throw new InputError(
      `the ${name} needs ${MIN_TOKEN_LENGTH} characters or more, with no space or accent. ${MAKE_A_TOKEN}`,
    );
  }
  if (readToken !== undefined && (token ?? readToken) === readToken)
    throw new InputError(`the read token needs a different token beside it, for those who may write. ${MAKE_A_TOKEN}`);
  return {
    address,
    token: token ?? null,
    readToken,
    tiles: tiles === undefined ? null : readTiles(tiles, tilesCredit),
  };
}
