// The columns that annex 2 (2.2, 3.3) and annex 3 (2) prescribe.
import { localMs } from '../../agent/protocol/hours.ts';
import { rxLev, type Sample } from '../results/attempt.ts';
import type { Rates } from '../results/checks.ts';
import { ZONES } from '../results/rates.ts';
import type { CantonResults } from './results.ts';
import { dayCell, sheetOf, type Column, type Sheet } from './sheet.ts';

function callColumns(successHeader: string): Column<Sample>[] {
  return [
    { header: 'Date', type: 'date', width: 12, of: ({ timeMs }) => localMs(timeMs) },
    { header: 'Heure', type: 'time', width: 10, of: ({ timeMs }) => localMs(timeMs) },
    { header: 'X (Lambert II étendu)', type: 'number', width: 22, of: ({ x }) => Math.round(x) },
    { header: 'Y (Lambert II étendu)', type: 'number', width: 22, of: ({ y }) => Math.round(y) },
    { header: 'IMEI', type: 'text', width: 18, of: ({ imei }) => imei },
    { header: 'Zone réputée couverte', type: 'number', width: 23, of: ({ covered }) => Number(covered) },
    { header: successHeader, type: 'number', width: 22, of: ({ outcome }) => Number(outcome === 'success') },
  ];
}

/** Ours: RxLev exists on GSM only. The other technologies are in dBm: the headers then say so, and a last column says which is which. */
function levelColumns(calls: readonly Sample[]): Column<Sample>[] {
  const level = ({ rat }: Sample, dbm: number | null): number | null => {
    if (dbm === null || rat === null) return null;
    return rat === 'gsm' ? rxLev(dbm) : dbm;
  };
  const hasDbm = calls.some(({ rat }) => rat !== null && rat !== 'gsm');
  const column = (name: string, width: number, dbmOf: (call: Sample) => number | null): Column<Sample> => ({
    header: hasDbm ? `${name} (indice 0 à 63 en GSM, dBm en UMTS et LTE)` : name,
    type: 'number',
    width: hasDbm ? 30 : width,
    of: (call) => level(call, dbmOf(call)),
  });
  const columns = [
    column('RxLev', 9, ({ levelDbm }) => levelDbm),
    column('RxLev_Access_Min', 20, ({ accessMinDbm }) => accessMinDbm),
  ];
  if (hasDbm) {
    columns.push({ header: 'Technologie', type: 'text', width: 13, of: ({ rat }) => rat?.toUpperCase() ?? null });
  }
  return columns;
}

export function accessibilitySheet(samples: readonly Sample[]): Sheet {
  return sheetOf('Accessibilité', callColumns('Accessibilité'), samples);
}

export function measurementsSheet(samples: readonly Sample[]): Sheet {
  return sheetOf('Mesures', [...callColumns('Accessibilité'), ...levelColumns(samples)], samples);
}

export function calibrationSheet(calls: readonly Sample[]): Sheet {
  return sheetOf('Étalonnage', [...callColumns('Maintenue une minute'), ...levelColumns(calls)], calls);
}

export type SynthesisRow = Pick<CantonResults, 'code' | 'name' | 'firstDay' | 'contractor'> & {
  readonly [Kind in keyof Rates]: Record<(typeof ZONES)[number], { rate: number | null; precision: number | null }>;
};

const ZONE_WORDS = {
  canton: 'du canton',
  covered: 'en zone réputée couverte',
  uncovered: 'en zone réputée non couverte',
};
const RATE_WORDS = [
  ['accessibility', "taux d'accessibilité"],
  ['coverage', 'taux de couverture'],
] as const;

export function synthesisSheet(cantons: readonly SynthesisRow[]): Sheet {
  const rates = ZONES.flatMap((zone) =>
    RATE_WORDS.flatMap(([kind, words]): Column<SynthesisRow>[] => {
      const what = `${words} ${ZONE_WORDS[zone]} (%)`;
      return [
        { header: `T${what.slice(1)}`, type: 'rate', width: 20, of: (row) => row[kind][zone].rate },
        { header: `Précision du ${what}`, type: 'rate', width: 20, of: (row) => row[kind][zone].precision },
      ];
    }),
  );
  return sheetOf<SynthesisRow>(
    'Synthèse',
    [
      { header: 'Code INSEE du canton', type: 'text', width: 12, of: ({ code }) => code },
      { header: 'Nom du canton', type: 'text', width: 28, of: ({ name }) => name },
      // Ours: its first day, which is the one that fixes the map to be judged.
      { header: "Date de l'enquête", type: 'date', width: 12, of: ({ firstDay }) => dayCell(firstDay) },
      { header: 'Prestataire', type: 'text', width: 24, of: ({ contractor }) => contractor },
      ...rates,
    ],
    cantons,
  );
}
