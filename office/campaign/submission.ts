// The year's results as one archive for the regulator (article 2, annex 3).
import { createHash } from 'node:crypto';
import { appendFileSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../config/input-error.ts';
import { MAX_ZIP_BYTES, ZipWriter } from '../geo/zip.ts';
import * as fr from '../report/french.ts';
import { CANTON_FILES } from '../report/results.ts';
import { csvOf } from '../report/sheet.ts';
import { synthesisSheet } from '../report/tables.ts';
import { xlsxOf } from '../report/xlsx.ts';
import { failedChecks, type Campaign, type CantonStanding } from '../results/campaign.ts';
import type { Report } from './reports.ts';

const MANIFEST = 'SHA256SUMS';
const OMISSIONS_FILE = 'ELEMENTS-MANQUANTS.txt';
/** Leaves room for the archive's directory. */
const MAX_ARCHIVE_BYTES = 0.99 * MAX_ZIP_BYTES;

/** Something that annex 3 asks for and that is not there. */
export interface Omission {
  readonly english: string;
  readonly french: string;
}

const sizeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

type Standing = CantonStanding<Report>;
type Lack = readonly [english: string, french: string];

/** Annex 2, part 1: an operator's yearly surveys must have both parts of the protocol. */
function lacksOfLatest(state: Standing['state'], audit: Report): Lack[] {
  const failed = failedChecks(audit).join(', ');
  if (state === 'inconclusive') return [['its survey is inconclusive', 'enquête non concluante']];
  if (audit.coverage.canton.rate === null)
    return [[`it has no coverage rate (failed: ${failed})`, 'taux de couverture non établi']];
  if (state !== 'incomplete') return [];
  return [
    [
      `its survey is incomplete (failed: ${failed}), though its finding of inconsistency stands`,
      'enquête incomplète ; le constat d’incohérence demeure',
    ],
  ];
}

/** `later` are the canton's surveys that came after. The measures taken since may be given with one of them. */
function lacksOfSurvey(survey: Report, later: readonly Report[]): Lack[] {
  const lacks: Lack[] = [];
  if (
    survey.verdict === 'inconsistent' &&
    [survey, ...later].every(({ correctiveMeasures }) => correctiveMeasures === null)
  ) {
    lacks.push([
      `it was found inconsistent on ${survey.lastDay}, and its survey file gives no corrective_measures`,
      `mesures correctives non communiquées, pour l’enquête achevée le ${fr.date(survey.lastDay)}`,
    ]);
  }
  const absent = CANTON_FILES.filter((file) => sizeOf(join(survey.folder, file)) === 0).join(', ');
  return absent ? [...lacks, [`${survey.folder} lacks ${absent}`, `fichiers manquants (${absent})`]] : lacks;
}

function omissionsOfCanton({ code, name, origin, state, audit, surveys }: Standing): Omission[] {
  const lacks: Lack[] = audit
    ? [
        ...(origin === 'extra' ? [] : lacksOfLatest(state, audit)),
        ...surveys.flatMap((survey, index) => lacksOfSurvey(survey, surveys.slice(index + 1))),
      ]
    : [['still to drive', 'enquête non réalisée']];
  const canton = `${code} ${name}`.trim();
  return lacks.map(([english, french]) => ({ english: `${canton}: ${english}`, french: `${canton} : ${french}` }));
}

export const omissionsOf = ({ cantons }: Campaign<Report>): Omission[] => cantons.flatMap(omissionsOfCanton);

export function archiveName(year: number, isComplete: boolean): string {
  return `transmission-${year}${isComplete ? '' : '-INCOMPLETE'}.zip`;
}

/** Holds one file at a time. */
export function writeArchive(path: string, campaign: Campaign<Report>, omissions: readonly Omission[]): void {
  // Article 2 asks for every survey of the year. A canton's latest has the folder that bears its code alone.
  const reports = campaign.cantons.flatMap(({ audit, surveys }) =>
    surveys.map((survey) => ({
      ...survey,
      inArchive: survey === audit ? survey.code : `${survey.code}-${survey.firstDay}`,
    })),
  );
  const zip = new ZipWriter((piece) => appendFileSync(path, piece));
  const checksums: string[] = [];
  const add = (name: string, content: Uint8Array): void => {
    if (zip.bytesWritten + content.length > MAX_ARCHIVE_BYTES) {
      throw new InputError('the submission is too large for one zip (4 GiB). Make one for each part of the list.');
    }
    zip.add(name, content);
    checksums.push(`${createHash('sha256').update(content).digest('hex')}  ${name}\n`);
  };

  if (omissions.length > 0) {
    const lines = [
      `Transmission incomplète de la campagne ${campaign.year}.`,
      '',
      ...omissions.map(({ french }) => french),
      '',
    ];
    add(OMISSIONS_FILE, Buffer.from(`\ufeff${lines.join('\r\n')}`));
  }
  const synthesis = synthesisSheet(reports);
  add('synthese.xlsx', xlsxOf(synthesis));
  add('synthese.csv', Buffer.from(csvOf(synthesis)));
  for (const { inArchive, folder } of reports) {
    for (const file of CANTON_FILES.filter((name) => sizeOf(join(folder, name)) > 0)) {
      add(`${inArchive}/${file}`, readFileSync(join(folder, file)));
    }
  }
  add(MANIFEST, Buffer.from(checksums.join('')));
  zip.end();
}
