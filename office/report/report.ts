// `cantonnier report`: reads a survey and its records, and has each operator's folder written.
import { join } from 'node:path';
import type { UnitRecord } from '../../agent/protocol/record.ts';
import { InputError } from '../../config/input-error.ts';
import { Layers } from '../geo/layer.ts';
import { Evidence } from '../seals/evidence.ts';
import type { Site } from '../survey/boundary.ts';
import { aroundCanton, loadSites, sitesFor } from '../survey/calculation.ts';
import { refusePooledSurveys } from '../survey/dates.ts';
import { Intake } from '../survey/intake.ts';
import { readRecords, type RecordSources } from '../survey/records.ts';
import { loadSurveys } from '../survey/survey.ts';
import type { OpenAnnex } from './annex.ts';
import { Comparison } from './comparison.ts';
import { leftOver, removeStale } from './earlier-runs.ts';
import { Fingerprints } from './map-identity.ts';
import { writeOperator, type Run } from './operator-folder.ts';
import { writeAllOrNothing } from './output.ts';
import type { CantonResults, RecordWarning } from './results.ts';
import { sealWarnings } from './seal-words.ts';
import { printable } from './summary.ts';
import { ofRecords, ofSeals, type Worded } from './worded.ts';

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
        const output: Run['output'] = {
          write: (name, content) => whole.write(join(own.survey.folder, name), content),
          stage: (name) => whole.stage(join(own.survey.folder, name)),
        };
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
