// The results that `cantonnier report` has written.
import { readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import * as z from 'zod';
import { fileError, InputError } from '../../config/input-error.ts';
import { readText } from '../../config/text.ts';
import { RESULTS_FILE, RESULTS_FORMAT } from '../report/results.ts';
import { cantonCode } from '../results/canton-code.ts';
import { VERDICTS } from '../results/verdict.ts';

const rate = z.object({ rate: z.number().nullable(), precision: z.number().nullable() });
const byZone = z.object({ canton: rate, covered: rate, uncovered: rate });

const resultsSchema = z.object({
  format: z.number().max(RESULTS_FORMAT, 'it is from a newer version of cantonnier').optional(),
  code: z.string().refine((code) => cantonCode(code) === code, "it is not a canton's code"),
  name: z.string(),
  operator: z.string(),
  contractor: z.string(),
  firstDay: z.iso.date().nullable(),
  lastDay: z.iso.date().nullable(),
  accessibility: byZone,
  coverage: byZone,
  checks: z.record(z.string(), z.object({ pass: z.boolean() })).default({}),
  verdict: z.enum(VERDICTS),
  correctiveMeasures: z.string().nullable().default(null),
  nextSteps: z.array(z.string()).default([]),
  warnings: z.array(z.object({ message: z.string().default(''), isGrave: z.boolean().optional() })).default([]),
});

/** A canton's results, and the folder that holds them. */
export type Report = z.infer<typeof resultsSchema> & { firstDay: string; lastDay: string; folder: string };

const MAX_DEPTH = 6;

function resultsFilesIn(path: string, depth = 0): string[] {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path, { withFileTypes: true }).flatMap((entry) => {
    if (entry.name === RESULTS_FILE) return join(path, entry.name);
    const isSearched = entry.isDirectory() && !entry.name.startsWith('.') && entry.name !== 'node_modules';
    return isSearched && depth < MAX_DEPTH ? resultsFilesIn(join(path, entry.name), depth + 1) : [];
  });
}

function readResults(path: string): z.infer<typeof resultsSchema> {
  const text = readText(path);
  try {
    return resultsSchema.parse(JSON.parse(text));
  } catch (error) {
    const [issue] = error instanceof z.ZodError ? error.issues : [];
    const cause = issue ? `${issue.path.join('.')}: ${issue.message}` : 'it is not valid JSON';
    throw new InputError(`${path}: these are not a canton's results (${cause}). Run cantonnier report again.`);
  }
}

/** Every report under these folders that has a sample. One with none is that of a canton still to drive. */
export function readReports(paths: readonly string[], warn: (message: string) => void): Report[] {
  const files = paths.flatMap((path) => {
    try {
      const found = resultsFilesIn(path);
      if (found.length === 0) warn(`${path} holds no ${RESULTS_FILE}.`);
      return found.map((file) => resolve(file));
    } catch (error) {
      throw fileError(path, error);
    }
  });
  return [...new Set(files)].sort().flatMap((file) => {
    const { firstDay, lastDay, ...results } = readResults(file);
    return firstDay === null || lastDay === null ? [] : { ...results, firstDay, lastDay, folder: dirname(file) };
  });
}
