import { join } from 'node:path';
import type { UnitRecord } from '../../agent/protocol/record.ts';
import type { Figures } from '../results/assess.ts';
import type { Attempt } from '../results/attempt.ts';
import { correctionDeadline } from '../results/calendar.ts';
import { InputError } from '../../config/input-error.ts';
import { clipAll } from '../geo/clip.ts';
import { Layers } from '../geo/layer.ts';
import { zippedShapefile } from '../geo/write-shapefile.ts';
import { aroundCanton, assessSite, departementsOf, loadSites, sitesFor } from '../survey/calculation.ts';
import type { Departement } from '../survey/calculation.ts';
import type { Annex, OpenAnnex } from './annex.ts';
import { drawCanton } from './canton-map.ts';
import { Comparison } from './comparison.ts';
import { drawCurve } from './curve-chart.ts';
import { leftOver, removeStale } from './earlier-runs.ts';
import { nextSteps, warningText } from './english.ts';
import * as fr from './french.ts';
import { dateWarnings } from '../survey/date-warnings.ts';
import { inputWords } from './input-words.ts';
import { Fingerprints, type MapIdentity } from './map-identity.ts';
import type { Site } from '../survey/boundary.ts';
import { refusePooledSurveys } from '../survey/dates.ts';
import { loadGeography, type Geography } from '../survey/geography.ts';
import type { InputWarning } from '../survey/input-warnings.ts';
import { Intake } from '../survey/intake.ts';
import { writeAllOrNothing, type Output } from './output.ts';
import { reportPage } from './page.ts';
import { readRecords, type RecordSources } from '../survey/records.ts';
import { roadsDriven } from '../survey/roads.ts';
import { RESULTS_FILE, RESULTS_FORMAT, type CantonResults, type RecordWarning, type ReportWarning } from './results.ts';
import { sealWarnings, sealWords, type SealWarning } from './seal-words.ts';
import { Evidence } from '../seals/evidence.ts';
import { summariseSeals } from '../seals/summary.ts';
import { csvOf, type Sheet } from './sheet.ts';
import { printable } from './summary.ts';
import { loadSurveys, type Canton, type Survey } from '../survey/survey.ts';
import { accessibilitySheet, calibrationSheet, measurementsSheet, synthesisSheet } from './tables.ts';
import { xlsxOf } from './xlsx.ts';

export interface ReportOptions extends RecordSources {
  /** The survey file. */
  readonly survey: string;
  readonly out: string;
  /** With it, only this canton and the others of its département are written. */
  readonly canton?: string | undefined;
  /** Takes progress and warnings, a line at a time. */
  readonly log?: (line: string) => void;
  /** For a dossier. */
  readonly openAnnex?: OpenAnnex;
}

interface Run {
  readonly survey: Survey;
  readonly intake: Intake;
  readonly evidence: Evidence;
  readonly layers: Layers;
  readonly fingerprints: Fingerprints;
  /** The operator's folder. */
  readonly output: Pick<Output, 'write'>;
  /** Null where there is one operator. */
  readonly comparison: Comparison | null;
  readonly annex: Annex | undefined;
  /** Those about the records as a whole, which each canton's results repeat. */
  readonly warnings: readonly Worded[];
  readonly log: (line: string) => void;
}

interface Worded {
  readonly warning: ReportWarning;
  readonly english: string;
  readonly french: string;
  readonly isGrave?: boolean;
}

const ofRecords = (warning: RecordWarning): Worded => ({
  warning,
  english: warningText(warning),
  french: fr.warningText(warning),
  isGrave: warning.kind === 'refused',
});
const ofInputs = (warning: InputWarning): Worded => ({ warning, ...inputWords(warning) });
const ofSeals = (warning: SealWarning): Worded => ({ warning, ...sealWords(warning) });

function resultsOf(
  survey: Survey,
  canton: Canton,
  map: MapIdentity,
  figures: Figures & Pick<CantonResults, 'roads' | 'seals'>,
  warnings: readonly Worded[],
): CantonResults {
  const { verdict, lastDay } = figures;
  return {
    generator: 'cantonnier',
    format: RESULTS_FORMAT,
    code: canton.code,
    name: canton.name,
    operator: survey.operator,
    contractor: survey.contractor,
    map,
    ...figures,
    correctBy: verdict === 'inconsistent' && lastDay !== null ? correctionDeadline(lastDay) : null,
    correctiveMeasures: canton.correctiveMeasures,
    nextSteps: nextSteps(figures),
    warnings: warnings.map(({ warning, english, isGrave }) => ({
      ...warning,
      message: english,
      ...(isGrave && { isGrave }),
    })),
  };
}

/** Writes one sheet in both formats, under each of these names. */
function writeSheet(output: Run['output'], sheet: Sheet, ...names: string[]): void {
  const [xlsx, csv] = [xlsxOf(sheet), csvOf(sheet)];
  for (const name of names) {
    output.write(`${name}.xlsx`, xlsx);
    output.write(`${name}.csv`, csv);
  }
}

async function writeCanton(
  run: Run,
  departement: Departement,
  site: Site,
  geography: Geography,
): Promise<CantonResults> {
  const { survey, intake, output } = run;
  const { canton } = site;
  const assessment = assessSite({
    survey,
    intake,
    curve: departement.curve,
    site,
    ground: geography.ground,
    gaps: intake.gaps(),
  });
  const coverage = clipAll(geography.coverage, site.zone.rings);
  const contested = intake.contestedIn(site);
  const own = [
    ...assessment.figures.warnings.map(ofRecords),
    ...(contested > 0 ? [ofRecords({ kind: 'contested', count: contested })] : []),
    ...(coverage.length === 0 ? [ofInputs({ kind: 'nothing-covered' })] : []),
    ...[...dateWarnings(assessment, departement, geography.mapDate), ...geography.warnings].map(ofInputs),
  ];
  for (const { english } of own) run.log(`Warning, canton ${canton.code}: ${english}`);
  const warnings = [...run.warnings, ...own];
  const identity = { ...(await run.fingerprints.of(canton.coverageMap.file)), date: geography.mapDate };
  const roads = geography.roads && { roads: roadsDriven(geography.roads, assessment.route) };
  const seals = summariseSeals(run.evidence, intake.attemptsIn(site), assessment.samples);
  const results = resultsOf(survey, canton, identity, { ...assessment.figures, ...roads, seals }, warnings);
  const doubts = warnings.filter(({ isGrave }) => isGrave).map(({ french }) => french);
  run.comparison?.add(results, assessment, geography, doubts);
  await run.annex?.add({ survey, site, geography, layers: run.layers, attempts: intake.attemptsIn(site), results });

  const map = drawCanton({ results, zone: site.zone, geography, coverage, assessment });
  const chart = drawCurve(results, assessment.samples);
  const inFolder = (name: string): string => join(canton.code, name);
  writeSheet(output, accessibilitySheet(assessment.samples), inFolder('accessibilite'));
  writeSheet(output, measurementsSheet(assessment.samples), inFolder('mesures'));
  output.write(inFolder('carte.svg'), map);
  output.write(inFolder('etalonnage.svg'), chart);
  output.write(inFolder('couverture.zip'), zippedShapefile('couverture', coverage));
  output.write(
    inFolder('rapport.html'),
    reportPage({ results, canton, samples: assessment.samples, warnings, map, chart }),
  );
  output.write(inFolder(RESULTS_FILE), `${JSON.stringify(results, null, 2)}\n`);
  return results;
}

/** Holds one canton's map at a time. */
async function writeDepartement(run: Run, departement: Departement): Promise<CantonResults[]> {
  const results: CantonResults[] = [];
  const coveredCalls = new Set<Attempt>();
  for (const site of departement.sites) {
    const geography = await loadGeography(site, run.layers, run.survey.operator, run.log);
    results.push(await writeCanton(run, departement, site, geography));
    for (const { call, site: where } of departement.calls) {
      if (where === site && geography.ground.covered.contains(call)) coveredCalls.add(call);
    }
  }
  const calls = departement.calls.map(({ call }) => ({ ...call, covered: coveredCalls.has(call) }));
  writeSheet(run.output, calibrationSheet(calls), ...results.map(({ code }) => join(code, 'etalonnage')));
  return results;
}

type Audit = Pick<Run, 'survey' | 'intake' | 'log'> & { readonly sites: readonly Site[] };

/** Gives the warnings about the records as a whole. */
async function takeRecords(sources: RecordSources, audits: readonly Audit[], evidence: Evidence): Promise<Worded[]> {
  const take = (record: UnitRecord): void => {
    for (const { intake } of audits) intake.add(record);
  };
  const warnings: RecordWarning[] = await readRecords(sources, take, evidence);
  const names = audits[0]?.intake.unknownOperators() ?? [];
  if (names.length > 0) warnings.push({ kind: 'unknown-operators', names });
  return [...sealWarnings(evidence).map(ofSeals), ...warnings.map(ofRecords)];
}

/** An operator with no sample stops the run only if the others have none: one dead modem must not cost their results. */
function checkSamples(surveyPath: string, audits: readonly Audit[]): void {
  const lacks = audits
    .filter(({ intake }) => !intake.hasSample)
    .map(({ survey, intake }) => [
      `${surveyPath}: the records hold no sample of ${survey.operator} for this survey. ` +
        'Check its operator, cantons and dates against what was found:',
      ...intake.whereabouts().map((line) => `  ${printable(line)}`),
    ]);
  if (lacks.length === audits.length) throw new InputError(lacks.flat().join('\n'));
  for (const { sites, intake, log } of audits) {
    if (!intake.hasSample) log(`Warning: the records hold no sample. Found: ${intake.whereabouts().join('; ')}.`);
    refusePooledSurveys(surveyPath, sites, intake);
    if (intake.unused().length > 0) log(`Not part of this survey: ${intake.unused().join('; ')}.`);
  }
}

async function writeOperator(run: Run, sites: readonly Site[]): Promise<CantonResults[]> {
  const written: CantonResults[] = [];
  for (const departement of departementsOf(sites, run.intake)) {
    written.push(...(await writeDepartement(run, departement)));
    if (written.length < sites.length) run.log(`${written.length} of ${sites.length} cantons done.`);
  }
  writeSheet(run.output, synthesisSheet(written), 'synthese');
  return written;
}

/** Writes everything that annexes 2 and 3 ask for, or nothing, and gives each canton's results.json, operator by operator. */
export async function writeReport({ openAnnex, ...options }: ReportOptions): Promise<CantonResults[]> {
  const log = (line: string): void => options.log?.(printable(line));
  const surveys = aroundCanton(loadSurveys(options.survey), options.canton);
  const operators = surveys.map(({ operator }) => operator);
  const layers = new Layers();
  try {
    const boundaries = await loadSites(surveys[0], layers);
    const audits = surveys.map((survey): Audit => {
      const sites = sitesFor(survey, boundaries);
      const intake = new Intake(survey.operator, sites, operators);
      return { survey, sites, intake, log: (line) => log(survey.folder ? `${survey.operator}: ${line}` : line) };
    });
    const evidence = new Evidence(options.checkedStreams);
    const warnings = await takeRecords(options, audits, evidence);
    for (const { english } of warnings) log(`Warning: ${english}`);
    checkSamples(options.survey, audits);

    const results = await writeAllOrNothing(options.out, async (whole) => {
      const comparison = surveys.length > 1 ? new Comparison() : null;
      const annex = openAnnex?.(whole);
      const shared = { evidence, layers, fingerprints: new Fingerprints(), warnings, comparison, annex };
      const written: CantonResults[] = [];
      for (const { sites, ...own } of audits) {
        const output: Run['output'] = { write: (name, content) => whole.write(join(own.survey.folder, name), content) };
        written.push(...(await writeOperator({ ...shared, ...own, output }, sites)));
      }
      const compared = comparison?.write(whole) ?? null;
      const unused = new Map(audits.map(({ survey, intake }) => [survey.operator, intake.unused()]));
      await annex?.close({ surveys, compared, unused, evidence });
      return written;
    });
    for (const { survey, log } of audits) removeStale(join(options.out, survey.folder), survey.cantons, log);
    for (const name of leftOver(options.out, surveys, openAnnex !== undefined)) {
      log(`Warning: ${join(options.out, name)} is from another run, and is no part of these results.`);
    }
    return results;
  } finally {
    layers.close();
  }
}
