// --layer, --filter, --crs and --name-field. Each is about the coverage, unless it starts with another file's role.
import { InputError } from '../../config/input-error.ts';
import { CRS_ADVICE, crsNamed } from '../geo/crs.ts';
import type { LayerSpec } from '../geo/layer.ts';
import type { MapLayers } from './content.ts';

const ROLES = ['coverage', 'area', 'communes', 'centres', 'roads'] as const;
type Role = (typeof ROLES)[number];

export interface LayerOptions extends Partial<Record<Role, string>> {
  readonly coverage: string;
  readonly area: string;
  readonly layer?: readonly string[];
  readonly filter?: readonly string[];
  readonly crs?: readonly string[];
  readonly nameField?: readonly string[];
}

function valuesFor(role: Role, given: readonly string[] | undefined, options: LayerOptions): string[] {
  return (given ?? []).flatMap((typed) => {
    const named = ROLES.find((candidate) => typed.startsWith(`${candidate}:`));
    if (named && options[named] === undefined)
      throw new InputError(`"${typed}" is about a file that is not given. Add --${named}.`);
    return (named ?? 'coverage') === role ? typed.slice(named ? named.length + 1 : 0) : [];
  });
}

function specOf(role: Role, file: string, options: LayerOptions): LayerSpec {
  const filter = new Map<string, string[]>();
  for (const typed of valuesFor(role, options.filter, options)) {
    const [, field, values] = /^([^=]+)=(.+)$/.exec(typed) ?? [];
    if (!field || !values) throw new InputError(`--filter ${typed}: write it as FIELD=VALUE or FIELD=VALUE,VALUE.`);
    filter.set(field, [...(filter.get(field) ?? []), ...values.split(',')]);
  }
  const crsName = valuesFor(role, options.crs, options).at(-1);
  const crs = crsName === undefined ? undefined : crsNamed(crsName);
  if (crs === null) throw new InputError(`--crs ${String(crsName)}: it is not known. ${CRS_ADVICE}.`);
  return {
    file,
    crs,
    filter: filter.size > 0 ? Object.fromEntries(filter) : undefined,
    layer: valuesFor(role, options.layer, options).at(-1),
    nameField: valuesFor(role, options.nameField, options).at(-1),
  };
}

export function layersOf(options: LayerOptions): MapLayers {
  const optional = (role: Role): LayerSpec | undefined => {
    const file = options[role];
    return file === undefined ? undefined : specOf(role, file, options);
  };
  return {
    coverage: specOf('coverage', options.coverage, options),
    area: specOf('area', options.area, options),
    communes: optional('communes'),
    centres: optional('centres'),
    roads: optional('roads'),
  };
}
