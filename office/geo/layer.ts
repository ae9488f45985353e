import { pathToFileURL } from 'node:url';
import { InputError } from '../../config/input-error.ts';
import { explainFilter, matches, type Filter } from './attributes.ts';
import { bytesOnDisk, readWhole } from './bytes.ts';
import { cropLines, cropRings } from './crop.ts';
import { CRS_NAMES, LAMBERT_II, type Crs } from './crs.ts';
import { openGeoJson } from './geojson.ts';
import { boxIn, reproject } from './reproject.ts';
import { openShapefile, openZippedShapefile } from './shapefile.ts';
import { boxOf, encloses, EVERYWHERE, type Attributes, type Box, type Shape } from './shapes.ts';
import { FormatError, MAX_UNPACKED_BYTES, type Source } from './source.ts';

/** A file of shapes as the user names it. */
export interface LayerSpec {
  readonly file: string;
  readonly layer?: string | undefined;
  readonly filter?: Filter | undefined;
  /** Stands in for the file's own. */
  readonly crs?: Crs | undefined;
  readonly nameField?: string | undefined;
  readonly codeField?: string | undefined;
}

/** Mainland France and Corsica, with room to spare. Lambert II étendu means nothing elsewhere. */
const FRANCE: Box = { minX: -100_000, minY: 1_500_000, maxX: 1_350_000, maxY: 2_800_000 };
const MAX_OPEN_FILES = 8;
const KIND_NAMES = { area: 'polygons', line: 'lines', point: 'points' } as const;

async function openSource({ file, layer }: LayerSpec): Promise<Source> {
  const bytes = bytesOnDisk(file, 'it');
  const start = bytes.read(0, Math.min(16, bytes.size)).toString('latin1');
  const isZip = start.startsWith('PK');
  const isJson = /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*(\{|$)/.test(start) || /json$/i.test(file);
  if (bytes.size > 0 && bytes.size <= MAX_UNPACKED_BYTES && (isZip || isJson)) {
    return isZip ? openZippedShapefile(readWhole(bytes), layer) : openGeoJson(readWhole(bytes));
  }
  bytes.close();
  if (start.startsWith('7z\xbc\xaf') || /\.7z$/i.test(file)) {
    throw new FormatError('it is a 7z archive. Unpack it (7z x FILE), and name the file inside');
  }
  if (bytes.size === 0) throw new FormatError('it is empty');
  if (start.startsWith('SQLite format 3')) {
    const { openGeoPackage } = await import('./geopackage.ts');
    return openGeoPackage(pathToFileURL(file), layer);
  }
  if (/\.(shp|shx|dbf|prj)$/i.test(file)) return openShapefile(file);
  if (isZip || isJson) {
    const remedy = isZip ? 'Unpack it, and name the .shp file' : 'Convert it to a GeoPackage with ogr2ogr';
    throw new FormatError(`it is over the limit of ${MAX_UNPACKED_BYTES / 2 ** 20} MiB. ${remedy}`);
  }
  throw new FormatError('it is not a shapefile (.shp or .zip), a GeoPackage or GeoJSON');
}

/** Whatever a damaged file makes a parser throw is a fault of the input. */
function inputError(file: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const { message } = error as Error;
  const cause = error instanceof FormatError ? message : `it cannot be read (${message}). Export or fetch it again`;
  return new InputError(`${file}: ${cause}.`, { cause: error });
}

/** The shapes of a file that pass its filter, in Lambert II étendu. */
export class Layer {
  readonly crs: Crs;

  constructor(
    readonly spec: LayerSpec,
    private readonly source: Source,
  ) {
    const crs = spec.crs ?? source.crs;
    if (typeof crs === 'string') {
      this.crs = crs;
      return;
    }
    const known = Object.entries(CRS_NAMES).map(([code, name]) => `${name} (${code})`);
    throw this.fault(
      crs === null
        ? `it states no coordinate system. Add its .prj file, or name its crs, one of: ${known.join(', ')}`
        : `its coordinate system, ${JSON.stringify(crs.unsupported)}, is not supported. Convert it to one of: ${known.join(', ')}`,
    );
  }

  fault(cause: string): InputError {
    return new InputError(`${this.spec.file}: ${cause}.`);
  }

  /** What lies within a box, cropped to a little more than it. */
  within(box: Box, kind: Shape['kind']): readonly Shape[] {
    const window = boxIn(this.crs, box);
    const crop = kind === 'area' ? cropRings : cropLines;
    const cropped: Shape[] = [];
    for (const shape of this.read(window, this.spec.filter)) {
      const paths = shape.kind === kind ? crop(shape.paths, window) : [];
      if (paths.length > 0) cropped.push({ ...shape, paths });
    }
    return reproject(cropped, this.crs);
  }

  /** Everything that passes a filter, which must be in France. */
  whole(kind: Shape['kind'], filter = this.spec.filter): readonly Shape[] {
    const shapes = [...this.read(EVERYWHERE, filter)].filter((shape) => shape.kind === kind);
    if (shapes.length === 0) throw this.nothingNear(kind, 'France', filter);
    const box = boxOf(shapes.flatMap(({ paths }) => paths));
    if (!encloses(boxIn(this.crs, FRANCE), box)) {
      throw this.fault(`it lies outside mainland France and Corsica: ${this.whereabouts(box)}`);
    }
    return reproject(shapes, this.crs);
  }

  /** The attributes of every feature, filtered or not. */
  features(): Attributes[] {
    const all = new Set<Attributes>();
    // Wanting none of them, so that no geometry is read.
    const noteAndRefuse = (attributes: Attributes): boolean => !all.add(attributes);
    this.select(EVERYWHERE, noteAndRefuse).next();
    return [...all];
  }

  /** Says why the layer has nothing of a kind near a place. */
  nothingNear(kind: Shape['kind'], place: string, filter = this.spec.filter): InputError {
    const features = this.features();
    if (filter && features.length > 0 && !features.some((attributes) => matches(attributes, filter))) {
      return this.fault(explainFilter(features, filter));
    }
    let otherKind = '';
    for (const shape of this.read(EVERYWHERE, filter)) {
      if (shape.kind === kind && shape.paths.some((path) => path.length > 0)) {
        return this.fault(`it lies nowhere near ${place}: ${this.whereabouts(boxOf(shape.paths))}`);
      }
      if (shape.kind !== kind) otherKind = `, only ${KIND_NAMES[shape.kind]}`;
    }
    return this.fault(`it has no ${KIND_NAMES[kind]}${otherKind}`);
  }

  private whereabouts({ minX, minY, maxX, maxY }: Box): string {
    const decimals = this.crs === LAMBERT_II || Math.abs(maxX) > 180 ? 0 : 2;
    const centre = [(minX + maxX) / 2, (minY + maxY) / 2].map((value) => value.toFixed(decimals));
    return (
      `it has shapes around (${centre.join(', ')}), read as ${CRS_NAMES[this.crs]}. ` +
      'Check that it is the right file, and that this is its coordinate system, with x or longitude first'
    );
  }

  private read(box: Box, filter: Filter | undefined): Generator<Shape> {
    return this.select(box, (attributes) => !filter || matches(attributes, filter));
  }

  private *select(box: Box, isWanted: (attributes: Attributes) => boolean): Generator<Shape> {
    try {
      yield* this.source.read(box, isWanted);
    } catch (error) {
      throw inputError(this.spec.file, error);
    }
  }
}

/** Opens layers, and keeps the last few files open: the cantons of a survey mostly share theirs. */
export class Layers {
  private readonly sources = new Map<string, Source>();

  /** Use the layer before opening many more. */
  async open(spec: LayerSpec): Promise<Layer> {
    const key = JSON.stringify([spec.file, spec.layer]);
    const source =
      this.sources.get(key) ??
      (await openSource(spec).catch((error: unknown) => {
        throw inputError(spec.file, error);
      }));
    this.sources.delete(key);
    this.sources.set(key, source);
    for (const [oldKey, old] of [...this.sources].slice(0, -MAX_OPEN_FILES)) {
      old.close();
      this.sources.delete(oldKey);
    }
    return new Layer(spec, source);
  }

  close(): void {
    for (const source of this.sources.values()) source.close();
    this.sources.clear();
  }
}
