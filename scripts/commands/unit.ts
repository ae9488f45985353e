import { Option, type Command } from 'commander';
import { FRENCH_TIMEZONE } from '../../agent/protocol/hours.ts';
import { InputError } from '../../config/input-error.ts';
import type { DoctorFlags } from '../../agent/doctor/doctor.ts';
import { givenOnce, type SelectionFlags } from './selection.ts';

const CONFIG = ['--config <file>', "the unit's configuration (TOML)"] as const;

const example = (...lines: string[]): string => `\nExample:\n${lines.map((line) => `  ${line}`).join('\n')}`;

export function addUnitCommands(program: Command): void {
  program
    .command('run')
    .summary('measure, store and deliver, until stopped')
    .description(
      'Runs the agent until it is stopped. It logs JSON lines, and waits for any device that is not there yet.',
    )
    .requiredOption(...CONFIG)
    .addHelpText('after', example('cantonnier run --config /etc/cantonnier/unit.toml'))
    .action(async ({ config }: { config: string }) => {
      const { run } = await import('../unit/run.ts');
      await run(config);
    });

  program
    .command('status')
    .summary('show what the agent is doing, or why not')
    .description('Shows what the running agent is doing, or why not. Exits 1 if it is not running.')
    .requiredOption(...CONFIG)
    .option('--json', 'print the status as it is sent over MQTT')
    .addHelpText('after', example('cantonnier status --config /etc/cantonnier/unit.toml'))
    .action(async ({ config, json = false }: { config: string; json?: boolean }) => {
      const { printStatus } = await import('../unit/status.ts');
      await printStatus(config, json);
    });

  program
    .command('export')
    .summary("print a unit's or a backend's records as JSON lines")
    .description("Prints a unit's records, or a backend's, as JSON lines, whether or not either is running.")
    .addOption(new Option(...CONFIG).conflicts('db'))
    .option('--db <db>', "the backend's database instead: a file, or postgres://…")
    .option('--unit <unit>', 'only those of one unit', givenOnce)
    .option('--from <day>', 'the first day, as 2027-06-15', givenOnce)
    .option('--to <day>', 'the last day', givenOnce)
    .addOption(
      new Option('--timezone <name>', 'the one of those days').env('CANTONNIER_TIMEZONE').default(FRENCH_TIMEZONE),
    )
    .addHelpText('after', example('cantonnier export --config /etc/cantonnier/unit.toml > van-07.jsonl'))
    .action(async ({ config, db, ...selection }: { config?: string; db?: string } & SelectionFlags) => {
      if (config !== undefined) await (await import('../unit/export.ts')).exportUnit(config, selection);
      else if (db !== undefined) await (await import('../office/export.ts')).exportDatabase(db, selection);
      else throw new InputError('say whose records, with --config FILE or --db DB.');
    });

  program
    .command('doctor')
    .summary('check an installation, with a remedy for each fault')
    .description(
      'Checks the ports, modems, SIMs, GPS, pins, store and broker as the service will meet them, and gives a remedy for each fault. Stop the agent first. ' +
        'Exits 1 if a check fails.',
    )
    .requiredOption(...CONFIG)
    .option('--call', 'also place one test call of each kind on each modem; they are not recorded')
    .option('--trace <file>', 'save the AT exchange, with identifiers masked')
    .addHelpText('after', example('sudo cantonnier doctor --config /etc/cantonnier/unit.toml --call'))
    .action(async (flags: DoctorFlags) => {
      const { doctor } = await import('../unit/doctor.ts');
      if (!(await doctor(flags))) process.exitCode = 1;
    });

  program
    .command('adopt')
    .summary('take in the enrolled folder that was copied to the card')
    .description(
      'Moves the folder that "enrol add" made from the boot partition to the folder of the configuration, with the ' +
        'right owners. The system runs it as root at each start. It exits 0 if there is nothing to take.',
    )
    .option('--from <folder>', 'where to look (default: /boot/firmware and /boot)')
    .option(...CONFIG, '/etc/cantonnier/unit.toml')
    .addHelpText('after', example('sudo cantonnier adopt --from /media/usb/van-07'))
    .action(async ({ from, config }: { from?: string; config: string }) => {
      const { adoptFrom } = await import('../unit/adopt.ts');
      await adoptFrom(from, config);
    });
}
