import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Logger } from 'pino';
import { InputError } from '../../../config/input-error.ts';
import { PACKAGE_ROOT } from '../../../config/package.ts';
import type { CantonView, OutlineView, SurveyView } from '../api.ts';
import { endsWithin } from '../time.ts';

export interface WorkerInput {
  readonly db: string;
  readonly surveyPath: string;
}

export interface OpenedSurvey {
  readonly operators: readonly string[];
  readonly outlines: readonly OutlineView[];
  /** By canton, a `SceneryView` as gzipped JSON. */
  readonly sceneries: ReadonlyMap<string, Uint8Array>;
}

export type WorkerNews =
  | { readonly type: 'opened'; readonly survey: OpenedSurvey }
  /** The survey's files have changed, and were taken in unless there is a refusal. */
  | { readonly type: 'edited'; readonly refusal: string | null }
  | {
      readonly type: 'progress';
      readonly cantons: readonly CantonView[];
      /** Where these are the first figures of a changed survey. */
      readonly survey: OpenedSurvey | undefined;
      readonly workMs: number;
    }
  | { readonly type: 'fault'; readonly message: string; readonly isInput: boolean };

const WORKER = join(PACKAGE_ROOT, 'dist/office/backend/progress/worker.js');
const STOP_DEADLINE_MS = 5_000;
/** Reading records makes much short-lived garbage, for which V8 would otherwise keep 48 MB. */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 12 };

/** Holds the latest progress of a survey's cantons, which a worker thread works out from the database. */
export class SurveyFollower {
  view: SurveyView = { operator: '', edition: '', fault: null, refusal: null, refreshMs: null, cantons: [] };
  outlines: readonly OutlineView[] = [];
  sceneries: OpenedSurvey['sceneries'] = new Map();
  #worker: Worker | undefined;
  #exited: Promise<unknown> = Promise.resolve();

  constructor(private readonly log: Logger) {}

  /** Resolves once the survey and its maps are loaded, and rejects with what is wrong with them. */
  start(workerData: WorkerInput): Promise<void> {
    const worker = (this.#worker = new Worker(WORKER, { workerData, resourceLimits: RESOURCE_LIMITS }));
    this.#exited = new Promise((settle) => worker.once('exit', settle));
    return new Promise((opened, failed) => {
      const onFault = (error: Error): void => {
        const isOpen = this.view.operator !== '';
        if (!isOpen) failed(error);
        else if (error.message !== this.view.fault)
          this.log.error({ fault: error.message }, "Cannot follow the survey's progress");
        this.view = { ...this.view, fault: error.message };
      };
      worker.on('error', (error) => onFault(new Error(`${error.message}. Restart the backend`)));
      worker.on('message', (news: WorkerNews) => {
        if (news.type === 'fault') onFault(new (news.isInput ? InputError : Error)(news.message));
        else this.#take(news);
        if (news.type === 'opened') opened();
      });
    });
  }

  #take(news: Exclude<WorkerNews, { type: 'fault' }>): void {
    if (news.type === 'edited') {
      this.view = { ...this.view, refusal: news.refusal };
      if (news.refusal === null) this.log.info("The survey's files have changed, and were read again");
      else this.log.error({ fault: news.refusal }, 'The changed survey cannot be used. The last good one is kept');
      return;
    }
    if (news.survey) {
      this.view = { ...this.view, operator: news.survey.operators.join(', '), edition: randomUUID() };
      this.outlines = news.survey.outlines;
      this.sceneries = news.survey.sceneries;
    }
    if (news.type === 'progress')
      this.view = { ...this.view, fault: null, refreshMs: Math.round(news.workMs), cantons: news.cantons };
  }

  async stop(): Promise<void> {
    this.#worker?.postMessage('stop');
    if (!(await endsWithin(this.#exited, STOP_DEADLINE_MS))) await this.#worker?.terminate();
  }
}
