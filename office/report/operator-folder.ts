// One operator's folder of a report: each canton's files, and their synthesis.
import { join } from 'node:path';
import { clipAll } from '../geo/clip.ts';
import type { Layers } from '../geo/layer.ts';
import { writeZippedShapefile } from '../geo/write-shapefile.ts';
import type { Figures } from '../results/assess.ts';
import type { Attempt } from '../results/attempt.ts';
import { correctionDeadline } from '../results/calendar.ts';
import type { Evidence } from '../seals/evidence.ts';
import { summariseSeals } from '../seals/summary.ts';
import type { Site } from '../survey/boundary.ts';
import { assessSite, departementsOf, type Departement } from '../survey/calculation.ts';
import { dateWarnings } from '../survey/date-warnings.ts';
import { loadGeography, type Geography } from '../survey/geography.ts';
import type { Intake } from '../survey/intake.ts';
import { roadsDriven } from '../survey/roads.ts';
import type { Canton, Survey } from '../survey/survey.ts';
import type { Annex } from './annex.ts';
import { drawCanton } from './canton-map.ts';
import type { Comparison } from './comparison.ts';
import { drawCurve } from './curve-chart.ts';
import { nextSteps } from './english.ts';
import type { Fingerprints, MapIdentity } from './map-identity.ts';
import type { Output } from './output.ts';
import { reportPage } from './page.ts';
import { RESULTS_FILE, RESULTS_FORMAT, type CantonResults } from './results.ts';
import { csvOf, type Sheet } from './sheet.ts';
import { accessibilitySheet, calibrationSheet, measurementsSheet, synthesisSheet } from './tables.ts';
import { ofInputs, ofRecords, type Worded } from './worded.ts';
import { xlsxOf } from './xlsx.ts';

export interface Run {
  readonly survey: Survey;
  readonly intake: Intake;
  readonly evidence: Evidence;
  readonly layers: Layers;
  readonly fingerprints: Fingerprints;
  /** The operator's folder. */
  readonly output: Pick<Output, 'write' | 'stage'>;
  /** Null where there is one operator. */
  readonly comparison: Comparison | null;
  readonly annex: Annex | undefined;
  /** Those about the records as a whole, which each canton's results repeat. */
  readonly warnings: readonly Worded[];
  readonly log: (line: string) => void;
}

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
  const attempts = intake.attemptsIn(site);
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
  const seals = summariseSeals(run.evidence, attempts, assessment.samples);
  const results = resultsOf(survey, canton, identity, { ...assessment.figures, ...roads, seals }, warnings);
  const doubts = warnings.filter(({ isGrave }) => isGrave).map(({ french }) => french);
  run.comparison?.add(results, assessment, geography, doubts);
  await run.annex?.add({ survey, site, geography, layers: run.layers, attempts, results });

  const map = drawCanton({ results, zone: site.zone, geography, coverage, assessment });
  const chart = drawCurve(results, assessment.samples);
  const inFolder = (name: string): string => join(canton.code, name);
  writeSheet(output, accessibilitySheet(assessment.samples), inFolder('accessibilite'));
  writeSheet(output, measurementsSheet(assessment.samples), inFolder('mesures'));
  output.write(inFolder('carte.svg'), map);
  output.write(inFolder('etalonnage.svg'), chart);
  writeZippedShapefile(output.stage(inFolder('couverture.zip')), 'couverture', coverage);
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

export async function writeOperator(run: Run, sites: readonly Site[]): Promise<CantonResults[]> {
  const written: CantonResults[] = [];
  for (const departement of departementsOf(sites, run.intake)) {
    written.push(...(await writeDepartement(run, departement)));
    if (written.length < sites.length) run.log(`${written.length} of ${sites.length} cantons done.`);
  }
  writeSheet(run.output, synthesisSheet(written), 'synthese');
  return written;
}
