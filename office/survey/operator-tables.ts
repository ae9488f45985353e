// The [[operator]] tables of a survey of several operators, and the [[canton.operator]] tables that override them.
import { InputError } from '../../config/input-error.ts';
import type { LayerSpec } from '../geo/layer.ts';

/** The keys that are about one operator. */
interface OwnKeys {
  readonly coverage_map?: LayerSpec | undefined;
  readonly corrective_measures?: string | undefined;
}
const OWN_KEYS = ['coverage_map', 'corrective_measures'] as const;

interface OperatorTable extends OwnKeys {
  readonly name: string;
}

interface CantonTable extends OwnKeys {
  readonly operator?: readonly OperatorTable[] | undefined;
}

interface SurveyFile extends OwnKeys {
  readonly operator: string | readonly OperatorTable[];
  readonly canton: readonly CantonTable[];
}

/** Why an operator's name cannot also be that of its folder, if so. */
export function folderFault(name: string): string | null {
  return /^\p{L}[\p{L}\p{N} _+&'’-]*$/u.test(name)
    ? null
    : `${JSON.stringify(name)} cannot name a folder. Begin with a letter, and use only letters, digits, spaces and hyphens.`;
}

/** What belongs to one operator is never stated for all, where it would be taken for each one's. */
function faultsOfTables(place: string, above: OwnKeys, tables: readonly OperatorTable[], header: string): string[] {
  const shared = OWN_KEYS.filter((key) => above[key] !== undefined);
  const repeats = tables.filter(({ name }, index) => tables.findIndex((other) => other.name === name) < index);
  return [
    ...shared.map((key) => `${place}${key}: whose is it? Move it to a ${header} table with that operator's name.`),
    ...repeats.map(({ name }) => `${place}operator: ${name} has two tables. List each operator once.`),
  ];
}

function faultsOf(file: SurveyFile, tables: readonly OperatorTable[]): string[] {
  const names = tables.map(({ name }) => name);
  const ofOperators = tables.flatMap(({ name }, index) => {
    const hasMap = file.canton.every((canton) => keysFor(name, file, canton).coverage_map);
    const faults = [folderFault(name), hasMap ? null : `${name} has no coverage_map. Add it.`];
    return faults.flatMap((fault) => (fault === null ? [] : `operator[${index + 1}]: ${fault}`));
  });
  const ofCantons = file.canton.flatMap((canton, index) => {
    const [place, own] = [`canton[${index + 1}].`, canton.operator ?? []];
    const strangers = own.filter(({ name }) => !names.includes(name));
    return [
      ...faultsOfTables(place, canton, own, '[[canton.operator]]'),
      ...strangers.map(({ name }) => `${place}operator: ${name} is not surveyed. Use one of: ${names.join(', ')}.`),
    ];
  });
  return [...faultsOfTables('', file, tables, '[[operator]]'), ...ofOperators, ...ofCantons];
}

/** Their names, once the tables have been found to agree. */
export function operatorsOf(path: string, file: SurveyFile): string[] {
  const { operator } = file;
  if (typeof operator === 'string') {
    const index = file.canton.findIndex((canton) => canton.operator);
    if (index < 0) return [operator];
    throw new InputError(
      `${path}: canton[${index + 1}].operator: the survey has one operator. Write these keys in the canton's own table.`,
    );
  }
  const faults = faultsOf(file, operator);
  if (faults.length > 0) throw new InputError(faults.map((fault) => `${path}: ${fault}`).join('\n'));
  return operator.map(({ name }) => name);
}

/** What the tables say of one operator in one canton. */
export function keysFor(operator: string, file: SurveyFile, canton: CantonTable): OwnKeys {
  const among = (tables: SurveyFile['operator'] = []): OwnKeys | undefined =>
    typeof tables === 'string' ? undefined : tables.find(({ name }) => name === operator);
  return { ...among(file.operator), ...among(canton.operator) };
}
