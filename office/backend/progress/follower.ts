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

export type WorkerNews =
  | { readonly type: 'opened'; readonly operators: readonly string[]; readonly outlines: readonly OutlineView[] }
  | { readonly type: 'progress'; readonly cantons: readonly CantonView[] }
  | { readonly type: 'fault'; readonly message: string; readonly isInput: boolean };

const WORKER = join(PACKAGE_ROOT, 'dist/office/backend/progress/worker.js');
const STOP_DEADLINE_MS = 5_000;

/** Holds the latest progress of a survey's cantons, which a worker thread works out from the database. */
export class SurveyFollower {
  view: SurveyView = { operator: '', fault: null, cantons: [] };
  outlines: readonly OutlineView[] = [];
  #worker: Worker | undefined;
  #exited: Promise<unknown> = Promise.resolve();

  constructor(private readonly log: Logger) {}

  /** Resolves once the survey and its maps are loaded, and rejects with what is wrong with them. */
  start(workerData: WorkerInput): Promise<void> {
    const worker = (this.#worker = new Worker(WORKER, { workerData }));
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
        if (news.type === 'progress') this.view = { ...this.view, fault: null, cantons: news.cantons };
        if (news.type !== 'opened') return;
        this.view = { ...this.view, operator: news.operators.join(', ') };
        this.outlines = news.outlines;
        opened();
      });
    });
  }

  async stop(): Promise<void> {
    this.#worker?.postMessage('stop');
    if (!(await endsWithin(this.#exited, STOP_DEADLINE_MS))) await this.#worker?.terminate();
  }
}
