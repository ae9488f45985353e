import type { CallNotice } from '../call-lines.ts';
import { addRow, cellIdOf, channelOf, DBM, emptyReport, marginOf, row, RXLEV } from '../cells.ts';
import type { CellReport, Row } from '../cells.ts';
import { ALL_RATS, STANDARD, type Dialect } from '../dialect.ts';
import { bodies, plmnOf, splitFields, within } from '../fields.ts';

const SMONC_FIELDS = 9;

const thresholdOf = (field: string | undefined): number | null => within(field, -110, -47);

/** The state ends the line. Where it is none of the words, the line ends with the fields of a call. */
function stateOf(text: string): Pick<CellReport, 'service' | 'radio'> {
  if (/SEARCH|Searching/.test(text)) return { service: 'none', radio: 'unknown' };
  if (/(LIMSRV|Limited Service)$/.test(text)) return { service: 'limited', radio: 'idle' };
  if (/Cell Reselection$/.test(text)) return { service: 'unknown', radio: 'idle' };
  return { service: 'registered', radio: /(NOCONN|No connection)$/.test(text) ? 'idle' : 'dedicated' };
}

/** ^SMONI. In a call C1 is stale and the Srxlev slot holds the transmit power. */
function servingRow([system, ...fields]: string[], idle: boolean): Row {
  const channel = channelOf(fields[0]);
  const margin = (field: string | undefined): number | null => (idle ? marginOf(field) : null);
  if (system === '2G' && fields.length >= 12) {
    const [, dbm, mcc, mnc, lac, cell, c1] = fields;
    const accessMinDbm = idle && fields.length === 14 ? thresholdOf(fields[12]) : null;
    const identity = { plmn: plmnOf(mcc, mnc), channel, id: cellIdOf(lac, cell) };
    return row(dbm, DBM, { rat: 'gsm', ...identity, accessMinDbm, marginDb: margin(c1) });
  }
  if (system === '3G' && fields.length >= 11) {
    const [, , , rscp, mcc, mnc, lac, cell, , srxlev] = fields;
    const identity = { plmn: plmnOf(mcc, mnc), channel, id: cellIdOf(lac, cell) };
    return row(rscp, DBM, { rat: 'umts', ...identity, marginDb: margin(srxlev) });
  }
  if (system === '4G' && fields.length === 14) {
    const [mcc, mnc, tac, cell, , srxlev, rsrp] = fields.slice(5);
    const identity = { plmn: plmnOf(mcc, mnc), channel, id: cellIdOf(tac, cell) };
    return row(rsrp, DBM, { rat: 'lte', ...identity, marginDb: margin(srxlev) });
  }
  return 'malformed';
}

/** ^MONI: chann rs dBm MCC MNC LAC cell NCC BCC PWR RXLev C1 I state. RXLev is the access threshold, in dBm. */
function monitorRow(line: string): Row {
  // Old models join the country and network codes.
  const fields = line.replace(/^(\S+ +\S+ +\S+ +\d{3})(\d{2,3}) /, '$1 $2 ').split(/ +/);
  if (fields[12] !== 'I') return 'malformed';
  const [arfcn, , dbm, mcc, mnc, lac, cell, , , , threshold] = fields;
  const identity = { plmn: plmnOf(mcc, mnc), channel: channelOf(arfcn), id: cellIdOf(lac, cell) };
  return row(dbm, DBM, { rat: 'gsm', ...identity, accessMinDbm: thresholdOf(threshold) });
}

/** ^SMONC: groups of mcc,mnc,lac,cell,bsic,arfcn,rxlev,C1,C2 on one line, the serving cell first. */
function addCellList(report: CellReport, fields: string[]): void {
  if (fields.length === 0 || fields.length % SMONC_FIELDS) return addRow(report, 'neighbour', 'malformed');
  const { serving } = report;
  for (let at = 0; at < fields.length; at += SMONC_FIELDS) {
    const [mcc, mnc, lac, cell, , arfcn, level, c1] = fields.slice(at);
    const identity = { plmn: plmnOf(mcc, mnc), channel: channelOf(arfcn), id: cellIdOf(lac, cell) };
    if (identity.plmn === null && Number(level) === 0) continue;
    // ^SMONI has told more of that one.
    if (identity.channel === serving?.channel && identity.id === serving.id) continue;
    const heard = row(level, RXLEV, { rat: 'gsm', ...identity, marginDb: marginOf(c1) });
    addRow(report, at === 0 && !serving ? 'serving' : 'neighbour', heard);
  }
}

function parseCells(lines: readonly string[]): CellReport {
  const [modern] = bodies(lines, '^SMONI');
  const state = modern ?? lines.find((line) => /^(\d+ |Searching)/.test(line));
  const report = { ...emptyReport(), ...(state !== undefined && stateOf(state)) };
  if (report.service === 'none') return report;
  if (modern !== undefined) addRow(report, 'serving', servingRow(splitFields(modern), report.radio === 'idle'));
  else if (state !== undefined) addRow(report, 'serving', monitorRow(state));
  for (const body of bodies(lines, '^SMONC')) addCellList(report, splitFields(body));
  return report;
}

export const cinterion: Dialect = {
  ...STANDARD,
  name: 'cinterion',
  models: /cinterion|siemens|gemalto|thales|(?<![A-Z])(PLS\d|PHS8|ELS\d\d|EHS\d|BGS\d|[MT]C[3-7]5)/i,
  capabilities: {
    rats: ALL_RATS,
    threshold: ALL_RATS,
    dialBlocks: true,
    staleWithoutService: false,
  },
  setup: ['AT^SM20=0', 'AT^SLCC=1'],
  ratLock: { query: 'AT^SXRAT?', set: 'AT^SXRAT=', values: { gsm: '0', umts: '2', lte: '3' } },
  // `location,cause,supplementary cause`
  causes: {
    ...STANDARD.causes,
    numbered: [
      [/^8, ?(\d+)/, 'call'],
      [/^4, ?(\d+)/, 'mobility'],
    ],
  },
  pinAttempts: ['AT^SPIC'],
  iccid: 'AT^SCID',
  cellCommands: [{ text: 'AT^SMONI' }, { text: 'AT^MONI', bare: true }, { text: 'AT^SMONC', neighbours: ['gsm'] }],
  parseCells,
  parseCallNotice(line): CallNotice | null {
    const [body] = bodies([line], '^SLCC');
    if (body === undefined) return null;
    // The rows of +CLCC, pushed. While ATD blocks they are the only sign of ringing.
    const [, direction, state, mode] = splitFields(body);
    if (direction !== '0' || mode !== '0') return 'changed';
    return state === '3' ? 'alerting' : state === '0' ? 'active' : 'changed';
  },
};
