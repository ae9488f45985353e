export interface Operator {
  readonly name: string;
  /** Its own code first, then the codes under which it serves its customers elsewhere. */
  readonly plmns: readonly string[];
}

// On the shared rural 2G sites one operator carries the others' customers, under the host's "zone blanche" code.
const SHARED_RURAL = ['20802', '20813', '20888'];

export const OPERATORS: Readonly<Record<string, Operator>> = {
  orange: { name: 'Orange', plmns: ['20801', ...SHARED_RURAL] },
  sfr: { name: 'SFR', plmns: ['20810', ...SHARED_RURAL] },
  bouygues: { name: 'Bouygues Telecom', plmns: ['20820', ...SHARED_RURAL] },
  // Free has no 2G of its own and roams on Orange's 2G and 3G, which its published map includes.
  free: { name: 'Free Mobile', plmns: ['20815', '20816', '20801', ...SHARED_RURAL] },
};

const ALIASES = new Map([
  ['orange france', 'orange'],
  ['bouygues telecom', 'bouygues'],
  ['bouygues télécom', 'bouygues'],
  ['free mobile', 'free'],
]);

/** The spelling that records use for an operator's name as a person types it. */
export function operatorKey(name: string): string {
  const key = name.normalize('NFC').trim().toLowerCase().replace(/\s+/g, ' ');
  return ALIASES.get(key) ?? key;
}

export function knownOperator(key: string): Operator | undefined {
  return Object.hasOwn(OPERATORS, key) ? OPERATORS[key] : undefined;
}
