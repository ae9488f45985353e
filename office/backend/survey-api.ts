// What the JSON API gives to draw a canton. The other types are in api.ts.
import type { Place } from './api.ts';

export type Line = readonly (readonly [lon: number, lat: number])[];

export interface SceneryView {
  /** Each is placed where its name is best written. Its rings are cut at the canton's boundary. */
  readonly communes: readonly (Place & { readonly rings: readonly Line[] })[];
  /** Motorways, main roads and secondary ones. */
  readonly majorRoads: readonly Line[];
  readonly minorRoads: readonly Line[];
}

export interface PlannedRouteView {
  /** Where the plan was found, from the survey file's folder. Null if none was. */
  readonly folder: string | null;
  /** In driving order. */
  readonly legs: readonly Line[];
}
