import { setFlagsFromString } from 'node:v8';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../config/input-error.ts';
import type { CampaignFiles, CampaignOptions } from '../../office/campaign/campaign.ts';
import type { MapOptions } from '../../office/map/map.ts';
import type { ReportOptions } from '../../office/report/report.ts';
import type { CantonResults } from '../../office/report/results.ts';
import { addPrepareCommand } from './prepare.ts';
import { addVerifyCommand, exitOnSignals } from './verify.ts';

const log = (line: string): void => void process.stderr.write(`${line}\n`);

function parseDay(typed: string): string {
  const ms = /^\d{4}-\d\d-\d\d$/.test(typed) ? Date.parse(typed) : NaN;
  if (!Number.isNaN(ms) && new Date(ms).toISOString().startsWith(typed)) return typed;
  throw new InvalidArgumentError('Write a day as 2027-06-15.');
}

function parseYear(typed: string): number {
  if (/^20\d\d$/.test(typed)) return Number(typed);
  throw new InvalidArgumentError('Write a year as 2027.');
}

/** Annex 1, 2 */
const COARSEST_SCALE = 50_000;
const FINEST_SCALE = 1000;

function parseScale(typed: string): number {
  const scale = Number(/^(?:1[:/])?(\d+)$/.exec(typed.replace(/[\s,_]/g, ''))?.[1]);
  if (scale >= FINEST_SCALE && scale <= COARSEST_SCALE) return scale;
  throw new InvalidArgumentError(`Annex 1 asks for 1:50,000 or finer: write ${FINEST_SCALE} to ${COARSEST_SCALE}.`);
}

const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];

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

function addReport(program: Command): void {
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

function addCampaign(program: Command): void {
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

function addMap(program: Command): void {
  program
    .command('map')
    .summary("draw an operator's coverage map for publication")
    .description(
      "Draws an operator's coverage over an area as annex 1 requires, as PDF sheets at a true scale with an index " +
        'sheet, and writes the ESRI copy that article 1 asks for. Files are shapefiles, GeoPackages, GeoJSON or KML.',
    )
    .requiredOption('--coverage <file>', "the operator's polygons")
    .requiredOption('--area <file>', 'the area to draw: a canton, a département')
    .requiredOption('--operator <name>', 'whose coverage it is')
    .requiredOption('--out <folder>', 'where to write carte-couverture.pdf and carte-couverture.zip')
    .option('--communes <file>', 'commune limits and names (polygons)')
    .option('--centres <file>', 'village centres, such as town halls (points)')
    .option('--roads <file>', 'the priority roads (lines)')
    .option('--scale <number>', '50000 for 1:50,000, or finer', parseScale, COARSEST_SCALE)
    .addOption(new Option('--paper <size>', 'of the sheets').choices(['A4', 'A3', 'A2', 'A1', 'A0']).default('A3'))
    .option('--title <text>', "the area's name, in French")
    .option('--date <day>', "the day as of which the coverage is shown (default: the coverage's own)", parseDay)
    .option('--filter <field=values>', 'keep only these features; values are parted by commas', repeatable)
    .option('--layer <name>', 'the layer to read, in a file of several', repeatable)
    .option('--crs <code>', 'the coordinate system, for a file that states none', repeatable)
    .option('--name-field <field>', 'the field that holds names, if it is not "nom"', repeatable)
    .addHelpText(
      'after',
      '\n--filter, --layer, --crs and --name-field may be repeated. They are about the\n' +
        'coverage, unless they start with area:, communes:, centres: or roads:.\n\nExample:\n' +
        '  cantonnier map --operator orange --coverage orange.gpkg --filter niveau=TBC,BC \\\n' +
        '    --area cantons.geojson --filter area:code=48007 --title "Canton de Langogne" \\\n' +
        '    --communes communes.geojson --centres mairies.geojson --roads axes.shp --out map',
    )
    .action(async (options: MapOptions) => {
      if (options.operator.trim() === '') throw new InputError('--operator is empty. Name whose coverage it is.');
      // Each sheet leaves garbage, and V8 would let the heap grow to four times the polygons before it collects any.
      setFlagsFromString('--heap-growing-percent=30');
      const { writeMap } = await import('../../office/map/map.ts');
      const { pdf, esri, sheets } = await writeMap(options, log);
      process.stdout.write(
        `${pdf}: the index and ${sheets.join(', ')}, at 1:${options.scale} on ${options.paper}\n${esri}: the ESRI copy\n`,
      );
    });
}

export function addReportCommands(program: Command): void {
  program.commandsGroup('In the office:');
  addPrepareCommand(program);
  addReport(program);
  addVerifyCommand(program);
  addCampaign(program);
  addMap(program);
}
