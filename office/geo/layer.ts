import { InputError } from '../../config/input-error.ts';
import { explainFilter, matches, unmatchedValues, valueOf, type Filter, type Unmatched } from './attributes.ts';
import { cropLines, cropRings } from './crop.ts';
import { CRS_NAMES, isInDegrees, nameOfCrs, type Crs } from './crs.ts';
import { openSource } from './formats.ts';
import { mended, sensesOf, type Sense } from './mend.ts';
import { boxIn, reproject } from './reproject.ts';
import { boxOf, encloses, EVERYWHERE, grow, type Attributes, type Box, type Shape } from './shapes.ts';
import { conversionCommand, FormatError, type Source } from './source.ts';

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
export const FRANCE: Box = { minX: -100_000, minY: 1_500_000, maxX: 1_350_000, maxY: 2_800_000 };
const MAX_OPEN_FILES = 8;
const KIND_NAMES = { area: 'polygons', line: 'lines', point: 'points' } as const;

/** The cantons of a survey share a national file, whose features are listed once. */
const featuresOfSource = new WeakMap<Source, Attributes[]>();
const distinctOfSource = new WeakMap<Source, Map<string, Attributes[]>>();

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
        : `its coordinate system, ${JSON.stringify(crs.unsupported)}, is not supported. Convert it with: ${conversionCommand(spec.file, '-t_srs', 'EPSG:2154')}`,
    );
  }

  fault(cause: string): InputError {
    return new InputError(`${this.spec.file}: ${cause}.`);
  }

  /** What lies within a box, cropped to a little more than it. */
  within(box: Box, kind: Shape['kind']): readonly Shape[] {
    const window = boxIn(this.crs, box);
    const [cropped, senses]: [Shape[], Sense[][]] = [[], []];
    for (const shape of this.read(window, this.spec.filter)) {
      if (shape.kind !== kind) continue;
      const wholeSenses = kind === 'area' ? sensesOf(shape.paths) : [];
      const parts = shape.paths.flatMap((whole, index) =>
        (kind === 'area' ? cropRings : cropLines)([whole], window).map((path) => ({
          path,
          sense: wholeSenses[index] ?? 1,
        })),
      );
      if (parts.length === 0) continue;
      cropped.push({ ...shape, paths: parts.map(({ path }) => path) });
      senses.push(parts.map(({ sense }) => sense));
    }
    // Along the window's sides, cropped rings run back over themselves, which is no fault of the file.
    return this.inLambert(cropped, senses, grow(box, -1));
  }

  /** Everything that passes a filter, which must be in France. */
  whole(kind: Shape['kind'], filter = this.spec.filter): readonly Shape[] {
    const shapes = [...this.read(EVERYWHERE, filter)].filter((shape) => shape.kind === kind);
    if (shapes.length === 0) throw this.nothingNear(kind, 'France', filter);
    const box = boxOf(shapes.flatMap(({ paths }) => paths));
    if (!encloses(boxIn(this.crs, FRANCE), box)) {
      throw this.fault(`it lies outside mainland France and Corsica: ${this.whereabouts(box)}`);
    }
    return this.inLambert(
      shapes,
      shapes.map(({ paths }) => sensesOf(paths)),
      FRANCE,
    );
  }

  /** The attributes of every feature, filtered or not. */
  features(): Attributes[] {
    const listed = featuresOfSource.get(this.source);
    if (listed) return listed;
    const all = new Set<Attributes>();
    this.eachFeature((attributes) => all.add(attributes));
    featuresOfSource.set(this.source, [...all]);
    return [...all];
  }

  /** One feature for each set of values that these fields take. A map may have too many features to list them all. */
  featuresDistinctIn(fields: readonly string[]): readonly Attributes[] {
    const known = distinctOfSource.get(this.source) ?? new Map<string, Attributes[]>();
    distinctOfSource.set(this.source, known);
    const listed = known.get(JSON.stringify(fields));
    if (listed) return listed;
    const distinct = new Map<string, Attributes>();
    this.eachFeature((attributes) => {
      // An absent field is not one that is null.
      const key = JSON.stringify(fields.map((field) => ({ value: valueOf(attributes, [field]) })));
      if (!distinct.has(key)) distinct.set(key, attributes);
    });
    known.set(JSON.stringify(fields), [...distinct.values()]);
    return [...distinct.values()];
  }

  /** The values of the filter that no feature has, anywhere in the file. A lone one keeps nothing, which is an error. */
  unmatched(): Unmatched[] {
    const { filter = {} } = this.spec;
    if (Object.values(filter).every((values) => values.length <= 1)) return [];
    return unmatchedValues(this.featuresDistinctIn(Object.keys(filter)), filter);
  }

  /** The rows of a table that give no place. */
  unplaced(): readonly string[] {
    return this.source.unplaced ?? [];
  }

  /** Says why the layer has nothing of a kind near a place. */
  nothingNear(kind: Shape['kind'], place: string, filter = this.spec.filter): InputError {
    const features = filter ? this.featuresDistinctIn(Object.keys(filter)) : [];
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

  /** `senses` has, for each shape, those of its rings. */
  private inLambert(shapes: readonly Shape[], senses: readonly Sense[][], box: Box): Shape[] {
    return reproject(shapes, this.crs).map((shape, index) =>
      shape.kind === 'area' ? mended(shape, senses[index] ?? [], box) : shape,
    );
  }

  private whereabouts({ minX, minY, maxX, maxY }: Box): string {
    const decimals = isInDegrees(this.crs) && Math.abs(maxX) <= 180 ? 2 : 0;
    const centre = [(minX + maxX) / 2, (minY + maxY) / 2].map((value) => value.toFixed(decimals));
    return (
      `it has shapes around (${centre.join(', ')}), read as ${nameOfCrs(this.crs)}. ` +
      'Check that it is the right file, and that this is its coordinate system, with x or longitude first'
    );
  }

  /** Wants none of them, so that no geometry is read. */
  private eachFeature(visit: (attributes: Attributes) => unknown): void {
    const visitAndRefuse = (attributes: Attributes): boolean => {
      visit(attributes);
      return false;
    };
    this.select(EVERYWHERE, visitAndRefuse).next();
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
      (await openSource(spec.file, spec.layer).catch((error: unknown) => {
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
