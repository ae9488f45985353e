import type { Filter } from '../geo/attributes.ts';
import type { Layer } from '../geo/layer.ts';
import type { Box } from '../geo/shapes.ts';

export interface KnownCanton {
  readonly code: string;
  /** Empty where the source names none. */
  readonly name: string;
  /** Picks it out, in the source's own fields and spelling. */
  readonly filter: Filter;
}

/** IGN's ADMIN EXPRESS, from its web service or from a download. A layer may hold more than was asked for. */
export interface Atlas {
  /** Its address or its path. */
  readonly name: string;
  cantons(): Promise<KnownCanton[]>;
  boundary(canton: KnownCanton): Promise<Layer>;
  communes(canton: KnownCanton, box: Box): Promise<Layer>;
  townHalls(canton: KnownCanton, box: Box): Promise<Layer>;
}
