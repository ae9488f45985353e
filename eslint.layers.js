// Which folder may import which. ESLint's own no-restricted-imports sees neither `import()` nor where a path leads.
import { dirname, join, relative } from 'node:path';

const VAN_PACKAGES = [
  'commander',
  'fastest-levenshtein',
  'level',
  'mqtt',
  'node-cron',
  'onoff',
  'pino',
  'serialport',
  'smol-toml',
  'ws',
  'zod',
];
const VAN = ['hal/', 'config/', 'agent/', 'node:', ...VAN_PACKAGES];

const RECORDS = ['agent/protocol/', 'agent/messages/'];
const OFFICE_BASE = ['office/lists.ts', 'office/point.ts'];
const OFFICE_TOOLS = [...OFFICE_BASE, 'config/', 'hal/clock.ts', 'hal/errors.ts', 'node:', 'any package'];
/** From the bottom up. Each may import those before it. */
const OFFICE_STACK = [
  'geo',
  'drawing',
  'roads',
  'results',
  'seals',
  'database',
  'survey',
  'report',
  'plan',
  'campaign',
  'prepare',
  'dossier',
  'map',
  'backend',
  'fleet',
  'enrol',
].map((name) => `office/${name}/`);

/** The first entry whose folder holds a file applies to it. `types` is for `import type`, and `later` for `import()`. */
const LAYERS = [
  { folder: 'hal/', may: ['hal/', 'node:', ...VAN_PACKAGES] },
  { folder: 'config/', may: ['config/', 'node:', ...VAN_PACKAGES], types: ['hal/'] },
  // These three are pure: no I/O.
  {
    folder: 'agent/protocol/',
    may: ['agent/protocol/', 'config/operators.ts', 'hal/gps/geodesy.ts', 'node:crypto', 'zod'],
    types: ['config/', 'hal/'],
  },
  { folder: 'agent/messages/', may: [...RECORDS, 'config/settings.ts', 'zod'] },
  { folder: 'office/results/', may: ['office/results/', ...OFFICE_BASE, 'agent/protocol/'] },
  { folder: 'agent/', may: VAN },
  // These two know nothing of the decision.
  { folder: 'office/geo/', may: ['office/geo/', ...OFFICE_TOOLS] },
  { folder: 'office/drawing/', may: ['office/geo/', 'office/drawing/', ...OFFICE_TOOLS] },
  ...OFFICE_STACK.map((folder, at) => ({
    folder,
    may: [...OFFICE_STACK.slice(0, at + 1), ...RECORDS, ...OFFICE_TOOLS],
  })),
  { folder: 'office/', may: ['office/results/', 'office/protocol.ts', ...OFFICE_BASE, ...RECORDS] },
  // Every command loads these, so they load the office only once an office command runs.
  ...['scripts/cantonnier.ts', 'scripts/cli.ts', 'scripts/output.ts', 'scripts/commands/', 'scripts/unit/'].map(
    (folder) => ({
      folder,
      may: [...VAN, 'scripts/output.ts', 'scripts/commands/', 'scripts/unit/'],
      types: ['office/', 'scripts/'],
      later: ['office/', 'scripts/'],
    }),
  ),
];

export const layers = {
  create(context) {
    const file = relative(import.meta.dirname, context.filename);
    const layer = LAYERS.find(({ folder }) => file.startsWith(folder));
    const check = (node) => {
      const source = node.source?.value ?? node.source?.quasis?.[0].value.cooked;
      if (!layer || typeof source !== 'string') return;
      const target = source.startsWith('.') ? join(dirname(file), source) : source;
      const isType = node.type === 'TSImportType' || (node.importKind ?? node.exportKind) === 'type';
      const further = node.type === 'ImportExpression' ? layer.later : isType ? layer.types : undefined;
      const allows = (name) => (name === 'any package' ? !source.startsWith('.') : target.startsWith(name));
      if ([...layer.may, ...(further ?? [])].some(allows)) return;
      context.report({ node, message: `${layer.folder} may not import ${target}. See docs/architecture.md.` });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      TSImportType: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};
