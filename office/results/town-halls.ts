// 2.1.4: the route passes in front of the town hall of each commune.
import type { Point } from '../point.ts';
import { passes, type Route } from './route.ts';

export interface TownHall extends Point {
  readonly name: string;
}

/** A commune that the route must visit. One of its town halls suffices, and with none it cannot be passed. */
export interface CommuneToVisit {
  readonly name: string;
  readonly townHalls: readonly TownHall[];
}

/** For when the communes are not known: each point then stands for one. */
export const eachOnItsOwn = (townHalls: readonly TownHall[]): CommuneToVisit[] =>
  townHalls.map((townHall) => ({ name: townHall.name, townHalls: [townHall] }));

export function communesMissed(route: Route, communes: readonly CommuneToVisit[]): CommuneToVisit[] {
  return communes.filter(({ townHalls }) => !townHalls.some((townHall) => passes(route, townHall)));
}
