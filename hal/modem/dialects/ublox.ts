import type { CallNotice } from '../call-lines.ts';
import { addRow, cellIdOf, channelOf, emptyReport, index, marginOf, row, RXLEV } from '../cells.ts';
import type { CellReport, Row, Scale } from '../cells.ts';
import { ALL_RATS, STANDARD, type Dialect } from '../dialect.ts';
import { bodies, namedFields, plmnOf, splitFields } from '../fields.ts';

// The LARA-R6 prints dBm on firmware 00B and an index on 01B.
const RSRP: Scale = (printed) => (printed < 0 ? printed : index(-141, 97)(printed));

/** After `+UCGED: 2`, a line from the technology to mcc,mnc, and a line for the cell. */
function shortReportRow(network: string[], fields: string[]): Row {
  const plmn = plmnOf(network.at(-2), network.at(-1));
  const channel = channelOf(fields[0]);
  if (network[0] === '2' && fields.length >= 12) {
    const [, , cell, , lac, , level, , c1] = fields;
    return row(level, RXLEV, { rat: 'gsm', plmn, channel, id: cellIdOf(lac, cell), marginDb: marginOf(c1) });
  }
  if (network[0] === '4' && fields.length >= 24) {
    return row(fields[10], RSRP, { rat: 'lte', plmn, channel, id: cellIdOf(fields[4], fields[5]) });
  }
  // No published reply shows the UMTS line, so that level is left to +CESQ.
  return /^[013]$/.test(network[0] ?? '') ? 'unmeasured' : 'malformed';
}

/** +CGED=5: a heading for each cell, then `MCC:222, MNC: 1, LAC:d5bd, CI:5265, Arfcn:01004, RxLev:030` over any lines. */
function addEnvironment(report: CellReport, text: string): void {
  for (const block of text.split(/(?=Service Cell:|Neighbour Cell \d+:)/).slice(1)) {
    const { MCC, MNC, LAC, CI, ARFCN, RXLEV: level, ARFCN_DED } = namedFields(block.replace(/^[^:]*:/, ''));
    const cell = row(level, RXLEV, {
      rat: 'gsm',
      plmn: plmnOf(MCC, MNC),
      channel: channelOf(ARFCN),
      id: cellIdOf(LAC, CI),
    });
    if (block.startsWith('Neighbour')) {
      addRow(report, 'neighbour', cell);
    } else {
      if (!report.serving) addRow(report, 'serving', cell);
      if (ARFCN_DED) report.radio = ARFCN_DED === 'INVALID_ARFCN' ? 'idle' : 'dedicated';
    }
  }
}

function parseCells(lines: readonly string[]): CellReport {
  const report = emptyReport();
  const at = lines.findIndex((line) => line.startsWith('+UCGED:'));
  const [network, cell] = at < 0 ? [] : lines.slice(at + 1, at + 3).map(splitFields);
  if (network && cell) addRow(report, 'serving', shortReportRow(network, cell));
  addEnvironment(report, lines.join(' '));
  return report;
}

// The vendor's example shows 4 for an outgoing call that rings, and its table 3: for 4, the list of calls decides.
const STATES: Readonly<Record<string, CallNotice>> = { 2: 'dialing', 3: 'alerting', 7: 'active', 6: 'ended' };

function parseCallNotice(line: string): CallNotice | null {
  const [, state] = bodies([line], '+UCALLSTAT').flatMap(splitFields);
  return state === undefined ? null : (STATES[state] ?? 'changed');
}

export const ublox: Dialect = {
  ...STANDARD,
  name: 'ublox',
  models: /u-?blox|(SARA|LARA|LISA|TOBY|LEON)-/i,
  capabilities: {
    rats: ALL_RATS,
    threshold: ['gsm'],
    dialBlocks: false,
    staleWithoutService: false,
  },
  setup: ['AT+UCALLSTAT=1', 'AT+UCGED=2'],
  ratLock: { query: 'AT+URAT?', set: 'AT+URAT=', values: { gsm: '0', umts: '2', lte: '3' }, radioOff: true },
  // One has been seen to take over 4 minutes.
  replyTimes: { ...STANDARD.replyTimes, selectMs: 280_000 },
  // `"CC setup error",17,"User busy"`
  causes: {
    ...STANDARD.causes,
    numbered: [
      [/^"CC [^"]*", ?(\d+)/, 'call'],
      [/^"E?MM [^"]*", ?(\d+)/, 'mobility'],
    ],
  },
  pinAttempts: ['AT+UPINCNT'],
  restart: 'AT+CFUN=16',
  cellCommands: [
    { text: 'AT+UCGED?', bare: true },
    { text: 'AT+CGED=5', bare: true, neighbours: ['gsm'] },
  ],
  parseCells,
  parseCallNotice,
};
