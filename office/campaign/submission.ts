// The year's results as one archive for the regulator (article 2, annex 3).
import { createHash } from 'node:crypto';
import { appendFileSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Campaign, CantonStanding } from '../results/campaign.ts';
import { InputError } from '../../config/input-error.ts';
import { MAX_ZIP_BYTES, ZipWriter } from '../geo/zip.ts';
import { CANTON_FILES } from '../report/results.ts';
import { csvOf } from '../report/sheet.ts';
import { synthesisSheet } from '../report/tables.ts';
import { xlsxOf } from '../report/xlsx.ts';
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

function omissionsOfCanton({ code, name, origin, state, audit }: CantonStanding<Report>): Omission[] {
  const canton = `${code} ${name}`.trim();
  const omission = (english: string, french: string): Omission => ({
    english: `${canton}: ${english}`,
    french: `${canton} : ${french}`,
  });
  if (!audit) return [omission('still to drive', 'enquête non réalisée')];
  const omissions: Omission[] = [];
  const failed = Object.keys(audit.checks).filter((check) => !audit.checks[check]?.pass);
  if (origin !== 'extra' && state === 'inconclusive') {
    omissions.push(omission('its survey is inconclusive', 'enquête non concluante'));
  } else if (origin !== 'extra' && audit.coverage.canton.rate === null) {
    // Annex 2, part 1: an operator's yearly surveys must have both parts of the protocol.
    omissions.push(omission(`it has no coverage rate (failed: ${failed.join(', ')})`, 'taux de couverture non établi'));
  }
  if (audit.verdict === 'inconsistent' && audit.correctiveMeasures === null) {
    const remedy = 'it is inconsistent, and its survey file gives no corrective_measures';
    omissions.push(omission(remedy, 'mesures correctives non communiquées'));
  }
  const absent = CANTON_FILES.filter((file) => sizeOf(join(audit.folder, file)) === 0).join(', ');
  if (absent) omissions.push(omission(`${audit.folder} lacks ${absent}`, `fichiers manquants (${absent})`));
  return omissions;
}

export const omissionsOf = ({ cantons }: Campaign<Report>): Omission[] => cantons.flatMap(omissionsOfCanton);

export function archiveName(year: number, isComplete: boolean): string {
  return `transmission-${year}${isComplete ? '' : '-INCOMPLETE'}.zip`;
}

/** Holds one file at a time. */
export function writeArchive(path: string, campaign: Campaign<Report>, omissions: readonly Omission[]): void {
  const reports = campaign.cantons.flatMap(({ audit }) => audit ?? []);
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
  for (const { code, folder } of reports) {
    for (const file of CANTON_FILES.filter((name) => sizeOf(join(folder, name)) > 0)) {
      add(`${code}/${file}`, readFileSync(join(folder, file)));
    }
  }
  add(MANIFEST, Buffer.from(checksums.join('')));
  zip.end();
}
