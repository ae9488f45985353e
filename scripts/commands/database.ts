import { Option, type Command } from 'commander';
import { FRENCH_TIMEZONE } from '../../agent/protocol/hours.ts';
import type { EraseFlags } from '../office/erase.ts';
import { setting } from './flags.ts';
import { givenOnce } from './selection.ts';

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

export function addBackupCommands(program: Command): void {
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

export function addEraseCommand(program: Command): void {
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
