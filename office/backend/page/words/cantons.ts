// The words for a canton's progress. The page and `cantonnier fleet` share them, so they use nothing of the browser or
// of Node. The French ones are the report's.
import type { CantonView, CheckName, CheckView } from '../../api.ts';
import type { Language } from '../../codes.ts';
import { frenchDate, inLanguage, type Pair } from './wording.ts';

export function figureText(language: Language, value: number, decimals = 0): string {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString(language === 'fr' ? 'fr-FR' : 'en-GB', digits);
}

/** Rounded down, so that a figure never reads as its limit before it has reached it. */
const cut = (language: Language, value: number, decimals = 0): string =>
  figureText(language, Math.floor(value * 10 ** decimals) / 10 ** decimals, decimals);

const outOf = (value: number, goal: number, unit = ''): Pair => [
  `${cut('en', value)} of ${figureText('en', goal)}${unit}`,
  `${cut('fr', value)} sur ${figureText('fr', goal)}${unit}`,
];

const share = ({ value }: CheckView, sign = ''): Pair =>
  value === null
    ? ['none yet', 'non évaluable']
    : [`${sign}${cut('en', value, 1)} %`, `${sign}${cut('fr', value, 1)} %`];

interface CheckRow {
  readonly title: Pair;
  /** Its value must stay under the limit, rather than reach it. */
  readonly isCeiling: boolean;
  readonly text: (check: CheckView, canton: CantonView) => Pair;
}

const CHECK_ROWS: Readonly<Record<CheckName, CheckRow>> = {
  samples: {
    title: ['Samples', 'Mesures'],
    isCeiling: false,
    text: ({ value }, { samplesNeeded }) => outOf(value ?? 0, samplesNeeded),
  },
  distance: {
    title: ['Distance', 'Distance mesurée'],
    isCeiling: false,
    text: ({ value, limit }) => outOf(value ?? 0, limit, ' km'),
  },
  'town-halls': {
    title: ['Town halls', 'Mairies'],
    isCeiling: false,
    text: ({ value, limit }) => (value === null ? ['not given', 'non fournies'] : outOf(value, limit)),
  },
  spread: {
    title: ['Spread', 'Répartition'],
    isCeiling: false,
    text: ({ value, limit }) => {
      if (value === null) return ['no zone', 'non évaluable'];
      const text = `${Math.floor(value)} % (min. ${limit})`;
      return [text, text.replace(/\.(?=\d)/, ',')];
    },
  },
  unmeasured: { title: ['Unmeasured', 'Trajet sans mesure'], isCeiling: true, text: (check) => share(check) },
  precision: { title: ['Precision', 'Précision'], isCeiling: true, text: (check) => share(check, '±') },
  calibration: {
    title: ['Calibration error', 'Étalonnage'],
    isCeiling: true,
    text: (check) => share(check),
  },
};

export interface CheckLine extends CheckView, Pick<CheckRow, 'isCeiling'> {
  readonly name: CheckName;
  readonly title: string;
  readonly text: string;
}

/** Those that the backend gives: `cantonnier fleet` may speak to an older one. */
export function checkLines(canton: CantonView, language: Language = 'en'): CheckLine[] {
  const given: Partial<CantonView['checks']> = canton.checks;
  return (Object.entries(CHECK_ROWS) as [CheckName, CheckRow][]).flatMap(([name, { title, isCeiling, text }]) => {
    const check = given[name];
    if (!check) return [];
    const words = { title: inLanguage(language, title), text: inLanguage(language, text(check, canton)) };
    return { ...check, name, isCeiling, ...words };
  });
}

/** What a reader should know before the figures. An older backend gives none of these fields. */
export function cantonNotes({ period, doubts = [], french }: Partial<CantonView>, language: Language = 'en'): string[] {
  const latest =
    period &&
    inLanguage(language, [
      `Following its latest survey, from ${period.from} to ${period.to}. Its report will need these as from and to.`,
      `Seule sa dernière enquête est suivie, du ${frenchDate(period.from)} au ${frenchDate(period.to)}. ` +
        'Son rapport demandera ces dates dans le fichier d’enquête (from et to).',
    ]);
  return [...(latest ? [latest] : []), ...(language === 'fr' && french ? french.doubts : doubts)];
}

export function cantonState({ complete, checks }: CantonView, language: Language = 'en'): string {
  if (complete) return inLanguage(language, ['Complete: the van may leave', 'Terminé : le véhicule peut partir']);
  return inLanguage(language, checks.samples.value ? ['In progress', 'En cours'] : ['Not begun', 'Non commencé']);
}

/** With its operator, where the survey has several. */
export function cantonName({ name, operator }: CantonView, all: readonly CantonView[]): string {
  return all.some((other) => other.operator !== operator) ? `${name}, ${operator}` : name;
}
