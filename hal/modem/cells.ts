import { decimal, within } from './fields.ts';

export type Rat = 'gsm' | 'umts' | 'lte';

export interface Cell {
  readonly rat: Rat;
  /** Null where the modem has not decoded it, or does not say. */
  readonly plmn: string | null;
  /** The beacon's level: BCCH, RSCP or RSRP. */
  readonly levelDbm: number;
  readonly channel: number | null;
  /** Area code and cell identity, in hexadecimal. */
  readonly id: string | null;
  /** RxLev_Access_Min, where the modem reports it. */
  readonly accessMinDbm?: number | null;
  /** C1 or Srxlev: how far the level is above the access threshold. */
  readonly marginDb?: number | null;
}

export interface CellReport {
  /** `limited` is camped for emergency calls only. Many replies do not say. */
  service: 'registered' | 'limited' | 'none' | 'unknown';
  radio: 'idle' | 'dedicated' | 'unknown';
  serving: Cell | null;
  neighbours: Cell[];
  /** Rows that could not be parsed. */
  droppedRows: number;
}

export function emptyReport(): CellReport {
  return { service: 'unknown', radio: 'unknown', serving: null, neighbours: [], droppedRows: 0 };
}

/** A cell; `unmeasured` for an empty slot or a filler in place of the level; `malformed` for what cannot be read. */
export type Row = Cell | 'unmeasured' | 'malformed';

const LEVEL_RANGE_DBM: Readonly<Record<Rat, readonly [number, number]>> = {
  gsm: [-113, -20],
  umts: [-125, -20],
  lte: [-144, -30],
};
const FILLER = /^(|-+|x|f{2,}|99|255|65535|-?32768|-1920|-?0)$/i;

/** Turns the number that a modem prints into dBm. */
export type Scale = (printed: number) => number;
export const DBM: Scale = (printed) => printed;
export const TENTHS: Scale = (printed) => printed / 10;
export const UNSIGNED: Scale = (printed) => -Math.abs(printed);
/** An index from 0 to `top`, whose 0 stands for `zeroDbm`. */
export const index =
  (zeroDbm: number, top: number): Scale =>
  (printed) =>
    printed >= 0 && printed <= top ? printed + zeroDbm : NaN;
export const RXLEV = index(-110, 63);

/** The one place where a printed level becomes a value. */
export function row(level: string | undefined, scale: Scale, cell: Omit<Cell, 'levelDbm'>): Row {
  if (level === undefined) return 'malformed';
  const levelDbm = scale(decimal(level) ?? NaN);
  const [least, most] = LEVEL_RANGE_DBM[cell.rat];
  if (levelDbm >= least && levelDbm <= most) return { ...cell, levelDbm };
  return FILLER.test(level) ? 'unmeasured' : 'malformed';
}

export function addRow(report: CellReport, role: 'serving' | 'neighbour', parsed: Row): void {
  if (parsed === 'malformed') report.droppedRows++;
  else if (parsed === 'unmeasured') return;
  else if (role === 'serving') report.serving = parsed;
  else report.neighbours.push(parsed);
}

export const channelOf = (field: string | undefined): number | null => within(field, 0, 65534);

/** RxLev_Access_Min as its code from 0 to 63. */
export function accessMinOf(field: string | undefined): number | null {
  const code = within(field, 0, 63);
  return code === null ? null : code - 110;
}

/** C1 or Srxlev. At 0 or less modems clamp it, so nothing can be derived from it. */
export const marginOf = (field: string | undefined): number | null => within(field, 1, 98);

export function cellIdOf(area: string | undefined, cell: string | undefined, cellRadix: 10 | 16 = 16): string | null {
  const areaCode = parseInt(area ?? '', 16);
  const identity = parseInt(cell ?? '', cellRadix);
  if (!(areaCode > 0 && areaCode < 0xffff && identity > 0) || identity === 0xffff) return null;
  return `${areaCode.toString(16)}-${identity.toString(16)}`;
}
