import { dirname, resolve } from 'node:path';
import { TomlDate } from 'smol-toml';
import * as z from 'zod';
import { InputError } from '../../config/input-error.ts';
import { operatorKey } from '../../config/operators.ts';
import { readText } from '../../config/text.ts';
import { loadToml, table } from '../../config/toml.ts';
import { CRS_ADVICE, crsNamed } from '../geo/crs.ts';
import type { LayerSpec } from '../geo/layer.ts';
import type { Period } from '../results/attempt.ts';
import { cantonCode } from '../results/canton-code.ts';
import { MIN_DISTANCE_KM, MIN_SPREAD } from '../results/checks.ts';
import { DEFAULT_THRESHOLD } from '../results/verdict.ts';
import { keysFor, operatorsOf } from './operator-tables.ts';

export interface Canton {
  /** Its place in the survey file, for a message. */
  readonly source: string;
  readonly code: string;
  readonly name: string;
  readonly period: Period;
  readonly coverageMap: LayerSpec;
  readonly boundary: LayerSpec;
  readonly communes: LayerSpec | null;
  readonly townHalls: LayerSpec | null;
  readonly roads: LayerSpec | null;
  /** The codes or names of the communes that have no town hall. */
  readonly noTownHall: readonly string[];
  readonly minDistanceKm: number;
  /** In percent. */
  readonly minSpread: number;
  /** Annex 3, 1.3, in French. */
  readonly correctiveMeasures: string | null;
}

/** A survey file, as it applies to one of its operators. */
export interface Survey {
  readonly contractor: string;
  /** As records spell it. */
  readonly operator: string;
  /** Where its results go within a report's folder: its name if it has an [[operator]] table, and else empty. */
  readonly folder: string;
  readonly threshold: number;
  /** In the order of their codes. */
  readonly cantons: readonly Canton[];
}

/** A key that `read` turns into its value, or into null if it is not one. */
function parsed<Value>(read: (typed: unknown) => Value | null, remedy: string): z.ZodType<Value> {
  return z.unknown().transform((typed, context) => {
    const value = typed === undefined ? null : read(typed);
    if (value !== null) return value;
    context.addIssue(typed === undefined ? 'is missing. Add it.' : `${JSON.stringify(typed)} ${remedy}`);
    return z.NEVER;
  });
}

const ifScalar =
  <Value>(read: (text: string) => Value | null) =>
  (typed: unknown): Value | null =>
    typeof typed === 'string' || typeof typed === 'number' ? read(String(typed)) : null;

const day = parsed((typed) => {
  const text = typed instanceof TomlDate ? typed.toISOString() : typed;
  return z.string().trim().pipe(z.iso.date()).safeParse(text).data ?? null;
}, 'is not a day. Write it as 2027-06-15.');

const text = (limit: number): z.ZodString => z.string().normalize('NFC').trim().max(limit);
export const MAX_NAME_LENGTH = 200;
const name = text(MAX_NAME_LENGTH).min(1);
const value = z.union([z.string(), z.number()]);
const values = z.union([value.transform((one) => [one]), z.array(value).min(1)], 'Write a value, or a list of values.');

function layerSchema(folder: string): z.ZodType<LayerSpec> {
  const keys = table({
    file: z.string().trim().min(1),
    layer: name.optional(),
    filter: z.record(z.string(), values).optional(),
    crs: parsed(ifScalar(crsNamed), `is not supported. ${CRS_ADVICE}.`).optional(),
    name_field: name.optional(),
    code_field: name.optional(),
  });
  // A survey written on Windows must work elsewhere.
  const pathOf = (file: string): string => resolve(folder, file.replaceAll('\\', '/'));
  return z
    .preprocess((typed) => (typeof typed === 'object' ? typed : { file: typed }), keys)
    .transform(({ file, name_field, code_field, ...rest }) => ({
      ...rest,
      file: pathOf(file),
      nameField: name_field,
      codeField: code_field,
    }));
}

function surveySchema(folder: string, isOfTables: boolean) {
  const layer = layerSchema(folder);
  // Stated at the top for every canton, or in a canton for itself.
  const inherited = {
    coverage_map: layer.optional(),
    boundary: layer.optional(),
    communes: layer.optional(),
    town_halls: layer.optional(),
    roads: layer.optional(),
    from: day.optional(),
    to: day.optional(),
    min_spread: z
      .number()
      .min(0)
      .max(100)
      .refine((share) => share === 0 || share >= 1, 'is in percent. Write 75, not 0.75.')
      .optional(),
    corrective_measures: text(20_000).optional(),
  };
  const { coverage_map, corrective_measures } = inherited;
  const operators = z.array(table({ name: name.transform(operatorKey), coverage_map, corrective_measures })).min(1);
  const canton = table({
    code: parsed(ifScalar(cantonCode), 'is not a canton\'s INSEE code. Write it as "4807", "0521" or "2A08".'),
    name,
    min_distance_km: z.number().min(0).max(MIN_DISTANCE_KM).default(MIN_DISTANCE_KM),
    no_town_hall: z
      .union([z.array(value), value.transform((one) => [one])], 'Write a list of codes, as ["48080"].')
      .default([]),
    ...inherited,
    operator: operators.optional(),
  });
  return table({
    contractor: name,
    operator: isOfTables ? operators : name.transform(operatorKey),
    threshold: z.number().gt(1, 'is in percent. Write 95, not 0.95.').max(100).default(DEFAULT_THRESHOLD),
    ...inherited,
    canton: z.array(canton).min(1),
  });
}

/** The TOML parser would read 2027-06-31 as the first of July. */
function refuseImpossibleDays(path: string): void {
  for (const [, key, typed] of readText(path).matchAll(/^\s*(from|to)\s*=\s*(\d{4}-\d\d-\d\d)/gm)) {
    if (!z.iso.date().safeParse(typed).success) throw new InputError(`${path}: ${key}: there is no day ${typed}.`);
  }
}

function surveyOf(path: string, file: z.output<ReturnType<typeof surveySchema>>, operator: string): Survey {
  const cantons = file.canton.map((own, index): Canton => {
    const source = `${path}: canton[${index + 1}]`;
    const fault = (cause: string): InputError => new InputError(`${source}: ${cause}`);
    const keys = { ...file, ...own, ...keysFor(operator, file, own) };
    const { code, from = null, to = null, coverage_map: coverageMap, boundary } = keys;
    const first = file.canton.findIndex((other) => other.code === code);
    if (first < index) throw fault(`its code, ${code}, is also that of canton[${first + 1}]. List each canton once.`);
    if (!coverageMap) throw fault('coverage_map is missing. Add it here, or above the first canton.');
    if (!boundary) throw fault('boundary is missing. Add it here, or above the first canton.');
    if (from !== null && to !== null && from > to) throw fault(`from (${from}) is after to (${to}).`);
    return {
      source,
      code,
      name: own.name,
      period: { from, to },
      coverageMap,
      boundary,
      communes: keys.communes ?? null,
      townHalls: keys.town_halls ?? null,
      roads: keys.roads ?? null,
      noTownHall: own.no_town_hall.map((typed) => String(typed).trim()),
      minDistanceKm: own.min_distance_km,
      minSpread: keys.min_spread ?? MIN_SPREAD,
      correctiveMeasures: keys.corrective_measures || null,
    };
  });
  const { contractor, threshold } = file;
  const folder = typeof file.operator === 'string' ? '' : operator;
  return { contractor, operator, folder, threshold, cantons: cantons.sort((a, b) => (a.code < b.code ? -1 : 1)) };
}

/** One for each operator, in the file's order. They differ only in their maps and corrective measures. */
export function loadSurveys(path: string): [Survey, ...Survey[]] {
  // The form is told first, since a union of the two would not say which key of a table is at fault.
  const { operator: typed } = loadToml(path, z.object({ operator: z.unknown().optional() }));
  if (Array.isArray(typed) && typeof typed[0] === 'string') {
    throw new InputError(`${path}: operator: write an [[operator]] table for each, with its name and coverage_map.`);
  }
  const file = loadToml(path, surveySchema(dirname(path), typeof typed === 'object'));
  refuseImpossibleDays(path);
  return operatorsOf(path, file).map((operator) => surveyOf(path, file, operator)) as [Survey, ...Survey[]];
}
