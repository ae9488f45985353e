import { addRow, cellIdOf, channelOf, DBM, emptyReport, index, marginOf, row, TENTHS, UNSIGNED } from '../cells.ts';
import type { CellReport, Row, Scale } from '../cells.ts';
import { RADIO_LAYER } from '../causes/wordings.ts';
import { ALL_RATS, NO_GSM, STANDARD, type Dialect } from '../dialect.ts';
import { bodies, namedFields, plmnOf, splitFields } from '../fields.ts';
import { switchedOn } from '../volte.ts';

// The SIM7600 prints RSRP in tenths and the SIM7000 in whole dBm. Their ranges do not meet.
const SIM7600_RSRP: Scale = (printed) => (printed < -200 ? printed / 10 : printed);
const A76XX_RSRP = index(-140, 97);

/**
 * GSM,Online,460-00,0x182d,12401,27 EGSM 900,-64,2110,42-42
 * WCDMA,Online,208-01,0x2905,23481260,WCDMA 900,505,3000,0,20.0,107,65532,11,500
 * LTE,Online,208-01,0x0262,11174659,41,EUTRAN-BAND20,6400,3,3,-160,-1157,-826,9
 */
function servingRow(fields: string[], rsrpScale: Scale): Row {
  const [system = '', , network = '', area, cell] = fields;
  const [mcc, mnc] = network.split('-');
  const identity = { plmn: plmnOf(mcc, mnc), id: cellIdOf(area, cell, 10) };
  if (system.startsWith('GSM') && fields.length === 9) {
    const channel = channelOf(fields[5]?.split(' ')[0]);
    return row(fields[6], DBM, { rat: 'gsm', ...identity, channel, marginDb: marginOf(fields[8]?.split('-')[0]) });
  }
  if (system.startsWith('WCDMA') && fields.length === 14) {
    const channel = channelOf(fields[7]);
    return row(fields[10], UNSIGNED, { rat: 'umts', ...identity, channel, marginDb: marginOf(fields[12]) });
  }
  if (system.startsWith('LTE') && fields.length >= 14) {
    return row(fields[11], rsrpScale, { rat: 'lte', ...identity, channel: channelOf(fields[7]) });
  }
  return system.startsWith('NR5G') ? 'unmeasured' : 'malformed';
}

/** `[NCELL1],ARFCN: 1,MCC: 404,MNC: 70,LAC: 660,ID: 1161,BSIC: 2,RXLev: -80dBm,C1: 20,C2: 20`, all in decimal. */
function infoRow(body: string): Row {
  const { ARFCN, UARFCN, MCC, MNC, LAC, ID, RXLEV, RSCP, C1 } = namedFields(body);
  const identity = { plmn: plmnOf(MCC, MNC), id: cellIdOf(Number(LAC).toString(16), ID, 10) };
  return UARFCN === undefined
    ? row(RXLEV, DBM, { rat: 'gsm', ...identity, channel: channelOf(ARFCN), marginDb: marginOf(C1) })
    : row(RSCP, UNSIGNED, { rat: 'umts', ...identity, channel: channelOf(UARFCN) });
}

/** +CMGRMI=4. The intra-frequency cells come after a row that gives their channel, and have no network code. */
function addLteRows(report: CellReport, rows: string[][]): void {
  let channel: number | null = null;
  for (const [label = '', ...fields] of rows) {
    if (label === 'Serving_Cell' && !report.serving) {
      const [earfcn, mcc, mnc, tac, , cell] = fields;
      const identity = { plmn: plmnOf(mcc, mnc), id: cellIdOf(Number(tac).toString(16), cell, 10) };
      addRow(report, 'serving', row(fields[12], TENTHS, { rat: 'lte', ...identity, channel: channelOf(earfcn) }));
    } else if (label === 'LTE_Intra') {
      channel = channelOf(fields[1]);
    } else if (label.startsWith('LTE_Intra_Cell') || label === '') {
      const cell = { rat: 'lte', plmn: null, id: null, channel } as const;
      addRow(report, 'neighbour', fields.length === 5 ? row(fields[2], TENTHS, cell) : 'malformed');
    }
  }
}

function parseCells(lines: readonly string[], rsrpScale: Scale): CellReport {
  const report = emptyReport();
  for (const fields of bodies(lines, '+CPSI').map(splitFields)) {
    // "Online" describes the radio, not the registration.
    if (fields[0] === 'NO SERVICE') return { ...report, service: 'none' };
    if (fields[0]?.endsWith('-LIMITED')) report.service = 'limited';
    addRow(report, 'serving', servingRow(fields, rsrpScale));
  }
  for (const body of bodies(lines, '+CCINFO')) {
    if (/^\[NCELL/i.test(body)) addRow(report, 'neighbour', infoRow(body));
    else if (/^\[SCELL/i.test(body) && !report.serving) addRow(report, 'serving', infoRow(body));
  }
  addLteRows(report, bodies(lines, '+CMGRMI').map(splitFields));
  return report;
}

export const sim7600: Dialect = {
  ...STANDARD,
  name: 'sim7600',
  models: /SIM(7[01569]|53)\d\d/i,
  capabilities: {
    rats: ALL_RATS,
    threshold: ['gsm', 'umts'],
    dialBlocks: false,
    staleWithoutService: false,
  },
  // Without +CNLSA=1 a cell kept for emergency calls looks like any other.
  setup: ['AT+CLCC=1', 'AT+CNLSA=1', 'AT+CVALARM=1'],
  ratLock: { query: 'AT+CNMP?', set: 'AT+CNMP=', values: { auto: '2', gsm: '13', umts: '14', lte: '38' } },
  pinAttempts: ['AT+SPIC'],
  iccid: 'AT+CICCID',
  // Its manual gives no time for most questions, so they get that of the A76xx's.
  replyTimes: {
    usualMs: 9_000,
    longerMs: { 'AT+CLCC': 120_000, 'AT+CEER': 120_000 },
    hangUpMs: 120_000,
    selectMs: 180_000,
  },
  // In no manual, but seen on a SIM7600A-H.
  volte: { command: 'AT+VOLTESETTING?', parse: switchedOn(/: ?(\d)/, '1'), switchOn: 'AT+VOLTESETTING=1' },
  // The second 1 is standalone mode, which asks nothing of the network under audit.
  receiver: { query: 'AT+CGPS?', start: ['AT+CGPS=1,1'] },
  restart: 'AT+CRESET',
  // The last two are in no manual, and some firmware refuses them.
  cellCommands: [
    { text: 'AT+CPSI?' },
    { text: 'AT+CCINFO', neighbours: ['gsm', 'umts'] },
    { text: 'AT+CMGRMI=4', neighbours: ['lte'] },
  ],
  parseCells: (lines) => parseCells(lines, SIM7600_RSRP),
};

export const a76xx: Dialect = {
  ...sim7600,
  name: 'a76xx',
  models: /(?<![A-Z])A76\d\d/i,
  setup: ['AT+CLCC=1'],
  // Those that have one use other commands.
  receiver: undefined,
  // Its manual allows a hang-up 9 s, which is less than the network's own timers do.
  replyTimes: { ...STANDARD.replyTimes, usualMs: 9_000, selectMs: 60_000 },
  // `"22 Congestion"` and `"22 Number changed"`: only the words tell the table.
  causes: { worded: [...RADIO_LAYER, { words: /call barring|FDN blocked/i, blames: 'subscription' }] },
  volte: { command: 'AT*IMSRCFG="switch"', parse: switchedOn(/"(on|off)"/, 'on'), switchOn: 'AT*IMSRCFG="switch",on' },
  cellCommands: [{ text: 'AT+CPSI?' }],
  parseCells: (lines) => parseCells(lines, A76XX_RSRP),
};

/** SIMCom's 5G modules. They cannot leave out standalone alone, so `auto` is 3G and 4G. */
export const sim82xx: Dialect = {
  ...sim7600,
  name: 'sim82xx',
  models: /SIM8[23]\d\d/i,
  capabilities: { ...sim7600.capabilities, rats: NO_GSM, threshold: ['umts'] },
  setup: ['AT+CLCC=1'],
  ratLock: { query: 'AT+CNMP?', set: 'AT+CNMP=', values: { auto: '54', umts: '14', lte: '38' } },
  cellCommands: [{ text: 'AT+CPSI?' }],
};
