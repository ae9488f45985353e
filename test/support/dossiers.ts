import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import { writeReportAndDossier } from '../../office/dossier/pack.ts';
import { scratch } from './process.ts';
import { put } from './survey-files.ts';

export type Files = Record<string, string>;

/** Runs `report --dossier`, and reads the archive with a library that is not ours. */
export async function dossierOf(options: Parameters<typeof writeReportAndDossier>[0]) {
  const results = await writeReportAndDossier(options);
  const zip = join(options.out, 'dossier.zip');
  const entries = Object.entries(unzipSync(readFileSync(zip)));
  const files: Files = Object.fromEntries(entries.map(([name, bytes]) => [name, Buffer.from(bytes).toString()]));
  return { results, zip, files };
}

export function zipBytes(files: Record<string, string | Uint8Array | undefined>) {
  const kept = Object.entries(files).flatMap(([name, content]) =>
    content === undefined ? [] : [[name, Buffer.from(content)]],
  );
  return Buffer.from(zipSync(Object.fromEntries(kept), { level: 1 }));
}

/** A file that is `undefined` is left out. */
export const zipped = (files: Parameters<typeof zipBytes>[0]) => put(scratch(), 'sent.zip', zipBytes(files));

export function unzipped(files: Files, folder = scratch()) {
  for (const [name, content] of Object.entries(files)) put(folder, name, content);
  return folder;
}
