// What the report says of the seals.
import { localDay } from '../../agent/protocol/hours.ts';
import type { Break } from '../seals/chain.ts';
import type { Evidence } from '../seals/evidence.ts';
import type { SealFault } from '../seals/findings.ts';
import { isMissing, recordsIn, type SealSummary } from '../seals/summary.ts';
import { faultText, placeFault, type PlacedFault } from '../seals/words.ts';
import { plural, some } from './english.ts';
import * as fr from './french.ts';

export interface SealWarning {
  readonly kind: 'altered' | 'removed' | 'missing-earlier';
  readonly count: number;
  readonly first: PlacedFault;
}

export function sealWarnings(evidence: Evidence): SealWarning[] {
  const { faults } = evidence.findings;
  const warning = (kind: SealWarning['kind'], isOfKind: (fault: SealFault) => boolean): SealWarning[] => {
    const own = faults.filter(isOfKind);
    return own[0] ? [{ kind, count: recordsIn(own), first: placeFault(evidence, own[0]) }] : [];
  };
  return [
    ...warning('altered', (fault) => !isMissing(fault)),
    ...warning('removed', ({ kind }) => kind === 'missing'),
    ...warning('missing-earlier', ({ kind }) => kind === 'missing-earlier'),
  ];
}

function firstInFrench({ kind, stream, from, to, unit, time }: PlacedFault): string {
  const records = from === to ? `n° ${from}` : `${kind === 'altered-within' ? 'l’un des ' : ''}n° ${from} à ${to}`;
  const day =
    time === null
      ? ''
      : `, ${kind.startsWith('missing') ? 'à partir du' : 'le'} ${fr.date(localDay(Date.parse(time)))}`;
  return `${records} de la série ${stream}${unit === null ? '' : `, dispositif ${unit}`}${day}`;
}

export function sealWords({ kind, count, first }: SealWarning): { english: string; french: string; isGrave: boolean } {
  const english = `${plural(count, 'record')} ${kind === 'altered' ? 'altered' : 'missing'}, by the seals. The first is ${faultText(first)}.`;
  const french = {
    altered: `${fr.count(count, 'enregistrement(s) modifié(s) ou ajouté(s)')} après scellement par le dispositif. Les taux sont calculés sur les données telles que fournies.`,
    removed: `${fr.count(count, 'enregistrement(s) scellé(s) absent(s)')} des données fournies, sans perte déclarée par le dispositif ni effacement tracé.`,
    'missing-earlier': `${fr.count(count, 'enregistrement(s) scellé(s) absent(s)')} avant le premier appel fourni d’un dispositif, comme dans un export limité à une période.`,
  }[kind];
  return { english, french: `${french} Premier cas : ${firstInFrench(first)}.`, isGrave: kind !== 'missing-earlier' };
}

/** For the head of the report. */
export function sealedInFrench({ samples, sealed, absent }: SealSummary): string {
  const erased = absent.erased > 0 ? ` ; ${fr.count(absent.erased, 'enregistrement(s) effacé(s)')} de la base` : '';
  return `${sealed === 0 ? 'aucune' : fr.number(sealed)} sur ${fr.number(samples)}${erased}`;
}

function breakInFrench({ after, before }: Break): string {
  return fr.dates({ firstDay: localDay(Date.parse(after)), lastDay: localDay(Date.parse(before)) });
}

/** The paragraphs of the report's section, after its list of keys. */
export function sealNotes({ samples, sealed, altered, missing, breaks, absent, isPartial }: SealSummary): string[] {
  const absences = [
    [absent.lost, 'déclaré(s) perdu(s) sous l’une de ces clés'],
    [absent.pruned, 'purgé(s) du dispositif après leur envoi'],
    [absent.erased, 'effacé(s) de la base par son responsable, toutes périodes confondues'],
  ] as const;
  const known = absences.flatMap(([records, why]) =>
    records > 0 ? fr.count(records, `enregistrement(s) ${why}`) : [],
  );
  const faults =
    altered + missing > 0
      ? `D’après les scellés : ${fr.count(altered, 'enregistrement(s) modifié(s)')} et ${fr.count(missing, 'manquant(s)')}.`
      : 'Les scellés ne révèlent aucune modification ni aucun retrait inexpliqué.';
  return [
    ...(sealed > 0 || altered + missing > 0 ? [faults] : []),
    ...(sealed > 0 && isPartial
      ? ['Ce contrôle porte sur les seules séries d’enregistrements qui passent par les cantons du département.']
      : []),
    ...(breaks.length > 0
      ? [
          `La chaîne des scellés s’interrompt ${some(breaks.map(breakInFrench))} : des séries entières peuvent y manquer.`,
        ]
      : []),
    ...(known.length > 0 ? [`Absents pour une raison connue : ${known.join(', ')}.`] : []),
    ...(sealed < samples
      ? [
          `${fr.count(samples - sealed, 'mesure(s) sans scellé valide')} : rien n’atteste qu’elles sont intactes. C’est le cas de celles d’un dispositif de version 0.1, ` +
            'du dernier quart d’heure d’un dispositif qui n’a pas redémarré, et de tout lot scellé dont un enregistrement manque ou diffère.',
        ]
      : []),
    ...(sealed > 0
      ? [
          'Un scellé montre que rien n’a été modifié ni retiré sans la clé du dispositif. Il n’engage pas celui qui détient cette clé, ne montre pas ce qui précède le premier appel fourni ni ce qui suit le dernier, et ne dit rien de l’antenne.',
        ]
      : []),
  ];
}
