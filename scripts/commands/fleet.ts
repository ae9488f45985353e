import type { Command } from 'commander';
import { DEFAULT_LISTEN } from '../../config/backend-defaults.ts';
import type { Fleet, FleetFlags, ListFlags, SendFlags } from '../../office/fleet/fleet.ts';
import { setting, wholeNumber } from './flags.ts';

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

export function addFleetCommand(program: Command): void {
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
