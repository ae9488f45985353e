// Unpacks a dossier that comes from the other side of a dispute. Only names of our own layout ever reach the disk.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../config/input-error.ts';
import { bytesOnDisk } from '../geo/bytes.ts';
import { FormatError, MAX_UNPACKED_BYTES } from '../geo/source.ts';
import { sum } from '../lists.ts';
import { exceededPacking } from '../survey/lines.ts';
import { isOfLayout, MANIFEST_FILE } from './layout.ts';
import { zipEntries, type ZipEntry } from './zip-reader.ts';

/** What macOS, Windows and KDE add to a folder that was opened, then zipped. */
const LITTER = /(^|\/)(__MACOSX\/.*|\._[^/]*|\.DS_Store|\.directory|Thumbs\.db|desktop\.ini)$/i;

export interface Contents {
  /** Those that were unpacked, by their names within the dossier. */
  readonly files: ReadonlySet<string>;
  /** The names that no dossier has. */
  readonly foreign: readonly string[];
}

const refusal = (cause: string): FormatError =>
  new FormatError(`${cause}. No dossier is made so: do not unzip this one, and ask for it again`);

/** The files, by their names with forward slashes. PowerShell writes backslashes. */
function filesOf(entries: readonly ZipEntry[]): Map<string, ZipEntry> {
  const [files, lowerCased] = [new Map<string, ZipEntry>(), new Set<string>()];
  for (const entry of entries) {
    const name = entry.name.replaceAll('\\', '/').replace(/^\.\//, '');
    const quoted = JSON.stringify(entry.name.slice(0, 200));
    if (/^(\/|[a-z]:)|(^|\/)\.\.(\/|$)/i.test(name)) throw refusal(`${quoted} leads out of its folder`);
    if (entry.isSpecial) throw refusal(`${quoted} is a link, and not a file`);
    if (name === '' || name.endsWith('/') || LITTER.test(name)) continue;
    // Which of the two a reader would see depends on the system.
    if (lowerCased.has(name.toLowerCase())) throw refusal(`it holds ${quoted} twice`);
    lowerCased.add(name.toLowerCase());
    files.set(name, entry);
  }
  return files;
}

/** Zipping a folder puts its name before those of its files. */
function prefixOf(names: readonly string[]): string {
  const [manifest, other] = names.filter((name) => `/${name}`.endsWith(`/${MANIFEST_FILE}`));
  if (manifest === undefined) {
    throw new FormatError(
      `it has no ${MANIFEST_FILE}. Name the dossier.zip that \`cantonnier report --dossier\` wrote`,
    );
  }
  if (other !== undefined) throw new FormatError('it holds several dossiers. Zip each one on its own');
  return manifest.slice(0, -MANIFEST_FILE.length);
}

/** The stated sizes can be relied on, since no entry is unpacked beyond its own. */
function checkSizes(files: ReadonlyMap<string, ZipEntry>, packedBytes: number): void {
  for (const [name, { size }] of files) {
    if (size > MAX_UNPACKED_BYTES) throw refusal(`${name} unpacks to over ${MAX_UNPACKED_BYTES / 2 ** 20} MiB`);
  }
  const limit = exceededPacking(sum([...files.values()].map(({ size }) => size)), packedBytes);
  if (limit !== null) throw refusal(`it unpacks to more than the limit of ${limit}`);
}

/** `folder` is new and empty. */
export function unpack(zipPath: string, folder: string): Contents {
  const zip = bytesOnDisk(zipPath, 'it');
  try {
    const all = filesOf(zipEntries(zip));
    const prefix = prefixOf([...all.keys()]);
    const [files, foreign] = [new Map<string, ZipEntry>(), [] as string[]];
    for (const [whole, entry] of all) {
      const name = whole.slice(prefix.length);
      if (whole.startsWith(prefix) && isOfLayout(name)) files.set(name, entry);
      else foreign.push(whole);
    }
    checkSizes(files, zip.size);
    for (const [name, entry] of files) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), entry.read(), { flag: 'wx' });
    }
    return { files: new Set(files.keys()), foreign };
  } catch (error) {
    throw error instanceof FormatError ? new InputError(`${zipPath}: ${error.message}.`) : error;
  } finally {
    zip.close();
  }
}
