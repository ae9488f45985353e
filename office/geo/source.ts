import { crsDefinedBy, crsOfWkt, nameInWkt, type Crs } from './crs.ts';
import { boxOf, touches, type Attributes, type Box, type Shape } from './shapes.ts';

/** An open file of shapes, in its own coordinate system. */
export interface Source {
  /** Null where the file states none; its own words where it states one that is not supported. */
  readonly crs: Crs | { readonly unsupported: string } | null;
  /** The rows of a table that give no place, each as its number and its first cell. */
  readonly unplaced?: readonly string[];
  /** At least the shapes that touch the box, of the features that are wanted. They must not be altered. */
  read(box: Box, isWanted: (attributes: Attributes) => boolean): Iterable<Shape>;
  close(): void;
}

/** A fault in a file's content. The layer that reads it adds the file's name. */
export class FormatError extends Error {}

/** The file is sound, but the layer that was named is not in it. */
export class NoSuchLayer extends FormatError {}

/** For a file that is read from end to end: a zip or a gzip and what it holds, or a GeoJSON or KML file. */
export const MAX_UNPACKED_BYTES = 500 * 2 ** 20;

/** The system that well-known text defines, or else the name that it gives it. */
export function systemOfWkt(wkt: string): NonNullable<Source['crs']> {
  return crsOfWkt(wkt) ?? crsDefinedBy(wkt) ?? { unsupported: nameInWkt(wkt) };
}

export function sourceInMemory(shapes: readonly Shape[], crs: Source['crs']): Source {
  const entries = shapes.map((shape) => ({ shape, box: boxOf(shape.paths) }));
  return {
    crs,
    *read(window, isWanted) {
      for (const { shape, box } of entries) if (touches(window, box) && isWanted(shape.attributes)) yield shape;
    },
    close: () => undefined,
  };
}

export const OGR2OGR_OPTIONS = ['-f', 'GPKG', '-nlt', 'CONVERT_TO_LINEAR'] as const;

/** For the user to type in a shell. */
export function conversionCommand(file: string, ...options: string[]): string {
  return ['ogr2ogr', ...OGR2OGR_OPTIONS, ...options, 'converted.gpkg', `'${file.replaceAll("'", `'\\''`)}'`].join(' ');
}
