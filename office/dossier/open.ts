import { mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { InputError } from '../../config/input-error.ts';
import { VERSION } from '../../config/package.ts';
import { decodeText } from '../../config/text.ts';
import { messageOf } from '../../hal/errors.ts';
import { SURVEY_FILE } from '../prepare/survey-file.ts';
import { printable } from '../report/summary.ts';
import type { Excuses } from '../seals/excuses.ts';
import { loadSurveys, type Survey } from '../survey/survey.ts';
import { confineSurveys, refusePackedRecords } from './confine.ts';
import {
  DOSSIER_FORMAT,
  identitySchema,
  isRecordsFile,
  MANIFEST_FILE,
  manifestSchema,
  type Manifest,
} from './layout.ts';
import { unpack, type Contents } from './unpack.ts';

/** A dossier unpacked in a temporary folder, whose survey was found to read only its own files. */
export interface Dossier extends Contents {
  readonly folder: string;
  readonly manifest: Manifest;
  readonly surveyPath: string;
  readonly surveys: readonly Survey[];
  /** The names of the files that the survey reads. */
  readonly shapes: ReadonlySet<string>;
  /** The paths of its files of records that are not empty, and what it says of the records that it lacks. */
  readonly sources: { readonly records: readonly string[]; readonly excuses: Excuses };
  /** A message, with the dossier's name where it had the temporary folder's. */
  readonly named: (message: string) => string;
}

export const textIn = (folder: string, name: string): string => decodeText(readFileSync(join(folder, name)));

const keysIn = (json: string): number =>
  [...json.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"\s*(:)?/g)].filter(([, colon]) => colon).length;

/** Undefined where it is not JSON, or has a key twice: a program takes the last, and a person reads the first. */
export function jsonIn(folder: string, name: string): unknown {
  try {
    const text = textIn(folder, name);
    const json: unknown = JSON.parse(text);
    return keysIn(text) === keysIn(JSON.stringify(json)) ? json : undefined;
  } catch {
    return undefined;
  }
}

function readManifest(folder: string): Manifest {
  const [path, json] = [join(folder, MANIFEST_FILE), jsonIn(folder, MANIFEST_FILE)];
  const { data: identity } = identitySchema.safeParse(json);
  if (identity && identity.format !== DOSSIER_FORMAT) {
    throw new InputError(
      `${path}: cantonnier ${identity.version} wrote it in format ${identity.format}, which ${VERSION} cannot read. Verify it with that version.`,
    );
  }
  const { data: manifest } = manifestSchema.safeParse(json);
  if (!manifest) throw new InputError(`${path}: it is not a dossier's manifest. Ask for the dossier again.`);
  return manifest;
}

function open(zipPath: string, folder: string, named: Dossier['named']): Dossier {
  const contents = unpack(zipPath, folder);
  const manifest = readManifest(folder);
  if (!contents.files.has(SURVEY_FILE)) {
    throw new InputError(`${zipPath}: it has no ${SURVEY_FILE}. Ask for the dossier again.`);
  }
  const surveyPath = join(folder, SURVEY_FILE);
  const surveys = loadSurveys(surveyPath);
  const shapes = confineSurveys(surveys, folder, contents.files);
  const records = [...contents.files]
    .filter(isRecordsFile)
    .sort()
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).size > 0);
  records.forEach(refusePackedRecords);
  return {
    ...contents,
    folder,
    manifest,
    surveyPath,
    surveys,
    shapes,
    sources: { records, excuses: manifest.excuses },
    named,
  };
}

/** An error may quote the dossier. Its further lines are indented, so that none can pass for one of ours. */
function asText(message: string): string {
  return message.split('\n').map(printable).join('\n  ');
}

/** Removes its files however `use` ends, and if the process exits meanwhile. */
export async function withDossier<Result>(
  zipPath: string,
  use: (dossier: Dossier) => Promise<Result>,
): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'cantonnier-dossier-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  const named = (message: string): string => message.split(folder + sep).join(`${zipPath}: `);
  process.once('exit', remove);
  try {
    return await use(open(zipPath, folder, named));
  } catch (error) {
    const message = asText(named(messageOf(error)));
    throw error instanceof InputError
      ? new InputError(message, { cause: error })
      : new Error(message, { cause: error });
  } finally {
    process.off('exit', remove);
    remove();
  }
}
