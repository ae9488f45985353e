// comparaison.xlsx. Each row is about one operator or one pair, so that a spreadsheet can sort and filter them.
import type { Duel, Standing } from '../results/comparison.ts';
import { COMPARISON_METHOD, duelText, MAP_VERDICTS, reservesOn, standingText } from './comparison-words.ts';
import type { ComparedCanton, ComparedPlace } from './comparison-words.ts';
import { operatorName } from './french.ts';
import type { CantonResults } from './results.ts';
import { sheetOf, type Column, type Sheet } from './sheet.ts';

interface Where {
  readonly canton: ComparedCanton;
  /** Null for the canton as a whole. */
  readonly commune: ComparedPlace | null;
  readonly standing: Standing;
}
type OfOperator = Where & Standing['operators'][number];

const text = <Row>(header: string, width: number, of: Column<Row>['of']): Column<Row> => ({
  header,
  type: 'text',
  width,
  of,
});
const rate = <Row>(header: string, of: Column<Row>['of']): Column<Row> => ({
  header,
  type: 'rate',
  width: header.length + 2,
  of,
});

const CANTON: Column<Where>[] = [
  text('Code du canton', 16, ({ canton }) => canton.code),
  text('Canton', 24, ({ canton }) => canton.name),
];
const COMMUNE: Column<Where>[] = [
  text('Code de la commune', 21, ({ commune }) => commune?.code || null),
  text('Commune', 28, ({ commune }) => commune?.name ?? 'Tout le canton'),
];
const RATES: Column<OfOperator>[] = [
  text('Opérateur', 18, ({ operator }) => operatorName(operator)),
  { header: 'Mesures', type: 'number', width: 10, of: ({ n }) => n },
  rate('Accessibilité sur les routes (%)', ({ interval }) => interval?.rate ?? null),
  rate('Borne basse (%)', ({ interval }) => interval?.low ?? null),
  rate('Borne haute (%)', ({ interval }) => interval?.high ?? null),
];
const OF_REPORT: Column<{ readonly results: CantonResults | undefined }>[] = [
  rate('Couverture sur les routes (%)', ({ results }) => results?.coverage.canton.interval?.rate ?? null),
  rate('Couverture, borne basse (%)', ({ results }) => results?.coverage.canton.interval?.low ?? null),
  rate('Couverture, borne haute (%)', ({ results }) => results?.coverage.canton.interval?.high ?? null),
  text('Contrôle de sa carte', 21, ({ results }) => (results ? MAP_VERDICTS[results.verdict] : null)),
  text('Réserves', 70, ({ results }) => (results && reservesOn(results).join(' ; ')) || null),
];
const FINDINGS: Column<Where>[] = [
  text('Conclusion', 80, ({ standing }) => standingText(standing)),
  text('Réserves sur les données fournies', 80, ({ canton, commune }) =>
    commune ? null : canton.doubts.join(' ') || null,
  ),
];
const GAPS: Column<Duel>[] = [
  text('Opérateur A', 18, ({ operators }) => operatorName(operators[0])),
  text('Opérateur B', 18, ({ operators }) => operatorName(operators[1])),
  rate('Route comparée (km)', ({ sharedKm }) => sharedKm),
  rate('Écart A − B (points)', ({ gap }) => gap?.points ?? null),
  rate('Borne basse (points)', ({ gap }) => gap?.low ?? null),
  rate('Borne haute (points)', ({ gap }) => gap?.high ?? null),
  text('Conclusion', 22, duelText),
];

export function comparisonSheets(cantons: readonly ComparedCanton[]): Sheet[] {
  const places = cantons.flatMap((canton): Where[] => [
    { canton, commune: null, standing: canton.standing },
    ...canton.communes.map((commune) => ({ canton, commune, standing: commune.standing })),
  ]);
  const rates = places.flatMap((where) =>
    where.standing.operators.map((own, index) => ({ ...where, ...own, results: where.canton.results[index] })),
  );
  const gaps = places.flatMap((where) => where.standing.duels.map((duel) => ({ ...where, ...duel })));
  const sentences = COMPARISON_METHOD.flatMap(([topic, words]) => words.split(/(?<=\.) /).map((one) => [topic, one]));
  return [
    sheetOf('Conclusions', [...CANTON, ...COMMUNE, ...FINDINGS], places),
    sheetOf<(typeof rates)[number]>(
      'Cantons',
      [...CANTON, ...RATES, ...OF_REPORT],
      rates.filter(({ commune }) => !commune),
    ),
    sheetOf<OfOperator>(
      'Communes',
      [...CANTON, ...COMMUNE, ...RATES],
      rates.filter(({ commune }) => commune),
    ),
    sheetOf<Where & Duel>('Écarts', [...CANTON, ...COMMUNE, ...GAPS], gaps),
    {
      name: 'Méthode',
      columns: [
        { header: 'Sujet', type: 'text', width: 20 },
        { header: 'Explication', type: 'text', width: 160 },
      ],
      rows: sentences,
    },
  ];
}
