import type { Layers } from '../geo/layer.ts';
import type { Attempt } from '../results/attempt.ts';
import type { Evidence } from '../seals/evidence.ts';
import type { Site } from '../survey/boundary.ts';
import type { Geography } from '../survey/geography.ts';
import type { Survey } from '../survey/survey.ts';
import type { ComparedCanton } from './comparison-words.ts';
import type { Output } from './output.ts';
import type { CantonResults } from './results.ts';

/** One operator's results in one canton, with what they were computed from. */
export interface Finding {
  readonly survey: Survey;
  readonly site: Site;
  readonly geography: Geography;
  readonly layers: Layers;
  readonly attempts: readonly Attempt[];
  readonly results: CantonResults;
}

/** What is known of a run once its last canton is done. */
export interface Closing {
  readonly surveys: readonly [Survey, ...Survey[]];
  /** Null where there is one operator. */
  readonly compared: readonly ComparedCanton[] | null;
  /** For each operator, its calls that are no part of the survey, counted by why. */
  readonly unused: ReadonlyMap<string, readonly string[]>;
  /** The records as they were written. */
  readonly evidence: Evidence;
}

/** Follows a report as it is computed, to pack a dossier that stands or falls with it, or to check one. */
export interface Annex {
  add(finding: Finding): Promise<void> | void;
  close(closing: Closing): Promise<void> | void;
}

export type OpenAnnex = (output: Output) => Annex;
