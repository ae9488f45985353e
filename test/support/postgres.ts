import { afterAll, beforeAll } from 'vitest';
import { postgresFolders, startScratchPostgres, type ScratchPostgres } from '../../scripts/bench/ingest-postgres.ts';
import { freePort } from './process.ts';
import { lacks } from './tools.ts';

export const lacksPostgres = () => lacks('initdb', 'postgresql', postgresFolders());

/** One real server for the tests of the enclosing `describe`. */
export function usePostgres() {
  let server: ScratchPostgres | undefined;
  beforeAll(async () => void (server = await startScratchPostgres(await freePort())));
  afterAll(() => server?.remove());
  return () => server!;
}
