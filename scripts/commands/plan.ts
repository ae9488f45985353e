import { InvalidArgumentError, Option, type Command } from 'commander';
import type { PlanOptions } from '../../office/plan/plan.ts';
import { log } from '../output.ts';
import { parseSeed } from './flags.ts';

const MAX_KM = 2000;

function parseKm(typed: string): number {
  const km = Number(/^(\d+(?:\.\d+)?) ?(?:km)?$/.exec(typed.replace(',', '.'))?.[1]);
  if (km >= 1 && km <= MAX_KM) return km;
  throw new InvalidArgumentError(`Give a number of kilometres from 1 to ${MAX_KM}, such as 320.`);
}

export function addPlanCommand(program: Command): void {
  program
    .command('plan')
    .summary("write each canton's route, for the driver's navigation app")
    .description(
      "Plans a route that passes each town hall and represents the canton's roads, blind to the coverage map. For each " +
        'canton it writes GPX files for OsmAnd, itineraire.html and plan.json. With records, it plans what remains.',
    )
    .requiredOption('--survey <file>', "the survey, with each canton's roads (TOML)")
    .requiredOption('--out <folder>', "where to write; an earlier plan's files there are replaced")
    .option('--km <number>', 'the length in each canton (default: what the checks need, with a margin)', parseKm)
    .addOption(
      new Option('--records <files...>', 'what has been driven, as JSON lines, plain or gzipped').conflicts('db'),
    )
    .option('--db <db>', "the backend's database instead: a file, or postgres://…")
    .option('--skip-bad-lines', 'skip and count the lines that are no record, rather than stop')
    .option('--seed <number>', 'picks one of the many routes that would do', parseSeed, 1)
    .addHelpText(
      'after',
      '\nExamples:\n  cantonnier plan --survey survey.toml --out route\n' +
        '  cantonnier plan --survey survey.toml --records van-07.jsonl --out route-2',
    )
    .action(async (options: PlanOptions) => {
      const { summarisePlan, writePlan } = await import('../../office/plan/plan.ts');
      process.stdout.write((await writePlan({ ...options, log })).map(summarisePlan).join('\n'));
      log(`Written to ${options.out}. Each canton's folder has an itineraire.html to print.`);
    });
}
