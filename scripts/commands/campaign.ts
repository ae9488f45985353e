import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../../config/input-error.ts';
import type { CampaignFiles, CampaignOptions } from '../../office/campaign/campaign.ts';
import { log } from '../output.ts';
import { parseDay } from './flags.ts';

function parseYear(typed: string): number {
  if (/^20\d\d$/.test(typed)) return Number(typed);
  throw new InvalidArgumentError('Write a year as 2027.');
}

export function addCampaignCommand(program: Command): void {
  program
    .command('campaign')
    .summary("follow the year's audits, and pack their submission")
    .description(
      "Shows where the year's cantons stand against the decision's dates: done, incomplete, inconclusive, to drive or late, " +
        "the maps to correct, and next year's re-audits.",
    )
    .requiredOption('--list <file>', "the regulator's list of cantons (.xlsx or .csv)")
    .option('--reports <folders...>', 'folders that `cantonnier report` wrote this year')
    .option('--previous <folders...>', "last year's, whose inconsistent cantons are audited again")
    .option('--out <folder>', 'also write campaign.xlsx there')
    .option('--submission', "also write the regulator's archive there, if nothing is missing")
    .option('--allow-incomplete', 'write it anyway, named as incomplete and listing what it lacks')
    .option('--early-third', "show article 3's milestone: a third of the results by 1 October")
    .option('--operator <name>', 'the one to follow, if the reports are of several')
    .option('--year <year>', "the campaign's year (default: the reports', or else this one)", parseYear)
    .option('--today <day>', 'the day from which to judge what is late (default: today)', parseDay)
    .addHelpText(
      'after',
      '\nExamples:\n' +
        '  cantonnier campaign --list cantons-2027.csv --reports results/2027 --previous results/2026\n' +
        '  cantonnier campaign --list cantons-2027.csv --reports results/2027 --out year --submission',
    )
    .action(async (options: CampaignOptions & Partial<CampaignFiles>) => {
      const { out, submission, allowIncomplete } = options;
      if (submission && out === undefined) throw new InputError('say where to write the submission, with --out.');
      if (allowIncomplete && !submission) throw new InputError('--allow-incomplete goes with --submission.');
      const { reviewCampaign, writeCampaign } = await import('../../office/campaign/campaign.ts');
      const { overviewText } = await import('../../office/campaign/overview.ts');
      const overview = await reviewCampaign(options, log);
      process.stdout.write(overviewText(overview));
      if (out !== undefined) log(`Written: ${(await writeCampaign(overview, { ...options, out }, log)).join(', ')}`);
    });
}
