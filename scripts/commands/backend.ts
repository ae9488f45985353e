import type { Command } from 'commander';
import { FRENCH_TIMEZONE } from '../../agent/protocol/hours.ts';
import {
  DEFAULT_BROKER_PORT,
  DEFAULT_LANGUAGE,
  DEFAULT_LISTEN,
  DEFAULT_WORKING_DAYS,
} from '../../config/backend-defaults.ts';
import type { BackendFlags } from '../office/serve.ts';
import { setting, wholeNumber } from './flags.ts';

const BACKEND_HELP = `
Secrets can also come from CANTONNIER_BROKER_PASSWORD, CANTONNIER_TOKEN, CANTONNIER_READ_TOKEN,
CANTONNIER_SMTP_PASSWORD and PGPASSWORD.

Examples:
  cantonnier backend --db fleet.db
  cantonnier backend --db fleet.db --language fr --notify 'smtp://localhost:25?to=fleet@example.org'
  cantonnier backend --db fleet.db --survey survey.toml \\
    --broker mqtts://_backend@broker.example.org:8884 --broker-ca ca.crt --broker-password-file broker.password`;

/** A variable holds them all, parted by spaces. */
const moreUrls = (text: string, earlier: string[] = []): string[] => [...earlier, ...text.split(/\s+/).filter(Boolean)];

export function addBackendCommand(program: Command): void {
  const embeddedPort = setting('--broker-port <port>', `the embedded broker's port (default: ${DEFAULT_BROKER_PORT})`);
  program
    .command('backend')
    .summary("store the units' records and serve the fleet page")
    .description(
      "Stores each of the units' records once, carries commands to them, and serves the fleet page and its API.",
    )
    .addOption(setting('--db <db>', 'a SQLite file, created if need be, or a postgres:// URL').makeOptionMandatory())
    .addOption(setting('--broker <url>', 'mqtt[s]://[USER@]HOST[:PORT]; without it, an embedded broker on loopback'))
    .addOption(setting('--broker-password-file <file>', "the password of the URL's user"))
    .addOption(setting('--broker-ca <file>', "the authority that signed the broker's certificate"))
    .addOption(setting('--broker-cert <file>', "the backend's own certificate"))
    .addOption(setting('--broker-key <file>', 'its private key'))
    .addOption(embeddedPort.argParser(wholeNumber(0, 65_535)).conflicts('broker'))
    .addOption(setting('--listen <host:port>', 'the address of the page and the API').default(DEFAULT_LISTEN))
    .addOption(setting('--token-file <file>', 'the token that the page asks for; needed anywhere but on loopback'))
    .addOption(setting('--read-token-file <file>', 'a second token, which can only read'))
    .addOption(setting('--survey <file>', "a survey file, to show each canton's progress"))
    .addOption(setting('--tiles <url>', 'a background for the map, as https://HOST/{z}/{x}/{y}.png'))
    .addOption(setting('--tiles-credit <text>', 'the credit that its licence asks for'))
    .addOption(setting('--timezone <name>', "the one of the units' hours").default(FRENCH_TIMEZONE))
    .addOption(setting('--working-days <days>', 'those on which a silent unit matters').default(DEFAULT_WORKING_DAYS))
    .addOption(
      setting('--statuses <way>', "batches halves the vans' data, if nothing else watches their status topic")
        .choices(['messages', 'batches'])
        .default('messages'),
    )
    .addOption(
      setting('--language <code>', "that of the notifications, and the page's default")
        .choices(['fr', 'en'])
        .default(DEFAULT_LANGUAGE),
    )
    .addOption(
      setting(
        '--notify <url>',
        'a webhook, http[s]://…, or smtp[s]://[USER@]HOST[:PORT]?from=…&to=…; may be repeated',
      ).argParser(moreUrls),
    )
    .addHelpText('after', BACKEND_HELP)
    .action(async (flags: BackendFlags) => (await import('../office/serve.ts')).serve(flags));
}
