import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Figures } from '../results/assess.ts';
import type { Attempt } from '../results/attempt.ts';
import { correctionDeadline } from '../results/calendar.ts';
import { cantonCode } from '../results/canton-code.ts';
import { InputError } from '../../config/input-error.ts';
import { clipAll } from '../geo/clip.ts';
import { Layers } from '../geo/layer.ts';
import { zippedShapefile } from '../geo/write-shapefile.ts';
import { assessSite, departementsOf, loadSites, probesOf, type Departement } from '../survey/calculation.ts';
import { drawCanton } from './canton-map.ts';
import { drawCurve } from './curve-chart.ts';
import { nextSteps, warningText } from './english.ts';
import { loadGeography, type Geography, type Site } from '../survey/geography.ts';
import { Intake } from '../survey/intake.ts';
import { removeIfEmpty, writeAllOrNothing, type Output } from './output.ts';
import { reportPage } from './page.ts';
import { readRecords, type RecordSources } from '../survey/records.ts';
import { CANTON_FILES, RESULTS_FILE, RESULTS_FORMAT, type CantonResults, type ReportWarning } from './results.ts';
import { csvOf, type Sheet } from './sheet.ts';
import { printable } from './summary.ts';
import { loadSurvey, type Canton, type Survey } from '../survey/survey.ts';
import { accessibilitySheet, calibrationSheet, measurementsSheet, synthesisSheet } from './tables.ts';
import { xlsxOf } from './xlsx.ts';

export interface ReportOptions extends RecordSources {
  /** The survey file. */
  readonly survey: string;
  readonly out: string;
  /** Takes progress and warnings, a line at a time. */
  readonly log?: (line: string) => void;
}

interface Run {
  readonly survey: Survey;
  readonly intake: Intake;
  readonly layers: Layers;
  readonly output: Output;
  /** Those about the records as a whole, which each canton's results repeat. */
  readonly warnings: readonly ReportWarning[];
  readonly log: (line: string) => void;
}

function resultsOf(
  survey: Survey,
  canton: Canton,
  figures: Figures,
  warnings: readonly ReportWarning[],
): CantonResults {
  const { verdict, lastDay } = figures;
  return {
    generator: 'cantonnier',
    format: RESULTS_FORMAT,
    code: canton.code,
    name: canton.name,
    operator: survey.operator,
    contractor: survey.contractor,
    ...figures,
    correctBy: verdict === 'inconsistent' && lastDay !== null ? correctionDeadline(lastDay) : null,
    correctiveMeasures: canton.correctiveMeasures,
    nextSteps: nextSteps(figures),
    warnings: warnings.map((warning) => ({ ...warning, message: warningText(warning) })),
  };
}

function inputWarnings(
  { otherCode }: Site,
  contested: number,
  coversAny: boolean,
  { townHallsOutside, withoutTownHall }: Geography,
): ReportWarning[] {
  const warnings: ReportWarning[] = [];
  if (otherCode !== null) warnings.push({ kind: 'boundary-code', code: otherCode });
  if (withoutTownHall.length > 0) warnings.push({ kind: 'no-town-hall', names: withoutTownHall });
  if (contested > 0) warnings.push({ kind: 'contested', count: contested });
  if (!coversAny) warnings.push({ kind: 'nothing-covered' });
  if (townHallsOutside.length > 0) warnings.push({ kind: 'town-halls-outside', names: townHallsOutside });
  return warnings;
}

/** Writes one sheet in both formats, under each of these names. */
function writeSheet(output: Output, sheet: Sheet, ...names: string[]): void {
  const [xlsx, csv] = [xlsxOf(sheet), csvOf(sheet)];
  for (const name of names) {
    output.write(`${name}.xlsx`, xlsx);
    output.write(`${name}.csv`, csv);
  }
}

function writeCanton(run: Run, { curve }: Departement, site: Site, geography: Geography): CantonResults {
  const { survey, intake, output } = run;
  const { canton } = site;
  const assessment = assessSite({ survey, intake, curve, site, geography, probes: probesOf(site, geography) });
  const coverage = clipAll(geography.coverage, site.zone.rings);
  const own = [
    ...assessment.figures.warnings,
    ...inputWarnings(site, intake.contestedIn(site), coverage.length > 0, geography),
  ];
  const results = resultsOf(survey, canton, assessment.figures, [...run.warnings, ...own]);
  for (const warning of own) run.log(`Warning, canton ${canton.code}: ${warningText(warning)}`);

  const map = drawCanton({ results, zone: site.zone, geography, coverage, assessment });
  const chart = drawCurve(results, assessment.samples);
  const inFolder = (name: string): string => join(canton.code, name);
  writeSheet(output, accessibilitySheet(assessment.samples), inFolder('accessibilite'));
  writeSheet(output, measurementsSheet(assessment.samples), inFolder('mesures'));
  output.write(inFolder('carte.svg'), map);
  output.write(inFolder('etalonnage.svg'), chart);
  output.write(inFolder('couverture.zip'), zippedShapefile('couverture', coverage));
  output.write(inFolder('rapport.html'), reportPage({ results, canton, samples: assessment.samples, map, chart }));
  output.write(inFolder(RESULTS_FILE), `${JSON.stringify(results, null, 2)}\n`);
  return results;
}

/** Holds one canton's map at a time. */
async function writeDepartement(run: Run, departement: Departement): Promise<CantonResults[]> {
  const results: CantonResults[] = [];
  const coveredCalls = new Set<Attempt>();
  for (const site of departement.sites) {
    const geography = await loadGeography(site, run.layers);
    results.push(writeCanton(run, departement, site, geography));
    for (const { call, site: where } of departement.calls) {
      if (where === site && geography.covered.contains(call)) coveredCalls.add(call);
    }
  }
  const calls = departement.calls.map(({ call }) => ({ ...call, covered: coveredCalls.has(call) }));
  writeSheet(run.output, calibrationSheet(calls), ...results.map(({ code }) => join(code, 'etalonnage')));
  return results;
}

function isOurs(folder: string): boolean {
  try {
    return (
      (JSON.parse(readFileSync(join(folder, RESULTS_FILE), 'utf8')) as CantonResults | { generator?: string })
        .generator === 'cantonnier'
    );
  } catch {
    return false;
  }
}

/** An earlier run's cantons would otherwise sit beside a synthesis that does not list them. */
function removeStale(out: string, current: readonly CantonResults[], log: Run['log']): void {
  const codes = new Set(current.map(({ code }) => code));
  for (const entry of readdirSync(out, { withFileTypes: true })) {
    const folder = join(out, entry.name);
    if (!entry.isDirectory() || cantonCode(entry.name) !== entry.name || codes.has(entry.name) || !isOurs(folder))
      continue;
    for (const name of CANTON_FILES) rmSync(join(folder, name), { force: true });
    removeIfEmpty(folder);
    log(`Removed the earlier results of canton ${entry.name}, which is not in this survey.`);
  }
}

/** Writes everything that annexes 2 and 3 ask for, or nothing, and gives each canton's results.json. */
export async function writeReport(options: ReportOptions): Promise<CantonResults[]> {
  const log = (line: string): void => options.log?.(printable(line));
  const survey = loadSurvey(options.survey);
  const layers = new Layers();
  try {
    const sites = await loadSites(survey, layers);
    const intake = new Intake(survey.operator, sites);
    const warnings: ReportWarning[] = await readRecords(options, (record) => intake.add(record));
    const names = intake.unknownOperators();
    if (names.length > 0) warnings.push({ kind: 'unknown-operators', names });
    for (const warning of warnings) log(`Warning: ${warningText(warning)}`);
    if (!intake.hasSample) {
      const found = intake.whereabouts().map((line) => `\n  ${printable(line)}`);
      throw new InputError(
        `${options.survey}: the records hold no sample of ${survey.operator} for this survey. ` +
          `Check its operator, cantons and dates against what was found:${found.join('')}`,
      );
    }
    if (intake.unused().length > 0) log(`Not part of this survey: ${intake.unused().join('; ')}.`);

    const results = await writeAllOrNothing(options.out, async (output) => {
      const written: CantonResults[] = [];
      for (const departement of departementsOf(sites, intake)) {
        written.push(...(await writeDepartement({ survey, intake, layers, output, warnings, log }, departement)));
        if (written.length < sites.length) log(`${written.length} of ${sites.length} cantons done.`);
      }
      writeSheet(output, synthesisSheet(written), 'synthese');
      return written;
    });
    removeStale(options.out, results, log);
    return results;
  } finally {
    layers.close();
  }
}
