import { Option, type Command } from 'commander';
import { InputError } from '../../config/input-error.ts';
import type { ReportOptions } from '../../office/report/report.ts';
import type { CantonResults } from '../../office/report/results.ts';
import { exitOnSignals, log } from '../output.ts';

type ReportFlags = ReportOptions & { readonly dossier?: boolean };

async function report(flags: ReportFlags): Promise<CantonResults[]> {
  const zip = flags.records?.find((path) => /\.zip$/i.test(path));
  if (zip !== undefined && flags.records?.length !== 1) {
    throw new InputError(`${zip}: a dossier's records cannot be mixed with others. Name it alone after --records.`);
  }
  if (flags.dossier || zip !== undefined) exitOnSignals();
  const write = flags.dossier
    ? (await import('../../office/dossier/pack.ts')).writeReportAndDossier
    : (await import('../../office/report/report.ts')).writeReport;
  if (zip === undefined) return write(flags);
  const { withDossier } = await import('../../office/dossier/open.ts');
  return withDossier(zip, ({ sources }) => write({ ...flags, ...sources }));
}

export function addReportCommand(program: Command): void {
  program
    .command('report')
    .summary("turn records into the regulator's results")
    .description(
      'Turns records into everything that annexes 2 and 3 of the decision ask for: a synthesis, and for each canton ' +
        'the sheets, map, calibration curve, ESRI copy, rapport.html and results.json. With several operators, each has its ' +
        'folder, beside comparaison.html and comparaison.xlsx. A run that fails writes nothing.',
    )
    .requiredOption('--survey <file>', 'the survey: contractor, operator, coverage map and cantons (TOML)')
    .addOption(
      new Option('--records <files...>', 'records as JSON lines, plain or gzipped; or one dossier.zip').conflicts('db'),
    )
    .option('--db <db>', "the backend's database instead: a file, or postgres://…")
    .requiredOption('--out <folder>', "where to write; an earlier run's results there are replaced")
    .option('--skip-bad-lines', 'skip and count the lines that are no record, rather than stop')
    .option('--erased <file>', 'with --records: what `cantonnier erase --trace` printed')
    .option('--dossier', 'also write dossier.zip, from which anyone can check the results with `cantonnier verify`')
    .addHelpText(
      'after',
      '\nThe exit code is 0 whatever the verdict.\n\nExample:\n' +
        '  cantonnier report --survey survey.toml --records van-07.jsonl van-08.jsonl.gz --out results',
    )
    .action(async (options: ReportFlags) => {
      if (!options.records && options.db === undefined) {
        throw new InputError('say where the records are, with --records FILE... or --db DB.');
      }
      const { summarise } = await import('../../office/report/summary.ts');
      const results = await report({ ...options, log });
      process.stdout.write(summarise(results));
      log(`Written to ${options.out}. Each canton's folder has a rapport.html to read first.`);
      if (new Set(results.map(({ operator }) => operator)).size > 1) log('comparaison.html compares the operators.');
    });
}
