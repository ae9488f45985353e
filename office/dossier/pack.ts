// Writes dossier.zip as a report is computed.
import { appendFileSync } from 'node:fs';
import { InputError } from '../../config/input-error.ts';
import { VERSION } from '../../config/package.ts';
import type { Filter } from '../geo/attributes.ts';
import { lambertGeoJson } from '../geo/write-geojson.ts';
import { MAX_ZIP_BYTES, ZipWriter } from '../geo/zip.ts';
import { SURVEY_FILE } from '../prepare/survey-file.ts';
import type { Annex, Closing, Finding, OpenAnnex } from '../report/annex.ts';
import { writeReport, type ReportOptions } from '../report/report.ts';
import { DOSSIER_FILE, type CantonResults } from '../report/results.ts';
import { cutBoundary, cutCommunes, cutMap, cutRoads, cutTownHalls } from './cut.ts';
import { comparisonFigures } from './figures.ts';
import {
  COMPARISON_FILE,
  DOSSIER_FORMAT,
  MANIFEST_FILE,
  mapFile,
  placesFile,
  README_FILE,
  recordsFile,
  resultsFile,
  type Manifest,
} from './layout.ts';
import { withDossier } from './open.ts';
import { README } from './readme.ts';
import { recompute } from './recompute.ts';
import { cutSurveyFile } from './survey-file.ts';

/** A file of records is held whole while it is packed. */
const RECORDS_PART_CHARS = 64 * 2 ** 20;

const POSITIONS_WARNING =
  `Warning: ${DOSSIER_FILE} holds whole sealed ranges of records, with any positions outside the cantons and any other ` +
  "operator's calls among them. They can show where a driver went and when, so give it only to those who must check the results.";

class DossierWriter implements Annex {
  private readonly zip: ZipWriter;
  private readonly cantonsCut = new Set<string>();
  /** By the name of the cut map. */
  private readonly filters = new Map<string, Filter | undefined>();
  private readonly streams = new Set<string>();

  constructor(
    private readonly path: string,
    private readonly log: ReportOptions['log'],
  ) {
    this.zip = new ZipWriter((piece) => appendFileSync(path, piece));
  }

  async add(finding: Finding): Promise<void> {
    const { survey, results, attempts } = finding;
    if (!this.cantonsCut.has(results.code)) await this.addPlaces(finding);
    const { shapes, filter } = await cutMap(finding);
    this.addFile(mapFile(survey, results.code), lambertGeoJson(shapes));
    this.filters.set(mapFile(survey, results.code), filter);
    this.addJson(resultsFile(survey, results.code), results);
    for (const { stream } of attempts) this.streams.add(stream);
  }

  async close({ surveys, compared, evidence }: Closing): Promise<void> {
    const { lines, excuses } = evidence.extract(this.streams);
    this.addRecords(lines);
    if (compared) this.addJson(COMPARISON_FILE, comparisonFigures(compared));
    this.addFile(
      SURVEY_FILE,
      cutSurveyFile(surveys, (survey, code) => this.filters.get(mapFile(survey, code))),
    );
    const manifest: Manifest = { generator: 'cantonnier', format: DOSSIER_FORMAT, version: VERSION, excuses };
    this.addJson(MANIFEST_FILE, manifest);
    this.addFile(README_FILE, README);
    this.zip.end();
    await this.checkItRecomputes();
  }

  private async addPlaces(finding: Finding): Promise<void> {
    const { code } = finding.results;
    this.cantonsCut.add(code);
    const cuts = [
      ['boundary', cutBoundary(finding)],
      ['communes', await cutCommunes(finding)],
      ['town_halls', await cutTownHalls(finding)],
      ['roads', cutRoads(finding)],
    ] as const;
    for (const [key, shapes] of cuts) if (shapes) this.addFile(placesFile(code, key), lambertGeoJson(shapes));
  }

  private addRecords(lines: Iterable<string>): void {
    let [part, text] = [1, ''];
    for (const line of lines) {
      if (text.length + line.length > RECORDS_PART_CHARS) {
        this.addFile(recordsFile(part++), text);
        text = '';
      }
      text += `${line}\n`;
    }
    this.addFile(recordsFile(part), text);
  }

  private addJson(name: string, value: object): void {
    this.addFile(name, `${JSON.stringify(value, null, 2)}\n`);
  }

  private addFile(name: string, content: string): void {
    this.zip.add(name, content);
    if (this.zip.bytesWritten > MAX_ZIP_BYTES) {
      throw new InputError(`${DOSSIER_FILE} would be over 4 GiB. Write a survey file for each département.`);
    }
  }

  /** Its author must be the first to learn of a dossier that does not give its own figures. */
  private async checkItRecomputes(): Promise<void> {
    this.log?.('Recomputing the results from the dossier, as its reader will.');
    const [fault] = (await withDossier(this.path, recompute)).faults;
    if (fault === undefined) return;
    throw new Error(
      `the dossier would not give the report's figures, so nothing was written. ${fault.replaceAll(this.path, DOSSIER_FILE)} ` +
        'Run without --dossier for the results alone. If a map has invalid polygons, repair them with ogr2ogr -makevalid.',
    );
  }
}

/** As `writeReport`, with dossier.zip among the files that are all written or none. */
export async function writeReportAndDossier(options: ReportOptions): Promise<CantonResults[]> {
  const openAnnex: OpenAnnex = (output) => new DossierWriter(output.stage(DOSSIER_FILE), options.log);
  const results = await writeReport({ ...options, openAnnex });
  options.log?.(POSITIONS_WARNING);
  return results;
}
