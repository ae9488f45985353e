import type { Figures } from '../results/assess.ts';
import type { Warning } from '../results/warnings.ts';
import type { SealSummary } from '../seals/summary.ts';
import type { InputWarning } from '../survey/input-warnings.ts';
import type { ReadingWarning } from '../survey/records.ts';
import type { RoadsDriven } from '../survey/roads.ts';
import type { MapIdentity } from './map-identity.ts';
import type { SealWarning } from './seal-words.ts';

export const RESULTS_FORMAT = 1;

/** About the records, and what was measured. */
export type RecordWarning =
  | Warning
  | ReadingWarning
  | { readonly kind: 'contested'; readonly count: number }
  | { readonly kind: 'unknown-operators'; readonly names: readonly string[] };

export type ReportWarning = RecordWarning | InputWarning | SealWarning;

/** A canton's results.json. */
export interface CantonResults extends Omit<Figures, 'warnings'> {
  readonly generator: 'cantonnier';
  readonly format: typeof RESULTS_FORMAT;
  readonly code: string;
  readonly name: string;
  readonly operator: string;
  readonly contractor: string;
  readonly map: MapIdentity;
  /** The route by class of road, where the survey gives the roads. */
  readonly roads?: RoadsDriven;
  readonly seals: SealSummary;
  /** Article 2: the day by which an inconsistent map must be corrected. */
  readonly correctBy: string | null;
  readonly correctiveMeasures: string | null;
  readonly nextSteps: readonly string[];
  readonly warnings: readonly (ReportWarning & { readonly message: string; readonly isGrave?: boolean })[];
}

export const DOSSIER_FILE = 'dossier.zip';
export const RESULTS_FILE = 'results.json';
export const CANTON_FILES = [
  'rapport.html',
  'accessibilite.xlsx',
  'accessibilite.csv',
  'mesures.xlsx',
  'mesures.csv',
  'etalonnage.xlsx',
  'etalonnage.csv',
  'carte.svg',
  'etalonnage.svg',
  'couverture.zip',
  RESULTS_FILE,
] as const;
