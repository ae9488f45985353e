// The formats that we do not read ourselves (MapInfo, GML, FlatGeobuf…) go through GDAL, where it is installed.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { openGeoPackage } from './geopackage.ts';
import { conversionCommand, FormatError, OGR2OGR_OPTIONS, type Source } from './source.ts';

const DEADLINE_MINUTES = 15;
const NOT_OURS = 'it is not a shapefile, a GeoPackage, GeoJSON, KML or a table of points';

function conversionError(file: string, error: unknown): FormatError {
  const { code, killed, stderr = '' } = error as { code?: unknown; killed?: boolean; stderr?: string };
  const command = conversionCommand(file);
  if (code === 'ENOENT')
    return new FormatError(
      `${NOT_OURS}. Install GDAL (apt-get install gdal-bin), or convert it where GDAL is, with: ${command}`,
    );
  if (killed)
    return new FormatError(
      `ogr2ogr did not convert it within ${DEADLINE_MINUTES} minutes. Convert it once, with: ${command}`,
    );
  const [said = ''] = stderr.replace(/^FAILURE:\s*/, '').split(/\n| with the following drivers/);
  return new FormatError(
    `${NOT_OURS}, and ogr2ogr cannot convert it (${said.slice(0, 200)}). Export it in one of those formats`,
  );
}

/** Reads a GeoPackage that is made for the purpose, and removed when the source is closed. */
export async function openThroughOgr2ogr(file: string, layer: string | undefined): Promise<Source> {
  const folder = mkdtempSync(join(tmpdir(), 'cantonnier-ogr2ogr-'));
  const converted = join(folder, 'converted.gpkg');
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  try {
    // A whole path cannot be taken for an option.
    const args = [...OGR2OGR_OPTIONS, converted, resolve(file)];
    await promisify(execFile)('ogr2ogr', args, { timeout: DEADLINE_MINUTES * 60_000, maxBuffer: 2 ** 26 }).catch(
      (error: unknown) => {
        throw conversionError(file, error);
      },
    );
    const source = openGeoPackage(pathToFileURL(converted), layer);
    return {
      ...source,
      close() {
        source.close();
        remove();
      },
    };
  } catch (error) {
    remove();
    throw error;
  }
}
