// Runs the report on a dossier's own files, and sets what it gives against what the dossier states.
import { join } from 'node:path';
import { InputError } from '../../config/input-error.ts';
import type { Annex, Closing } from '../report/annex.ts';
import { writeReport } from '../report/report.ts';
import { RESULTS_FORMAT, type CantonResults } from '../report/results.ts';
import {
  asJson,
  comparisonFigures,
  differences,
  differencesText,
  resultsDifferences,
  statedSchema,
  type Stated,
} from './figures.ts';
import { COMPARISON_FILE, resultsFile } from './layout.ts';
import { jsonIn, type Dossier } from './open.ts';

export interface RecomputedCanton {
  readonly results: CantonResults;
  /** Null where the dossier's are missing or unreadable. */
  readonly stated: Stated | null;
}

export interface Recomputed {
  readonly cantons: readonly RecomputedCanton[];
  readonly unused: Closing['unused'];
  /** A sentence for each file of results that is missing or differs. */
  readonly faults: readonly string[];
}

function checkCanton(
  dossier: Dossier,
  name: string,
  results: CantonResults,
): { stated: Stated | null; fault: string | null } {
  if (!dossier.files.has(name)) {
    return {
      stated: null,
      fault: `it is missing, though the survey has canton ${results.code} for ${results.operator}.`,
    };
  }
  const json = jsonIn(dossier.folder, name);
  const { data: stated = null } = statedSchema.safeParse(json);
  if (!stated) return { stated, fault: 'it is not a results.json, or states a value twice.' };
  if (typeof stated.format === 'number' && stated.format !== RESULTS_FORMAT) {
    return { stated: null, fault: `it is in format ${stated.format}, and this version writes ${RESULTS_FORMAT}.` };
  }
  return { stated, fault: differencesText(resultsDifferences(stated, results)) };
}

function checkComparison({ files, folder }: Dossier, { compared }: Closing): string | null {
  if (!compared) return null;
  if (!files.has(COMPARISON_FILE)) return 'it is missing, though the survey has several operators.';
  return differencesText([...differences(jsonIn(folder, COMPARISON_FILE), asJson(comparisonFigures(compared)))]);
}

export async function recompute(dossier: Dossier): Promise<Recomputed> {
  const [cantons, faults] = [[] as RecomputedCanton[], [] as string[]];
  let unused: Recomputed['unused'] = new Map();
  const note = (name: string, fault: string | null): void => {
    if (fault !== null) faults.push(`${name}: ${fault}`);
  };
  const annex: Annex = {
    add({ survey, results }) {
      const name = resultsFile(survey, results.code);
      const { stated, fault } = checkCanton(dossier, name, results);
      cantons.push({ results, stated });
      note(name, fault);
    },
    close(closing) {
      unused = closing.unused;
      note(COMPARISON_FILE, checkComparison(dossier, closing));
    },
  };
  try {
    await writeReport({
      survey: dossier.surveyPath,
      ...dossier.sources,
      // A line that is no record is a fault of the seals, and must not hide what it does to the figures.
      skipBadLines: true,
      out: join(dossier.folder, 'recomputed'),
      openAnnex: () => annex,
    });
  } catch (error) {
    // Its author's run took these very files, so what stops this one was done to them since.
    if (!(error instanceof InputError)) throw error;
    faults.push(`The results cannot be recomputed. ${dossier.named(error.message)}`);
  }
  return { cantons, unused, faults };
}
