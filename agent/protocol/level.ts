import type { Cell, CellReport } from '../../hal/modem/cells.ts';
import type { Rat } from './record.ts';

/** The fields of a record that come from a level read (3.1.1 a). */
export interface Level {
  readonly rat: Rat | null;
  readonly plmn: string | null;
  readonly levelDbm: number | null;
  readonly accessMinDbm: number | null;
  readonly accessMinSource?: 'reported' | 'derived';
  readonly cell?: string | null;
  readonly channel?: number | null;
}

export const NO_LEVEL: Level = { rat: null, plmn: null, levelDbm: null, accessMinDbm: null };

/** What the networks can broadcast. The derivation reads 1 dB low on some modems, hence the slack below. */
const THRESHOLD_RANGE_DBM = { gsm: [-110, -47], umts: [-119, -25], lte: [-140, -44] } as const;
const DERIVATION_SLACK_DB = 2;

function threshold(serving: Cell, radio: CellReport['radio']): Pick<Level, 'accessMinDbm' | 'accessMinSource'> {
  const { rat, levelDbm, accessMinDbm = null, marginDb = null } = serving;
  if (accessMinDbm !== null) return { accessMinDbm, accessMinSource: 'reported' };
  // C1 and Srxlev are figures of idle mode, which a call leaves stale.
  if (marginDb === null || radio === 'dedicated') return { accessMinDbm: null };
  const [least, most] = THRESHOLD_RANGE_DBM[rat];
  // LTE broadcasts its threshold in steps of 2 dB.
  const derivedDbm = rat === 'lte' ? Math.floor((levelDbm - marginDb) / 2) * 2 : Math.round(levelDbm - marginDb);
  if (derivedDbm < least - DERIVATION_SLACK_DB || derivedDbm > most) return { accessMinDbm: null };
  return { accessMinDbm: Math.max(least, derivedDbm), accessMinSource: 'derived' };
}

/** The operator's strongest beacon, serving or neighbour, and the serving cell's access threshold. */
export function strongestLevel(report: CellReport, plmns: readonly string[], served: boolean): Level {
  const { serving, neighbours } = report;
  // The further codes are other operators' sites, which are this one's only where they let it in.
  const ownCodes = served ? plmns : plmns.slice(0, 1);
  const isOwn = (cell: Cell): boolean => cell.plmn !== null && ownCodes.includes(cell.plmn);
  const ownServing = serving && isOwn(serving) ? serving : null;
  // UMTS and LTE name no network for neighbours, but an operator has its frequency to itself.
  const sharesFrequency = (cell: Cell): boolean =>
    cell.plmn === null && cell.rat !== 'gsm' && cell.channel !== null && cell.channel === ownServing?.channel;

  const own = [
    ...(ownServing ? [ownServing] : []),
    ...neighbours.filter((cell) => isOwn(cell) || sharesFrequency(cell)),
  ];
  const [best] = own.filter((cell) => cell.rat === own[0]?.rat).sort((a, b) => b.levelDbm - a.levelDbm);
  if (!best) return NO_LEVEL;
  return {
    rat: best.rat,
    plmn: best.plmn ?? ownServing?.plmn ?? null,
    levelDbm: best.levelDbm,
    ...(ownServing ? threshold(ownServing, report.radio) : { accessMinDbm: null }),
    cell: best.id,
    channel: best.channel,
  };
}
