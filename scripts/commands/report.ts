import { Option, type Command } from 'commander';
import { InputError } from '../../config/input-error.ts';
import type { ReportOptions } from '../report/report.ts';

const log = (line: string): void => void process.stderr.write(`${line}\n`);

function addReport(program: Command): void {
  program
    .command('report')
    .summary("turn records into the regulator's results")
    .description(
      'Turns records into everything that annexes 2 and 3 of the decision ask for: a synthesis, and for each canton ' +
        'the sheets, map, calibration curve, ESRI copy, rapport.html and results.json. A run that fails writes nothing.',
    )
    .requiredOption('--survey <file>', 'the survey: contractor, operator, coverage map and cantons (TOML)')
    .addOption(new Option('--records <files...>', 'records as JSON lines, plain or gzipped').conflicts('db'))
    .option('--db <db>', "the backend's database instead: a file, or postgres://…")
    .requiredOption('--out <folder>', "where to write; an earlier run's results there are replaced")
    .option('--skip-bad-lines', 'skip and count the lines that are no record, rather than stop')
    .addHelpText(
      'after',
      '\nThe exit code is 0 whatever the verdict.\n\nExample:\n' +
        '  cantonnier report --survey survey.toml --records van-07.jsonl van-08.jsonl.gz --out results',
    )
    .action(async (options: ReportOptions) => {
      if (!options.records && options.db === undefined) {
        throw new InputError('say where the records are, with --records FILE... or --db DB.');
      }
      const { writeReport } = await import('../report/report.ts');
      const { summarise } = await import('../report/summary.ts');
      process.stdout.write(summarise(await writeReport({ ...options, log })));
      log(`Written to ${options.out}. Each canton's folder has a rapport.html to read first.`);
    });
}

export function addReportCommands(program: Command): void {
  program.commandsGroup('In the office:');
  addReport(program);
}
