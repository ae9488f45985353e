// What a dossier holds. Every name is ASCII and none is a user's text, so that any system unzips and zips it unchanged.
import { createHash } from 'node:crypto';
import * as z from 'zod';
import { CANTON_FILES, SURVEY_FILE } from '../prepare/survey-file.ts';
import { RESULTS_FILE } from '../report/results.ts';
import { excusesSchema } from '../seals/excuses.ts';
import type { Survey } from '../survey/survey.ts';

export const DOSSIER_FORMAT = 1;

export const MANIFEST_FILE = 'dossier.json';
export const README_FILE = 'LISEZMOI.txt';
export const COMPARISON_FILE = 'comparaison.json';

/** What a dossier of any format says of itself. */
export const identitySchema = z.object({
  generator: z.literal('cantonnier'),
  format: z.number(),
  version: z.string().regex(/^[\w.+-]{1,40}$/),
});

export const manifestSchema = identitySchema.extend({ excuses: excusesSchema });
export type Manifest = z.output<typeof manifestSchema>;

/** Its key, unless that would not survive as a file's name. */
function operatorName({ operator }: Survey): string {
  return /^[a-z]{1,30}$/.test(operator)
    ? operator
    : `op-${createHash('sha256').update(operator).digest('hex').slice(0, 8)}`;
}

export const placesFile = (code: string, key: keyof typeof CANTON_FILES): string => `${code}/${CANTON_FILES[key]}`;

export const mapFile = (survey: Survey, code: string): string => `${code}/carte-${operatorName(survey)}.geojson`;

export const resultsFile = (survey: Survey, code: string): string =>
  `results/${survey.folder === '' ? '' : `${operatorName(survey)}/`}${code}/${RESULTS_FILE}`;

/** `part` counts from 1. */
export const recordsFile = (part: number): string => (part === 1 ? 'records.jsonl' : `records-${part}.jsonl`);

export const isRecordsFile = (name: string): boolean => /^records(-\d{1,4})?\.jsonl$/.test(name);
export const isShapesFile = (name: string): boolean => /^[\dAB]{4,5}\/[a-z\d-]{1,40}\.geojson$/.test(name);
export const isResultsFile = (name: string): boolean =>
  /^results\/([a-z\d-]{1,30}\/)?[\dAB]{4,5}\/results\.json$/.test(name);

export const isOfLayout = (name: string): boolean =>
  [MANIFEST_FILE, README_FILE, SURVEY_FILE, COMPARISON_FILE].includes(name) ||
  [isRecordsFile, isShapesFile, isResultsFile].some((test) => test(name));
