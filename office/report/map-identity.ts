// Which map was judged (annex 3, 1.1), so that anyone can check that they hold the same.
import { createHash } from 'node:crypto';
import { createReadStream, readdirSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileError } from '../../config/input-error.ts';

/** The formats that are several files: shapefiles, and MapInfo's two. */
const FAMILIES = [/^\.(shp|shx|dbf|prj|cpg)$/i, /^\.(tab|dat|map|id)$/i, /^\.(mif|mid)$/i];

export interface Fingerprint {
  readonly file: string;
  /** In hexadecimal, as sha256sum prints it. */
  readonly sha256: string;
}

export interface MapFiles extends Fingerprint {
  /** The other files of a format that has several. */
  readonly companions: readonly Fingerprint[];
}

export interface MapIdentity extends MapFiles {
  /** By its own fields. */
  readonly date: string | null;
}

async function fingerprintOf(path: string): Promise<Fingerprint> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(path, { highWaterMark: 2 ** 20 }), hash).catch((error: unknown) => {
    throw fileError(path, error);
  });
  return { file: basename(path), sha256: hash.digest('hex') };
}

function companionsOf(path: string): string[] {
  const { base, name, ext } = parse(path);
  const family = FAMILIES.find((extensions) => extensions.test(ext));
  if (!family) return [];
  const isCompanion = (other: string): boolean =>
    other !== base && parse(other).name.toLowerCase() === name.toLowerCase() && family.test(parse(other).ext);
  return readdirSync(dirname(path))
    .filter(isCompanion)
    .sort()
    .map((other) => join(dirname(path), other));
}

/** Reads each map once, however many cantons share it. */
export class Fingerprints {
  private readonly known = new Map<string, MapFiles>();

  async of(path: string): Promise<MapFiles> {
    const files = this.known.get(path) ?? {
      ...(await fingerprintOf(path)),
      companions: await Promise.all(companionsOf(path).map(fingerprintOf)),
    };
    this.known.set(path, files);
    return files;
  }
}
