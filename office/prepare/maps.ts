// The operators' maps: from the command line, and against a canton.
import { parse, resolve } from 'node:path';
import { InputError } from '../../config/input-error.ts';
import { operatorKey } from '../../config/operators.ts';
import { folded, textOf } from '../geo/attributes.ts';
import { CRS_ADVICE, crsNamed } from '../geo/crs.ts';
import type { LayerSpec, Layers } from '../geo/layer.ts';
import { Zone } from '../geo/zone.ts';
import { inputWords } from '../report/input-words.ts';
import { operatorNamed, ownPolygons, readCoverageMap } from '../survey/coverage-map.ts';
import { folderFault } from '../survey/operator-tables.ts';
import type { Territory } from './territory.ts';

/** Each value is written OPERATOR=VALUE. */
export interface MapFlags {
  readonly map: readonly string[];
  readonly layer?: readonly string[];
  readonly crs?: readonly string[];
}

export interface OperatorMap {
  readonly operator: string;
  readonly spec: LayerSpec;
}

export interface MapFinding {
  readonly operator: string;
  /** The share of the canton's area that it declares covered, in percent. */
  readonly covered: number;
  readonly date: string | null;
  readonly warnings: readonly string[];
}

const PROBES = 2500;

function byOperator(flag: string, example: string, typed: readonly string[] = []): Map<string, string> {
  const values = new Map<string, string>();
  for (const pair of typed) {
    const [, name = '', value = ''] = /^([^=]*)=(.*)$/s.exec(pair) ?? [];
    const operator = operatorKey(name);
    if (operator === '' || value === '') throw new InputError(`${flag} ${pair}: write it as orange=${example}.`);
    if (values.has(operator)) throw new InputError(`${flag}: ${operator} is given twice. Give each operator once.`);
    values.set(operator, value);
  }
  return values;
}

export function mapsNamed(flags: MapFlags): OperatorMap[] {
  const files = byOperator('--map', 'FILE', flags.map);
  const [layers, systems] = [byOperator('--layer', 'NAME', flags.layer), byOperator('--crs', 'EPSG:2154', flags.crs)];
  const stranger = [...layers.keys(), ...systems.keys()].find((operator) => !files.has(operator));
  if (stranger) throw new InputError(`${stranger} has a --layer or a --crs, and no --map. Check its name.`);
  return [...files].map(([operator, file]) => {
    const fault = folderFault(operator);
    if (fault !== null) throw new InputError(`--map: ${fault}`);
    const system = systems.get(operator);
    const crs = system === undefined ? undefined : crsNamed(system);
    if (crs === null)
      throw new InputError(`--crs ${operator}: ${JSON.stringify(system)} is not supported. ${CRS_ADVICE}.`);
    return { operator, spec: { file: resolve(file), layer: layers.get(operator), crs } };
  });
}

/** Opens each, so that a bad one is found before anything is fetched. A file of several operators gets its filter. */
export async function openMaps(maps: readonly OperatorMap[], layers: Layers): Promise<OperatorMap[]> {
  const opened: OperatorMap[] = [];
  for (const { operator, spec } of maps) {
    const own = { ...spec, filter: ownPolygons(await layers.open(spec), operator) };
    opened.push({ operator, spec: own });
  }
  return opened;
}

/** ARCEP's names give the operator and the use, as in 2026_T2_couv_Metropole_SFR0_2G3G_voix. */
function doubtsOnName({ operator, spec }: OperatorMap): string[] {
  const words = parse(spec.file).name.split(/[\W_]+/);
  // In small letters, "of" is no tag.
  const named = words.flatMap((word) => (word === 'of' ? null : operatorNamed(word)) ?? []);
  const isForData = words.includes('data') && words.some((word) => /^[2-5]G/.test(word));
  return [
    ...(named.length > 0 && !named.includes(operator) ? [named.join(' and ')] : []),
    ...(isForData ? ['mobile internet'] : []),
  ].map(
    (what) => `The map of ${operator} has the name of one of ${what}: ${spec.file}. Check that it is the right one.`,
  );
}

/** Slips that the files' own fields cannot show. */
export function doubtsOnMaps(maps: readonly OperatorMap[]): string[] {
  const twins = maps.flatMap(({ operator, spec }, index) => {
    const twin = maps.slice(0, index).find((other) => JSON.stringify(other.spec) === JSON.stringify(spec));
    return twin
      ? `${twin.operator} and ${operator} are given the same map, ${spec.file}. Check that this is meant.`
      : [];
  });
  return [...twins, ...maps.flatMap(doubtsOnName)];
}

/** Refuses what the report would refuse: a map that lies elsewhere, or is another operator's. */
export async function checkMap(
  { operator, spec }: OperatorMap,
  { zone, title }: Territory,
  layers: Layers,
): Promise<MapFinding> {
  const { shapes, date, warnings } = readCoverageMap(await layers.open(spec), zone, title, operator);
  const claimed = new Zone(shapes.flatMap(({ paths }) => paths));
  const probes = zone.grid(PROBES);
  const covered = (100 * probes.filter((probe) => claimed.contains(probe)).length) / Math.max(1, probes.length);
  // ARCEP publishes maps of mobile internet beside those of calls, under much the same names.
  const uses = [...new Set(shapes.map(({ attributes }) => textOf(attributes, ['usage'])))];
  const otherUses = uses.filter((use) => use !== '' && !folded(use).includes('voix'));
  return {
    operator,
    covered,
    date,
    warnings: [
      ...[...warnings, ...(covered === 0 ? [{ kind: 'nothing-covered' } as const] : [])].map(
        (one) => inputWords(one).english,
      ),
      ...otherUses.map(
        (use) =>
          `Its field usage says ${JSON.stringify(use)}, and the survey tests calls. Give the map whose name ends in "voix".`,
      ),
    ],
  };
}
