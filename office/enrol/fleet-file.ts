import { existsSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import * as z from 'zod';
import { BROKER_PORTS } from '../../config/broker.ts';
import { InputError } from '../../config/input-error.ts';
import { knownOperator, operatorKey, OPERATORS } from '../../config/operators.ts';
import { loadToml, suggest, table } from '../../config/toml.ts';
import { phoneNumber } from '../../config/unit-schema.ts';
import { save } from './files.ts';

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** Null unless it is HOST, HOST:PORT, or either after mqtts://. The next port must exist too: it is the office's. */
function parseAddress(typed: string): Address | null {
  const bare = typed.trim().replace(/^mqtts:\/\/|\/$/gi, '');
  // A scheme that URL knows, so that it folds the case and encodes the accents of a name.
  const text = `https://${isIP(bare) === 6 ? `[${bare}]` : bare}`;
  if (/[/@?#\\]/.test(bare) || !URL.canParse(text)) return null;
  const host = new URL(text).hostname.replace(/^\[|\]$|\.$/g, '');
  // URL reads 010 as octal, and fills in an address that is too short.
  if (isIP(host) === 4 && bare.replace(/:\d+$/, '') !== host) return null;
  const port = Number((isIP(bare) ? null : /:(\d+)$/.exec(bare))?.[1] ?? BROKER_PORTS.mqtts);
  return (isIP(host) || /^[\w-]+(\.[\w-]+)*$/.test(host)) && port > 0 && port < 65_535 ? { host, port } : null;
}

export const formatAddress = ({ host, port }: Address): string => `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;

const address = z.string().transform((typed, context) => {
  const parsed = parseAddress(typed);
  if (parsed) return parsed;
  context.addIssue(
    'is not a host. Write the name that the vans will use, as "broker.example.org" or "broker.example.org:8883".',
  );
  return z.NEVER;
});

const operator = z
  .string()
  .transform(operatorKey)
  .refine((key) => knownOperator(key) !== undefined, {
    error: ({ input }) => `"${String(input)}" is not known. ${suggest(String(input), Object.keys(OPERATORS))}`,
  });

const number = phoneNumber.transform((parsed) => parsed.number);

/** What a unit measures. The fleet's file has the defaults, which a unit's flags override. */
const measuring = { operator: operator.optional(), ring_number: number.optional(), answer_number: number.optional() };
export const measuringSchema = table(measuring);
export type Measuring = z.output<typeof measuringSchema>;

export const fleetSchema = table({ broker: address, other_names: z.array(address).default([]), ...measuring });
export type Fleet = z.output<typeof fleetSchema>;

/** Checks flags by the schema of the keys that have their names. */
export function parseFlags<Schema extends z.ZodType>(schema: Schema, values: z.input<Schema>): z.output<Schema> {
  const result = schema.safeParse(values);
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) => `--${String(path[0]).replace('_', '-')}: ${message}`);
  throw new InputError(faults.join('\n'));
}

export const hostsOfFleet = ({ broker, other_names }: Fleet): string[] => [
  ...new Set([broker, ...other_names].map(({ host }) => host)),
];

/** A line of TOML, which is a comment with an example where there is no value. */
export const tomlLine = (key: string, value: unknown, example = ''): string =>
  value === undefined ? `# ${key} = "${example}"` : `${key} = ${JSON.stringify(value)}`;

export const numberLines = ({ ring_number, answer_number }: Measuring): string =>
  [
    '# A fixed line that rings and never answers. Nothing is measured without it.',
    tomlLine('ring_number', ring_number, '+33199001234'),
    '# A fixed line that answers and holds. Without it there are no calibration calls.',
    tomlLine('answer_number', answer_number, '+33199005678'),
  ].join('\n');

const pathOf = (folder: string): string => join(folder, 'fleet.toml');

export const holdsFleet = (folder: string): boolean => existsSync(pathOf(folder));

export function readFleet(folder: string): Fleet {
  if (holdsFleet(folder)) return loadToml(pathOf(folder), fleetSchema);
  throw new InputError(`${folder}: holds no fleet.toml. Check --dir, or begin with "cantonnier enrol init".`);
}

export function saveFleet(folder: string, fleet: Fleet): void {
  save(
    pathOf(folder),
    `# The broker, and any other names for its certificate. After a change of name, run "cantonnier enrol renew".
${tomlLine('broker', formatAddress(fleet.broker))}
${tomlLine('other_names', hostsOfFleet(fleet).slice(1))}

# The rest is what "cantonnier enrol add" writes in a new unit.toml, unless its flags say otherwise.
${tomlLine('operator', fleet.operator, 'orange')}
${numberLines(fleet)}
`,
  );
}
