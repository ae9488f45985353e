// A warning of any origin, with its sentence in both languages.
import type { InputWarning } from '../survey/input-warnings.ts';
import { warningText } from './english.ts';
import * as fr from './french.ts';
import { inputWords } from './input-words.ts';
import type { RecordWarning, ReportWarning } from './results.ts';
import { sealWords, type SealWarning } from './seal-words.ts';

export interface Worded {
  readonly warning: ReportWarning;
  readonly english: string;
  readonly french: string;
  /** It goes on the first page, since it may make the verdict wrong. */
  readonly isGrave?: boolean;
}

export const ofRecords = (warning: RecordWarning): Worded => ({
  warning,
  english: warningText(warning),
  french: fr.warningText(warning),
  isGrave: warning.kind === 'refused',
});
export const ofInputs = (warning: InputWarning): Worded => ({ warning, ...inputWords(warning) });
export const ofSeals = (warning: SealWarning): Worded => ({ warning, ...sealWords(warning) });
