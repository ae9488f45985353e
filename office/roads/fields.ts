// Reads a road's class, direction and access from the fields of OpenStreetMap, BD TOPO or ROUTE 500.
import { folded } from '../geo/attributes.ts';
import type { Attributes } from '../geo/shapes.ts';
import type { RoadClass, RoadFields } from './road.ts';

/** The first of these fields that has a value, or nothing. */
type Field = (...names: string[]) => string;

const OSM_CLASSES = new Map<string, RoadClass>([
  ['motorway', 'motorway'],
  ['trunk', 'main'],
  ['primary', 'main'],
  ['secondary', 'secondary'],
  ['tertiary', 'secondary'],
  ['unclassified', 'local'],
  ['residential', 'street'],
  ['living_street', 'street'],
  ['road', 'unknown'],
  ['unknown', 'unknown'],
]);
/** From the most particular, which outranks the others. */
const OSM_ACCESS_KEYS = ['motorcar', 'motor_vehicle', 'vehicle', 'access'];
const OSM_OPEN = /^(|yes|permissive|designated|public|unknown)$/;
const OSM_UNPAVED = /^(unpaved|gravel|dirt|earth|ground|grass|mud|sand|rock)$/;
/** These stop a van unless they say otherwise. A gate or a toll booth does only if it says so. */
const OSM_OBSTACLES = /^(bollard|block|chain|jersey_barrier|cycle_barrier|debris|log|stile|kissing_gate|bus_trap)$/;

const isYes = (value: string): boolean => /^(yes|true|1|oui|vrai|t)$/i.test(value);

function fieldIn(attributes: Attributes): Field {
  const values = new Map(Object.entries(attributes).map(([name, value]) => [name.trim().toLowerCase(), value]));
  // GDAL gathers most of OpenStreetMap's tags in one field, as "oneway"=>"yes","access"=>"no".
  for (const [, name = '', value = ''] of String(values.get('other_tags') ?? '').matchAll(
    /"([^"]+)"=>"((?:[^"\\]|\\.)*)"/g,
  )) {
    values.set(name, value);
  }
  return (...names) => names.map((name) => String(values.get(name) ?? '').trim()).find(Boolean) ?? '';
}

function speedOf(typed: string): number | null {
  return /^\d+(\.\d+)?$/.test(typed) && Number(typed) > 0 ? Number(typed) : null;
}

function osmFields(field: Field): RoadFields {
  const tag: Field = (...names) => field(...names).toLowerCase();
  // Geofabrik's shapefiles say `fclass`, and give one-way streets as F, T or B.
  const [highway, oneway] = [tag('highway', 'fclass'), tag('oneway')];
  const isRoundabout = /^(roundabout|circular)$/.test(tag('junction'));
  const isForward = /^(yes|true|1|f)$/.test(oneway) || (oneway === '' && (isRoundabout || highway === 'motorway'));
  const isRoad = !OSM_UNPAVED.test(tag('surface')) && tag('area') !== 'yes';
  return {
    roadClass: (isRoad ? OSM_CLASSES.get(highway.replace(/_link$/, '') || 'road') : undefined) ?? 'track',
    direction: /^(-1|reverse|t)$/.test(oneway) ? 'backward' : isForward ? 'forward' : 'both',
    access: OSM_OPEN.test(tag(...OSM_ACCESS_KEYS)) && oneway !== 'reversible' ? 'open' : 'closed',
    isRoundabout,
    name: field('ref', 'name', 'nom').normalize('NFC'),
    maxSpeedKmh: speedOf(tag('maxspeed')),
  };
}

/** IGN's files often arrive with their accents lost, as "Liaison r?gionale", so no pattern here has an accented letter. */
function ignClass(word: Field): RoadFields['roadClass'] {
  const [nature, vocation, importance] = [word('nature'), word('vocation'), word('importance')];
  if (/empierr|chemin|sentier|escalier|bac|piste/.test(nature + vocation)) return 'track';
  if (/construction|projet|nonrev/.test(word('etat_de_l_objet', 'etat')) || importance === '6') return 'track';
  if (/autorout/.test(nature + vocation)) return 'motorway';
  if (/^[12]$/.test(importance) || /principale|bretelle/.test(vocation)) return 'main';
  if (/^[34]$/.test(importance) || /gionale/.test(vocation)) return 'secondary';
  if (importance === '5' || /locale/.test(vocation)) return isYes(word('urbain')) ? 'street' : 'local';
  return 'unknown';
}

/** The web service and GeoPackages have long names, and shapefiles short ones. */
function ignFields(field: Field): RoadFields {
  const word: Field = (...names) => folded(field(...names));
  const sense = word('sens_de_circulation', 'sens');
  const isRestricted = /restreint|impossible|interdit/.test(word('acces_vehicule_leger', 'acces_vl', 'acces'));
  return {
    roadClass: ignClass(word),
    direction: /inverse/.test(sense) ? 'backward' : /direct|unique/.test(sense) ? 'forward' : 'both',
    access: isRestricted || isYes(word('prive')) ? 'closed' : 'open',
    isRoundabout: word('nature') === 'rondpoint',
    name: field('cpx_numero', 'numero', 'num_route', 'nom_collaboratif_gauche', 'nom_coll_g').normalize('NFC'),
    maxSpeedKmh: null,
  };
}

/** Lines with none of the known fields are two-way roads of unknown class. */
export function roadFieldsOf(attributes: Attributes): RoadFields {
  const field = fieldIn(attributes);
  const isIgn = field('highway', 'fclass') === '' && field('nature', 'vocation', 'sens_de_circulation', 'sens') !== '';
  return isIgn ? ignFields(field) : osmFields(field);
}

/** GDAL's "lines" of OpenStreetMap also hold rivers, railways and hedges, whose `highway` is empty. */
export function isOtherThanRoad(attributes: Attributes): boolean {
  return 'highway' in attributes && (attributes.highway ?? '') === '';
}

/** Whether a node of OpenStreetMap stops a van. */
export function isBarrier(tags: Attributes): boolean {
  if (tags.barrier === undefined) return false;
  const access = fieldIn(tags)(...OSM_ACCESS_KEYS);
  return access === '' ? OSM_OBSTACLES.test(String(tags.barrier)) : !OSM_OPEN.test(access);
}
