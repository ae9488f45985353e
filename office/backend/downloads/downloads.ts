import { fork } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../../config/input-error.ts';
import { PACKAGE_ROOT } from '../../../config/package.ts';
import type { WorkerInput } from '../progress/follower.ts';
import { MINUTE_MS } from '../time.ts';

export interface Download {
  readonly kind: 'report.html' | 'report.zip' | 'plan.zip';
  readonly code: string;
  readonly operator: string;
  /** Whether any canton of its département has one. If not, what remains to plan is everything. */
  readonly hasSamples: boolean;
}

export interface JobInput extends WorkerInput, Download {
  /** Empty, and removed afterwards. */
  readonly folder: string;
}

export type JobResult = { readonly content: Uint8Array } | { readonly fault: string; readonly isInput: boolean };

const JOB = join(PACKAGE_ROOT, 'dist/office/backend/downloads/job.js');
const DEADLINE_MINUTES = 5;
const MAX_WAITING = 4;

function runJob(input: JobInput, signal: AbortSignal): Promise<Uint8Array> {
  // The input goes by message, since any user can read a command line, and the database's URL may hold a password.
  const job = fork(JOB, {
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    timeout: DEADLINE_MINUTES * MINUTE_MS,
    killSignal: 'SIGKILL',
    signal,
  });
  return new Promise((made, failed) => {
    let result: JobResult = {
      fault: `the work was cut short, or took over ${DEADLINE_MINUTES} minutes. Run "cantonnier report" or "cantonnier plan" instead`,
      isInput: false,
    };
    job.on('message', (sent: JobResult) => (result = sent));
    job.on('error', (error) => (result = { fault: error.message, isInput: false }));
    job.once('close', () => {
      if ('content' in result) made(result.content);
      else failed(new (result.isInput ? InputError : Error)(result.fault));
    });
    job.send(input);
  });
}

/** Makes a canton's report or plan on request, one at a time and at a low priority, so that the ingest never waits. */
export class Downloads {
  readonly #stopping = new AbortController();
  #turn: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(private readonly sources: WorkerInput) {}

  get isFull(): boolean {
    return this.#waiting >= MAX_WAITING;
  }

  /** `wanted` ends the work when whoever asked has gone. */
  make(download: Download, wanted: AbortSignal): Promise<Uint8Array> {
    this.#waiting++;
    const signal = AbortSignal.any([wanted, this.#stopping.signal]);
    const making = this.#turn.then(() => this.#run(download, signal)).finally(() => this.#waiting--);
    this.#turn = making.catch(() => undefined);
    return making;
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#turn;
  }

  async #run(download: Download, signal: AbortSignal): Promise<Uint8Array> {
    signal.throwIfAborted();
    const folder = await mkdtemp(join(tmpdir(), 'cantonnier-download-'));
    try {
      return await runJob({ ...this.sources, ...download, folder }, signal);
    } finally {
      // The vans' positions are in it.
      await rm(folder, { recursive: true, force: true });
    }
  }
}
