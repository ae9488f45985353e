import { CHECK_NAMES, type CheckName } from '../results/checks.ts';
import type { Bin } from '../results/curve.ts';
import { groupBy } from '../lists.ts';
import { REACH_M } from '../results/spread.ts';
import { ZONES, type Rate } from '../results/rates.ts';
import { markup, type Markup } from '../drawing/markup.ts';
import { binInterval } from './curve-chart.ts';
import * as fr from './french.ts';
import { table } from './page-parts.ts';
import type { CantonResults } from './results.ts';

const ZONE_NAMES = {
  canton: 'Tout le canton',
  covered: 'Réputée couverte',
  uncovered: 'Réputée non couverte',
} as const;

function rateCells({ rate, precision, interval }: Rate): Markup {
  if (rate === null || precision === null || !interval) return markup`<td>—</td><td>—</td>`;
  return markup`<td>${fr.percent(rate)} <small>± ${fr.number(precision, 1)}</small></td>
<td>${fr.percent(interval.rate)} <small>(${fr.number(interval.low, 1)}–${fr.number(interval.high, 1)})</small></td>`;
}

export function ratesTable({ accessibility, coverage }: CantonResults): Markup {
  const rows = ZONES.map(
    (zone) => markup`<tr class="${zone === 'covered' ? 'decisive' : zone}"><th scope="row">${ZONE_NAMES[zone]}</th>
<td>${fr.number(accessibility[zone].n)}</td>${rateCells(accessibility[zone])}${rateCells(coverage[zone])}</tr>`,
  );
  const both = markup`<th scope="col">aux points mesurés</th><th scope="col">sur toutes les routes</th>`;
  return markup`<table class="rates"><thead>
<tr><th scope="col" rowspan="2">Zone</th><th scope="col" rowspan="2">Mesures</th>
<th scope="colgroup" colspan="2">Taux d’accessibilité</th><th scope="colgroup" colspan="2">Taux de couverture</th></tr>
<tr>${both}${both}</tr></thead><tbody>${rows}</tbody></table>\n`;
}

function binRow(bin: Bin): Markup {
  const interval = binInterval(bin).map((end) => fr.number(100 * end));
  return markup`<tr><th scope="row">${fr.levels(bin)}</th><td>${bin.n1}</td><td>${bin.n2}</td>
<td>${fr.percent((100 * bin.n2) / bin.n1, 0)}</td><td>${interval.join(' à ')} %</td></tr>`;
}

/** The page sets them in two columns, so a lone technology's is given in halves. */
export function binTables(curve: readonly Bin[]): Markup[] {
  const technologies = [...groupBy(curve, ({ rat }) => rat)];
  return technologies.flatMap(([rat, bins]) => {
    const half = technologies.length === 1 && bins.length > 5 ? Math.ceil(bins.length / 2) : bins.length;
    const headers = [`${rat.toUpperCase()} (dBm)`, 'N1', 'N2', 'N2/N1', 'Intervalle'];
    return [bins.slice(0, half), bins.slice(half)]
      .filter((part) => part.length > 0)
      .map((part) => table(rat, headers, part.map(binRow)));
  });
}

interface CheckWords {
  readonly what: string;
  readonly limit: (limit: number) => string;
  readonly found: (value: number, limit: number) => string;
}

const inPoints = { limit: (limit: number) => `moins de ${limit} %`, found: (value: number) => `${fr.cut(value, 2)} %` };

const CHECK_WORDS: Readonly<Record<CheckName, CheckWords>> = {
  samples: {
    what: 'Nombre de mesures (2.1.4)',
    limit: (limit) => `${limit} au moins`,
    found: (value) => fr.number(value),
  },
  distance: {
    what: 'Distance mesurée (2.1.4)',
    limit: (limit) => `${fr.exact(limit)} km au moins`,
    found: (value) => `${fr.cut(value, 1)} km`,
  },
  'town-halls': {
    what: 'Passage devant les mairies (2.1.4)',
    limit: () => 'une par commune',
    found: (value, limit) => `${value} sur ${limit}`,
  },
  spread: {
    what: `Zone couverte (ses routes, si elles sont connues) à moins de ${REACH_M / 1000} km d’une mesure (2.1.4)`,
    limit: (limit) => `${fr.exact(limit)} % au moins`,
    found: (value) => `${fr.cut(value, 1)} %`,
  },
  unmeasured: { what: 'Part du trajet restée sans mesure', ...inPoints },
  precision: { what: 'Précision la moins bonne, canton et zone couverte (2.2, 3.3)', ...inPoints },
  calibration: { what: 'Impact de l’étalonnage (3.2.1)', ...inPoints },
};

export function checksTable({ checks }: CantonResults): Markup {
  const rows = CHECK_NAMES.map((name) => {
    const [{ pass, value, limit }, words] = [checks[name], CHECK_WORDS[name]];
    return markup`<tr><th scope="row">${words.what}</th><td>${words.limit(limit)}</td>
<td>${value === null ? 'non évaluable' : words.found(value, limit)}</td>
<td class="${pass ? 'pass' : 'fail'}">${pass ? 'Satisfait' : 'Non satisfait'}</td></tr>`;
  });
  return table('checks', ['Contrôle (annexe 2)', 'Exigence', 'Constat', 'Résultat'], rows);
}
