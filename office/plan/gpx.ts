// One leg as GPX 1.1. OsmAnd takes the line from <trk>, and the prompts from <rte> if the creator is "OsmAndRouter".
import { markup, type Markup } from '../drawing/markup.ts';
import { positionOf, type Landmark, type LegEntry, type Roadbook } from './roadbook.ts';
import type { Leg } from './schedule.ts';
import type { Instruction } from './turns.ts';

const attributes = ({ lat, lon }: { lat: number; lon: number }): Markup =>
  markup`lat="${lat.toFixed(6)}" lon="${lon.toFixed(6)}"`;

function waypoint(landmark: Landmark, stopMinutes: number): Markup {
  const { stop, townHall } = landmark;
  const name = [stop !== null && `Arrêt ${stop}, ${stopMinutes} minutes`, townHall !== null && `Mairie : ${townHall}`];
  return markup`<wpt ${attributes(landmark)}><name>${name.filter(Boolean).join('. ')}</name><type>${stop === null ? 'Mairies' : 'Arrêts'}</type></wpt>\n`;
}

function routePoints({ points }: Leg, all: readonly Instruction[]): Markup[] {
  const [first, last] = [points[0], points.at(-1)];
  if (!first || !last) return [];
  const own = all.filter(({ at }) => at.index >= first.index && at.index < last.index);
  const start = own[0]?.at === first ? [] : [{ at: first, code: 'C', degrees: 0, road: first.arc.edge.road.name }];
  const prompts = [...start, ...own, { at: last, code: 'C', degrees: 0, road: '' }];
  return prompts.map(({ at, code, degrees, road }, index) => {
    const seconds = Math.round((prompts[index + 1]?.at ?? at).atS - at.atS);
    const extensions = markup`<time>${seconds}</time><turn>${code}</turn><turn-angle>${Math.round(degrees)}</turn-angle><offset>${at.index - first.index}</offset>`;
    return markup`<rtept ${attributes(positionOf(at))}>${road === '' ? null : markup`<desc>${road}</desc>`}<extensions>${extensions}</extensions></rtept>\n`;
  });
}

export function gpxOf(book: Roadbook, entry: LegEntry, leg: Leg, instructions: readonly Instruction[]): string {
  const name = `${book.name} (${book.code}), étape ${entry.number} sur ${book.legs.length}`;
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<gpx xmlns="http://www.topografix.com/GPX/1/1" version="1.1" creator="OsmAndRouter">
<metadata><name>${name}</name></metadata>
${entry.landmarks.map((landmark) => waypoint(landmark, book.stopMinutes))}<rte>
${routePoints(leg, instructions)}</rte>
<trk><name>${name}</name><trkseg>
${leg.points.map((point) => markup`<trkpt ${attributes(positionOf(point))}/>\n`)}</trkseg></trk>
</gpx>
`.source;
}
