import { accessMinOf, addRow, cellIdOf, channelOf, DBM, emptyReport, row, type CellReport } from '../cells.ts';
import { STANDARD, type Dialect } from '../dialect.ts';
import { bodies, plmnOf, splitFields } from '../fields.ts';

const SERVING_FIELDS = 18;
const NEIGHBOUR_FIELDS = 10;

/** mcc,mnc,lac,cellid,bcch,bsic,dbm,c1,c2,txp,rla,tch, and six more fields of the call. C1 is in quarters of a dB. */
function addServing(report: CellReport, fields: string[]): void {
  if (fields.length !== SERVING_FIELDS) return addRow(report, 'serving', 'malformed');
  const [mcc, mnc, lac, cell, bcch, , dbm, , , , rla, trafficChannel] = fields;
  const identity = { plmn: plmnOf(mcc, mnc), channel: channelOf(bcch), id: cellIdOf(lac, cell) };
  addRow(report, 'serving', row(dbm, DBM, { rat: 'gsm', ...identity, accessMinDbm: accessMinOf(rla) }));
  report.radio = trafficChannel === 'x' ? 'idle' : 'dedicated';
}

/** All on one line, in groups of n,bcch,dbm,bsic,c1,c2,mcc,mnc,lac,cellid. One lost comma would shift the rest. */
function addNeighbours(report: CellReport, fields: string[]): void {
  if (fields.length === 0 || fields.length % NEIGHBOUR_FIELDS) return addRow(report, 'neighbour', 'malformed');
  for (let at = 0; at < fields.length; at += NEIGHBOUR_FIELDS) {
    const [, bcch, dbm, , , , mcc, mnc, lac, cell] = fields.slice(at);
    const identity = { plmn: plmnOf(mcc, mnc), channel: channelOf(bcch), id: cellIdOf(lac, cell) };
    addRow(report, 'neighbour', row(dbm, DBM, { rat: 'gsm', ...identity }));
  }
}

function parseCells(lines: readonly string[]): CellReport {
  const report = emptyReport();
  for (const [kind, ...fields] of bodies(lines, '+QENG').map(splitFields)) {
    // The header, `+QENG: 1,1`, starts like the neighbours' line.
    if (fields.length === 1) continue;
    if (kind === '0') addServing(report, fields);
    else if (kind === '1' || kind === undefined) addNeighbours(report, fields);
  }
  return report;
}

/** Quectel's GSM modules. */
export const m95: Dialect = {
  ...STANDARD,
  name: 'm95',
  models: /(?<![A-Z])(M95|M66|MC60|M26|M35|M10)(?!\d)/i,
  capabilities: {
    rats: ['gsm'],
    threshold: ['gsm'],
    dialBlocks: false,
    staleWithoutService: false,
  },
  setup: ['AT+QENG=1,1', 'AT+QMOSTAT=1'],
  pinAttempts: ['AT+QTRPIN'],
  iccid: 'AT+QCCID',
  hangUp: ['ATH', 'AT+CHUP'],
  replyTimes: { ...STANDARD.replyTimes, hangUpMs: 90_000 },
  // `location,cause`. The other locations have numbers of Quectel's own.
  causes: { ...STANDARD.causes, numbered: [[/^1, ?(\d+)$/, 'call']] },
  cellCommands: [{ text: 'AT+QENG?', neighbours: ['gsm'] }],
  parseCells,
};
