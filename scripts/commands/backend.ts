import { InvalidArgumentError, Option, type Command } from 'commander';
import { FRENCH_TIMEZONE } from '../../agent/protocol/hours.ts';
import {
  DEFAULT_BROKER_PORT,
  DEFAULT_LANGUAGE,
  DEFAULT_LISTEN,
  DEFAULT_WORKING_DAYS,
} from '../../config/backend-defaults.ts';
import type { EraseFlags } from '../office/erase.ts';
import type { BackendFlags } from '../office/serve.ts';
import type { Fleet, FleetFlags, ListFlags, SendFlags } from '../../office/fleet/fleet.ts';
import { givenOnce } from './selection.ts';

const BACKEND_HELP = `
Secrets can also come from CANTONNIER_BROKER_PASSWORD, CANTONNIER_TOKEN, CANTONNIER_READ_TOKEN,
CANTONNIER_SMTP_PASSWORD and PGPASSWORD.

Examples:
  cantonnier backend --db fleet.db
  cantonnier backend --db fleet.db --language fr --notify 'smtp://localhost:25?to=fleet@example.org'
  cantonnier backend --db fleet.db --survey survey.toml \\
    --broker mqtts://_backend@broker.example.org:8884 --broker-ca ca.crt --broker-password-file broker.password`;

const BACKUP_HELP = `
On PostgreSQL, use pg_dump and pg_restore.

Examples:
  cantonnier backup --db fleet.db --out fleet-2027-06-15.db
  cantonnier restore --db fleet.db fleet-2027-06-15.db`;

const ERASE_HELP = `
It cannot be undone, not even by a restore. Try --dry-run first.

Examples:
  cantonnier erase --db fleet.db --before 2027-01-01 --dry-run
  cantonnier erase --db fleet.db --unit van-07 --from 2027-06-19 --to 2027-06-20
  cantonnier erase --db fleet.db --trace > erasures.json`;

const FLEET_HELP = `
Examples:
  cantonnier fleet
  cantonnier fleet show van-07
  cantonnier fleet send van-07 pause
  cantonnier fleet --backend https://fleet.example.org --token-file token send --all resume`;

const SEND_HELP = `
Commands:
  pause, resume                  stop calling until told to resume, across restarts
  resend since=DATE              send the records again, from a local date or a UTC time
  restart-modem [operator=NAME]  one modem, or all of the unit's
  restart-agent
  diagnostics                    get the recent log and the masked AT traces
  configure KEY=VALUE...         windows, calibration_enabled, calibration_max_per_stop, flush_seconds,
                                 status_seconds, compress; reset=true goes back to the unit's file

Examples:
  cantonnier fleet send van-07 diagnostics --wait 1min
  cantonnier fleet send van-07,van-08 resend since=2027-06-15
  cantonnier fleet send --all configure windows=08:00-12:00,14:00-17:00 --expires 3d`;

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

/** A variable holds them all, parted by spaces. */
const moreUrls = (text: string, earlier: string[] = []): string[] => [...earlier, ...text.split(/\s+/).filter(Boolean)];

/** An option that a service can also set in its environment file: --broker-ca as CANTONNIER_BROKER_CA. */
function setting(flags: string, description: string): Option {
  const option = new Option(flags, description);
  return option.env(`CANTONNIER_${option.name().replaceAll('-', '_').toUpperCase()}`);
}

function addBackend(program: Command): void {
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

function addBackup(program: Command): void {
  const database = (): Option => setting('--db <db>', "the backend's SQLite file").makeOptionMandatory();
  program
    .command('backup')
    .summary("copy the backend's database, even while it runs")
    .description('Copies the database as it is at one moment, and checks the copy. The backend may be running.')
    .addOption(database())
    .requiredOption('--out <file>', 'the backup, which must not exist yet')
    .addHelpText('after', BACKUP_HELP)
    .action(async ({ db, out }: { db: string; out: string }) =>
      (await import('../office/backup.ts')).backUpDatabase(db, out),
    );
  program
    .command('restore')
    .summary("put a backup in the place of the backend's database")
    .description('Checks a backup and puts it in the place of the database, which is kept. Stop the backend first.')
    .argument('<file>', 'the backup')
    .addOption(database())
    .addHelpText('after', BACKUP_HELP)
    .action(async (file: string, { db }: { db: string }) =>
      (await import('../office/backup.ts')).restoreDatabase(db, file),
    );
}

function addErase(program: Command): void {
  const selecting = ['before', 'from', 'to', 'unit', 'dryRun'];
  program
    .command('erase')
    .summary("remove a period or a unit from the backend's database")
    .description(
      'Removes the records of some days, of a unit, or both, and leaves a trace. The backend may be running.',
    )
    .addOption(setting('--db <db>', "the backend's SQLite file, or a postgres:// URL").makeOptionMandatory())
    .addOption(
      new Option('--before <day>', 'all the days before this one, as 2027-06-15').argParser(givenOnce).conflicts('to'),
    )
    .option('--from <day>', 'the first day to erase', givenOnce)
    .option('--to <day>', 'the last day to erase', givenOnce)
    .option('--unit <unit>', "only that unit's; with no day, all that it has sent", givenOnce)
    .addOption(setting('--timezone <name>', 'the one of those days').default(FRENCH_TIMEZONE))
    .option('--dry-run', 'say what would go, and change nothing')
    .addOption(new Option('--trace', 'print what was erased so far, as JSON').conflicts([...selecting, 'again']))
    .addOption(new Option('--again <file>', 'repeat the erasures of a trace, after a restore').conflicts(selecting))
    .addHelpText('after', ERASE_HELP)
    .action(async (flags: EraseFlags) => (await import('../office/erase.ts')).eraseFromDatabase(flags));
}

function addFleet(program: Command): void {
  const parent = program
    .command('fleet')
    .summary('list the units, or send them a command')
    .description('Lists the units that a running backend knows, and sends them commands.')
    .addOption(setting('--backend <url>', "the fleet page's address").default(`http://${DEFAULT_LISTEN}`))
    .addOption(setting('--token-file <file>', "the backend's token, unless CANTONNIER_TOKEN holds it"))
    .option('--json', 'print JSON, as the API gives it')
    .configureHelp({ showGlobalOptions: true })
    .addHelpText('after', FLEET_HELP);
  const fleet = async (): Promise<Fleet> =>
    new (await import('../../office/fleet/fleet.ts')).Fleet(parent.opts<FleetFlags>());
  const listing = (usage: string, description: string): Command =>
    parent
      .command(usage)
      .description(description)
      .option('--unit <unit>', 'list those of one unit')
      .option('--limit <count>', 'how many to list, newest first', wholeNumber(1, 20_000), 50);

  parent
    .command('list', { isDefault: true })
    .description('list the units, with those that need attention first (the default)')
    .allowExcessArguments()
    .action(async (_: object, { args: [word] }: Command) => {
      if (word !== undefined)
        parent.error(`error: unknown command '${word}'. To command a unit: fleet send UNIT COMMAND`);
      await (await fleet()).list();
    });
  parent
    .command('show <unit>')
    .description('show one unit: its modems, settings, commands and events')
    .action(async (unit: string) => (await fleet()).show(unit));
  parent
    .command('cantons')
    .description("show the progress of each canton of the backend's survey")
    .action(async () => (await fleet()).cantons());
  parent
    .command('send')
    .description('send a command to one unit, several or all')
    .usage('(<unit>[,<unit>...] | --all) <command> [key=value...] [options]')
    .argument('[words...]')
    .option('--all', 'send it to every unit')
    .option('--expires <duration>', 'how long it may wait for a unit that is out of coverage', '24h')
    .option('--wait <duration>', 'wait that long for the outcome, and exit 1 unless all succeed')
    .addHelpText('after', SEND_HELP)
    .action(async (words: string[], flags: SendFlags) => (await fleet()).send(words, flags));
  listing('commands [id]', 'list the commands sent, or show one with its result').action(
    async (id: string | undefined, flags: ListFlags) => (await fleet()).commands(id, flags),
  );
  parent
    .command('cancel <id...>')
    .description('cancel commands that are still waiting')
    .action(async (ids: string[]) => (await fleet()).cancel(ids));
  listing('set-aside [id]', 'list what the backend could not take in, or print the bytes of one item').action(
    async (id: string | undefined, flags: ListFlags) => (await fleet()).setAside(id, flags),
  );
  parent
    .command('dismiss <unit>')
    .description("clear a unit's alarms about what was set aside or is gone")
    .action(async (unit: string) => (await fleet()).dismiss(unit));
  parent
    .command('expect <unit...>')
    .description('list units that have never connected, or retired ones again')
    .action(async (units: string[]) => (await fleet()).expect(units));
  parent
    .command('retire <unit>')
    .description('take a unit off the list until it is heard again')
    .action(async (unit: string) => (await fleet()).retire(unit));
}

export function addBackendCommands(program: Command): void {
  program.commandsGroup('In the office:');
  addBackend(program);
  addFleet(program);
  addBackup(program);
  addErase(program);
}
