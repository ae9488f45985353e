import type { Crs } from './crs.ts';
import type { Attributes, Box, Shape } from './shapes.ts';

/** An open file of shapes, in its own coordinate system. */
export interface Source {
  /** Null where the file states none; its own words where it states one that is not supported. */
  readonly crs: Crs | { readonly unsupported: string } | null;
  /** At least the shapes that touch the box, of the features that are wanted. They must not be altered. */
  read(box: Box, isWanted: (attributes: Attributes) => boolean): Iterable<Shape>;
  close(): void;
}

/** A fault in a file's content. The layer that reads it adds the file's name. */
export class FormatError extends Error {}

/** Whatever is held in memory whole: a zip's content, or a GeoJSON file. */
export const MAX_UNPACKED_BYTES = 500 * 2 ** 20;

/** The name that well-known text gives its system. */
export function unsupportedWkt(wkt: string): { unsupported: string } {
  return { unsupported: /"([^"]{1,80})"/.exec(wkt)?.[1] ?? wkt.trim().slice(0, 40) };
}
