// Gives each commune of a canton its town halls.
import { InputError } from '../../config/input-error.ts';
import { folded } from '../geo/attributes.ts';
import type { Layer } from '../geo/layer.ts';
import { communeCode, PLACES_MARGIN_M, placesWithin, type CommuneOfArea } from '../geo/places.ts';
import { grow } from '../geo/shapes.ts';
import { windingAt } from '../geo/zone.ts';
import { pointsAround, type Point } from '../point.ts';
import { cantonTitle } from '../results/canton-code.ts';
import { eachOnItsOwn, type CommuneToVisit, type TownHall } from '../results/town-halls.ts';
import type { Site } from './boundary.ts';
import { layerWarnings, type InputWarning } from './input-warnings.ts';

/** Published limits are simplified, and may leave a town hall this far on the wrong side. */
const LIMIT_TOLERANCE_M = 100;

export interface TownHalls {
  /** Those inside the canton that count. */
  readonly townHalls: readonly TownHall[];
  readonly toVisit: readonly CommuneToVisit[];
  readonly warnings: readonly InputWarning[];
}

interface Named {
  readonly name: string;
  readonly code: string;
}

const isCalled = ({ code, name }: Named, typed: string): boolean =>
  (code !== '' && code === communeCode(typed)) || folded(name) === folded(typed);

function isNear({ whole }: CommuneOfArea, place: Point): boolean {
  return pointsAround(place, LIMIT_TOLERANCE_M).some(({ x, y }) => windingAt(whole, x, y) !== 0);
}

/** A point is the town hall of the commune in which it lies, unless it says that it is another's. */
function communeOf(place: Named & Point, communes: readonly CommuneOfArea[]): CommuneOfArea | 'misplaced' | undefined {
  const around = communes.find(({ whole }) => windingAt(whole, place.x, place.y) !== 0);
  const byCode = communes.filter(({ code }) => code !== '' && code === place.code);
  const name = place.name.replace(/^mairie (de |d['’])?/i, '');
  const stated = byCode.length > 0 ? byCode : communes.filter((commune) => name !== '' && isCalled(commune, name));
  if (stated.length === 0) return around;
  return stated.find((commune) => isNear(commune, place)) ?? 'misplaced';
}

function exemptAmong(
  communes: readonly CommuneOfArea[],
  { code, noTownHall, source }: Site['canton'],
): CommuneOfArea[] {
  return noTownHall.map((typed) => {
    const commune = communes.find((candidate) => isCalled(candidate, typed));
    if (commune) return commune;
    const known = communes.map((one) => `${one.code} ${one.name}`.trim()).join(', ');
    throw new InputError(
      `${source}: no_town_hall: ${JSON.stringify(typed)} is no commune of canton ${code}. Use the code or the name of one of: ${known}.`,
    );
  });
}

function naming(
  kind: Extract<InputWarning, { names: unknown }>['kind'],
  all: readonly { name: string }[],
): InputWarning[] {
  return all.length > 0 ? [{ kind, names: all.map(({ name }) => name) }] : [];
}

/** `communes` is empty where the survey does not give them. */
export function loadTownHalls(layer: Layer, { canton, zone }: Site, communes: readonly CommuneOfArea[]): TownHalls {
  const places = placesWithin(layer, grow(zone.box, PLACES_MARGIN_M)).map((place) => {
    const [{ x, y }, commune] = [place, communeOf(place, communes)];
    const name = place.name || (typeof commune === 'object' ? commune.name : `(${Math.round(x)}, ${Math.round(y)})`);
    return { name, code: place.code, commune, isInside: zone.contains(place), townHall: { name, x, y } };
  });
  // A canton may be only a part of one town, and have no town hall inside it.
  if (!places.some(({ isInside, commune }) => isInside || typeof commune === 'object'))
    throw layer.nothingNear('point', cantonTitle(canton));
  const hallsOf = (own: typeof places): TownHall[] =>
    own.filter(({ isInside }) => isInside).map(({ townHall }) => townHall);

  if (communes.length === 0) {
    const exempt = places.filter((place) => canton.noTownHall.some((typed) => isCalled(place, typed)));
    const counted = places.filter((place) => !exempt.includes(place));
    const warnings: InputWarning[] = [
      { kind: 'town-halls-unchecked' },
      ...naming('town-halls-exempt', exempt),
      ...naming(
        'town-halls-outside',
        counted.filter(({ isInside }) => !isInside),
      ),
    ];
    return {
      townHalls: hallsOf(counted),
      toVisit: eachOnItsOwn(hallsOf(counted)),
      warnings: [...warnings, ...layerWarnings(layer)],
    };
  }

  const exempt = exemptAmong(communes, canton);
  const due = communes
    .filter((commune) => !exempt.includes(commune))
    .map((commune) => ({ name: commune.name, own: places.filter((place) => place.commune === commune) }));
  // A town shared between cantons may have its town hall in another, where no sample counts.
  const elsewhere = due.filter(({ own }) => own.length > 0 && hallsOf(own).length === 0);
  const toVisit = [
    ...due.filter((one) => !elsewhere.includes(one)).map(({ name, own }) => ({ name, townHalls: hallsOf(own) })),
    ...eachOnItsOwn(hallsOf(places.filter(({ commune }) => commune === undefined))),
  ];
  return {
    townHalls: toVisit.flatMap(({ townHalls }) => townHalls),
    toVisit,
    warnings: [
      ...naming(
        'no-town-hall',
        due.filter(({ own }) => own.length === 0),
      ),
      ...naming(
        'town-halls-misplaced',
        places.filter(({ commune, isInside }) => commune === 'misplaced' && isInside),
      ),
      ...naming('town-halls-exempt', exempt),
      ...naming('town-halls-outside', elsewhere),
      ...layerWarnings(layer),
    ],
  };
}
