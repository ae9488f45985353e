import { basename } from 'node:path';
import type { Unmatched } from '../geo/attributes.ts';
import { toLonLat } from '../geo/crs.ts';
import type { Layer } from '../geo/layer.ts';
import type { Shape } from '../geo/shapes.ts';

/** A doubt on whether a survey's files are the right ones, or were rightly read. Days are as 2027-06-15. */
export type InputWarning =
  | { readonly kind: 'boundary-code'; readonly code: string }
  | { readonly kind: 'communes-partial'; readonly share: number }
  | { readonly kind: 'map-date'; readonly date: string; readonly firstDay: string }
  | { readonly kind: 'long-survey'; readonly firstDay: string; readonly lastDay: string }
  | { readonly kind: 'old-calibration'; readonly count: number }
  | {
      readonly kind: 'mended';
      readonly file: string;
      readonly count: number;
      readonly lat: number;
      readonly lon: number;
    }
  | { readonly kind: 'unplaced'; readonly file: string; readonly rows: readonly string[] }
  | ({ readonly kind: 'filter'; readonly file: string } & Unmatched)
  | { readonly kind: 'nothing-covered' | 'town-halls-unchecked' }
  | {
      readonly kind:
        | 'boundary-union'
        | 'communes-outside'
        | 'map-dates'
        | 'map-operator'
        | 'map-uncovered'
        | 'no-town-hall'
        | 'town-halls-exempt'
        | 'town-halls-misplaced'
        | 'town-halls-outside';
      readonly names: readonly string[];
    };

/** What any file may have wrong. `shapes` are those that were read from it. */
export function layerWarnings(layer: Layer, shapes: readonly Shape[] = []): InputWarning[] {
  const file = basename(layer.spec.file);
  const warnings = layer.unmatched().map((unmatched): InputWarning => ({ kind: 'filter', file, ...unmatched }));
  const mended = shapes.flatMap(({ mendedAt }) => mendedAt ?? []);
  if (mended[0]) warnings.push({ kind: 'mended', file, count: mended.length, ...toLonLat(mended[0].x, mended[0].y) });
  if (layer.unplaced().length > 0) warnings.push({ kind: 'unplaced', file, rows: layer.unplaced() });
  return warnings;
}
