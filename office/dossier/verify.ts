// What `cantonnier verify` finds in a dossier, and says of it.
import { VERSION } from '../../config/package.ts';
import { groupBy } from '../lists.ts';
import { SURVEY_FILE } from '../prepare/survey-file.ts';
import { printable, summarise } from '../report/summary.ts';
import { checkRecords, type SealCheck, type SealCheckOptions } from '../survey/seal-check.ts';
import type { Canton } from '../survey/survey.ts';
import { authorsWarnings } from './figures.ts';
import { COMPARISON_FILE, isRecordsFile, isResultsFile, MANIFEST_FILE, README_FILE, resultsFile } from './layout.ts';
import { textIn, withDossier, type Dossier } from './open.ts';
import { isOurReadme } from './readme.ts';
import { recompute, type Recomputed } from './recompute.ts';

export interface Verification {
  /** Nothing was altered or removed, and no figure differs. */
  readonly isSound: boolean;
  /** For a terminal. */
  readonly lines: readonly string[];
}

const NO_RECORDS: SealCheck = { isSound: false, lines: ['FAULT: its records were removed.'], reserves: [] };

/** A file that nothing checks must not travel under a dossier's good name. */
function addedFiles({ files, foreign, surveys, shapes }: Dossier): string[] {
  const expected = new Set([
    ...[MANIFEST_FILE, README_FILE, SURVEY_FILE, ...shapes],
    ...(surveys.length > 1 ? [COMPARISON_FILE] : []),
    ...surveys.flatMap((survey) => survey.cantons.map(({ code }) => resultsFile(survey, code))),
  ]);
  return [...[...files].filter((name) => !expected.has(name) && !isRecordsFile(name)), ...foreign].map((name) =>
    isResultsFile(name)
      ? `${name}: these results were added, or their canton or operator was taken out of the survey.`
      : `${name.slice(0, 200)}: this file is no part of the dossier, and nothing vouches for it.`,
  );
}

function readmeFaults({ files, folder, manifest }: Dossier): string[] {
  if (!files.has(README_FILE)) return [`${README_FILE}: it is missing.`];
  const isAltered = manifest.version === VERSION && !isOurReadme(textIn(folder, README_FILE));
  return isAltered ? [`${README_FILE}: it is not the text that cantonnier writes.`] : [];
}

function versionLines({ version }: Dossier['manifest']): string[] {
  if (version === VERSION) return [`Made and recomputed by cantonnier ${VERSION}.`];
  return [
    `Made by cantonnier ${version}, and recomputed by ${VERSION}.`,
    `Two versions may compute differently: if a figure differs, verify it with ${version} before you contest it.`,
  ];
}

function termsText({ code, period: { from, to }, minDistanceKm, minSpread, noTownHall }: Canton): string {
  const dates = [from && `from ${from}`, to && `until ${to}`].filter(Boolean).join(' ') || 'any date';
  const exempt = noTownHall.length > 0 ? ` Said to have no town hall: ${noTownHall.join(', ')}.` : '';
  return `Canton ${code}: ${dates}, at least ${minDistanceKm} km, and a spread of ${minSpread} %.${exempt}`;
}

/** The choices that can turn a verdict with no record touched. */
function authorsWord({ surveys }: Dossier, { cantons, unused }: Recomputed): string[] {
  const ofCantons = cantons.flatMap(({ results: { code, operator, map }, stated }) => {
    if (!stated) return [];
    const original = `${stated.map.file.slice(0, 200)}, ${map.date ?? 'undated'}, SHA-256 ${stated.map.sha256.slice(0, 64)}`;
    const said = [`The map was cut from ${original}.`, ...authorsWarnings(stated).map(({ message }) => message)];
    return said.map((text) => ({ code, text: `${operator}: ${text}` }));
  });
  return [
    ...(surveys[0]?.cantons ?? []).map(termsText),
    ...[...unused].flatMap(([operator, why]) => (why.length > 0 ? `${operator}: Left out: ${why.join('; ')}.` : [])),
    ...[...groupBy(ofCantons, ({ text }) => text)].map(
      ([text, own]) => `${own.map(({ code }) => code).join(', ')}, ${text}`,
    ),
  ];
}

const section = (title: string, lines: readonly string[]): string[] =>
  lines.length > 0 ? [title, ...lines.map((line) => `  ${line}`), ''] : [];

/** Stripping every seal breaks none, and neither does a claim that records were erased. So the last line tells of such things. */
const soundText = (finding: string, reserves: readonly string[]): string =>
  `Sound: ${finding}.${reserves.length > 0 ? ` But ${reserves.join('; and ')}.` : ''}`;

export function verifyDossier(
  zipPath: string,
  against: Pick<SealCheckOptions, 'keys' | 'witness'> = {},
): Promise<Verification> {
  return withDossier(zipPath, async (dossier) => {
    const seals =
      dossier.sources.records.length > 0
        ? await checkRecords({ ...dossier.sources, ...against, isExtract: true })
        : NO_RECORDS;
    const recomputed = await recompute(dossier);
    const faults = [...recomputed.faults, ...addedFiles(dossier), ...readmeFaults(dossier)];
    const isSound = seals.isSound && faults.length === 0;
    const summary = summarise(recomputed.cantons.map(({ results }) => results));
    const reserves = [
      ...seals.reserves,
      ...(dossier.manifest.version === VERSION ? [] : [`its ${README_FILE} is not checked`]),
    ];
    const lines = [
      ...versionLines(dossier.manifest),
      '',
      ...section('Seals', seals.lines.map(dossier.named)),
      ...section('Results, as recomputed', summary.split('\n').filter(Boolean)),
      ...section("The author's word, which a dossier cannot prove", authorsWord(dossier, recomputed)),
      ...section('Differences', faults),
      isSound
        ? soundText('no seal is broken, and every figure and verdict is as the dossier states', reserves)
        : `NOT SOUND: see ${[...(seals.isSound ? [] : ['Seals']), ...(faults.length > 0 ? ['Differences'] : [])].join(' and ')} above.`,
    ];
    return { isSound, lines: lines.map(printable) };
  });
}

/** The seals of these files alone. */
export async function verifyRecords(options: SealCheckOptions): Promise<Verification> {
  const { isSound, lines, reserves } = await checkRecords(options);
  const conclusion = isSound ? soundText('no seal is broken', reserves) : 'NOT SOUND: see above.';
  return { isSound, lines: [...section('Seals', lines), conclusion].map(printable) };
}
