// What an earlier run left in a report's folder, where it could pass for a part of this one.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { cantonCode } from '../results/canton-code.ts';
import type { Canton, Survey } from '../survey/survey.ts';
import { COMPARISON_PAGE } from './comparison.ts';
import { removeIfEmpty } from './output.ts';
import { CANTON_FILES, DOSSIER_FILE, RESULTS_FILE, type CantonResults } from './results.ts';

function isOurs(folder: string): boolean {
  try {
    return (
      (JSON.parse(readFileSync(join(folder, RESULTS_FILE), 'utf8')) as CantonResults | { generator?: string })
        .generator === 'cantonnier'
    );
  } catch {
    return false;
  }
}

/** An earlier run's cantons would otherwise sit beside a synthesis that does not list them. */
export function removeStale(out: string, current: readonly Canton[], log: (line: string) => void): void {
  const codes = new Set(current.map(({ code }) => code));
  for (const entry of readdirSync(out, { withFileTypes: true })) {
    const folder = join(out, entry.name);
    if (!entry.isDirectory() || cantonCode(entry.name) !== entry.name || codes.has(entry.name) || !isOurs(folder))
      continue;
    for (const name of CANTON_FILES) rmSync(join(folder, name), { force: true });
    removeIfEmpty(folder);
    log(`Removed the earlier results of canton ${entry.name}, which is not in this survey.`);
  }
}

/**
 * The results of other operators, and an earlier dossier. They are not removed: people also keep separate surveys side
 * by side, and a dossier may be the only copy of what was sent.
 */
export function leftOver(out: string, surveys: readonly Survey[], hasDossier: boolean): string[] {
  const folders = surveys.map(({ folder }) => folder);
  const others = folders.includes('') ? [] : ['', ...readdirSync(out)].filter((name) => !folders.includes(name));
  return [
    ...(surveys.length > 1 ? [] : [COMPARISON_PAGE]),
    ...others.map((name) => join(name, 'synthese.xlsx')),
    ...(hasDossier ? [] : [DOSSIER_FILE]),
  ].filter((name) => existsSync(join(out, name)));
}
