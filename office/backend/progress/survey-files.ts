import { statSync } from 'node:fs';
import { loadSurveys } from '../../survey/survey.ts';

function stampOf(path: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return [ino, size, mtimeMs, ctimeMs].join();
  } catch {
    return 'absent';
  }
}

/** None for a survey that cannot be read: only a change to the file itself can mend that. */
function filesNamedBy(surveyPath: string): string[] {
  try {
    const layers = loadSurveys(surveyPath)
      .flatMap(({ cantons }) => cantons)
      .flatMap((canton) => [canton.coverageMap, canton.boundary, canton.communes, canton.townHalls, canton.roads]);
    return [...new Set(layers.flatMap((layer) => layer?.file ?? []))];
  } catch {
    return [];
  }
}

/**
 * Tells when a survey file, or a file that it names, has changed. It compares their times and sizes, since a
 * system's notices miss a file that an editor replaces, and those on a network's disk.
 */
export class SurveyFiles {
  #named = { surveyStamp: '', paths: [] as string[] };
  #taken: string;
  #seen: string;

  constructor(private readonly surveyPath: string) {
    this.#taken = this.#seen = this.#stamp();
  }

  /** True once for each change, and not before the files have stood still since the last call: one may be half copied. */
  haveChanged(): boolean {
    const stamp = this.#stamp();
    const isStill = stamp === this.#seen;
    this.#seen = stamp;
    if (!isStill || stamp === this.#taken) return false;
    this.#taken = stamp;
    return true;
  }

  #stamp(): string {
    const surveyStamp = stampOf(this.surveyPath);
    if (surveyStamp !== this.#named.surveyStamp) this.#named = { surveyStamp, paths: filesNamedBy(this.surveyPath) };
    return [surveyStamp, ...this.#named.paths.map(stampOf)].join(' ');
  }
}
