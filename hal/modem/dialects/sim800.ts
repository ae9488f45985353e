import { accessMinOf, addRow, cellIdOf, channelOf, emptyReport, index, row } from '../cells.ts';
import type { CellReport, Row, Scale } from '../cells.ts';
import { STANDARD, type Dialect } from '../dialect.ts';
import { bodies, plmnOf, splitFields } from '../fields.ts';

// Two published rows show rxl beside dBm, 113 apart, and rxl goes past 63.
const SIM800_SCALE = index(-113, 93);
// The SIM900's manual gives no scale: this is the standard one.
const SIM900_SCALE = index(-110, 90);

/** With its first comma lost, a row has as many fields as another layout. */
const startsWithChannel = ([arfcn = '']: string[]): boolean => /^\d{1,4}$/.test(arfcn);

/** Mode 3, serving or neighbour: mcc,mnc,lac,cellid,bsic,rxl. */
function shortRow([mcc, mnc, lac, cell, , level]: string[], scale: Scale): Row {
  const plmn = plmnOf(mcc, mnc);
  if (plmn === null && Number(level) === 0) return 'unmeasured';
  return row(level, scale, { rat: 'gsm', plmn, channel: null, id: cellIdOf(lac, cell) });
}

/** arfcn,rxl,rxq,mcc,mnc,bsic,cellid,rla,txp,lac,TA, and in mode 4 dbm,c1,c2 and the call's fields. */
function servingRow(fields: string[], scale: Scale): Row {
  const isExtended = fields.length >= 20 && fields[11]?.startsWith('-');
  if (!(fields.length === 11 || isExtended) || !startsWithChannel(fields)) return 'malformed';
  const [arfcn, level, , mcc, mnc, , cell, ...rest] = fields;
  // Early SIM900 firmware has lac,rla,txp where the others have rla,txp,lac.
  const [rla, lac] = rest[0]?.length === 4 ? [rest[1], rest[0]] : [rest[0], rest[2]];
  const plmn = plmnOf(mcc, mnc);
  if (plmn === null && Number(level) === 0) return 'unmeasured';
  const id = cellIdOf(lac, cell);
  return row(level, scale, { rat: 'gsm', plmn, channel: channelOf(arfcn), id, accessMinDbm: accessMinOf(rla) });
}

/** arfcn,rxl,bsic,[cellid,]mcc,mnc,lac, and in mode 4 c1,c2. Early SIM900 firmware: arfcn,rxl,bsic,lac. */
function neighbourRow(fields: string[], scale: Scale): Row {
  if (![4, 6, 7, 8, 9].includes(fields.length) || !startsWithChannel(fields)) return 'malformed';
  const [arfcn, level, , ...rest] = fields;
  const cell = fields.length % 2 ? rest.shift() : undefined;
  const [mcc, mnc, lac] = rest;
  const plmn = plmnOf(mcc, mnc);
  if (plmn === null && Number(level) === 0) return 'unmeasured';
  return row(level, scale, { rat: 'gsm', plmn, channel: channelOf(arfcn), id: cellIdOf(lac, cell) });
}

/** Only a dedicated channel has a timing advance, but the SIM900 prints 0 for none where the SIM800 prints 255. */
function radioOf(serving: string[], zeroMeansIdle: boolean): CellReport['radio'] {
  const [timingAdvance, trafficChannel] = [Number(serving[10]), serving[14]];
  if (trafficChannel !== undefined) return trafficChannel === 'x' ? 'idle' : 'dedicated';
  if (timingAdvance === 255) return 'idle';
  return timingAdvance > 0 || (timingAdvance === 0 && !zeroMeansIdle) ? 'dedicated' : 'unknown';
}

/** `+CENG: 0,"0081,55,00,460,00,31,f9a1,08,05,1816,255"` is the serving cell, and rows 1 to 6 its neighbours. */
function parseCells(lines: readonly string[], scale: Scale): CellReport {
  const report = emptyReport();
  let isShort = false;
  for (const body of bodies(lines, '+CENG')) {
    if (/^\d, ?\d$/.test(body)) continue;
    const [, position, quoted] = /^(\d+), ?"(.*)"$/.exec(body) ?? [];
    const fields = splitFields(quoted ?? '');
    if (position === '0') {
      isShort = fields.length === 6;
      report.neighbours = [];
      addRow(report, 'serving', isShort ? shortRow(fields, scale) : servingRow(fields, scale));
      if (report.serving) report.radio = radioOf(fields, scale === SIM900_SCALE);
    } else if (report.radio !== 'dedicated') {
      // In a call, the manual says, all neighbour fields are invalid.
      addRow(report, 'neighbour', isShort ? shortRow(fields, scale) : neighbourRow(fields, scale));
    }
  }
  return report;
}

export const sim800: Dialect = {
  ...STANDARD,
  name: 'sim800',
  models: /SIM8[06]\d/i,
  capabilities: {
    rats: ['gsm'],
    threshold: ['gsm'],
    dialBlocks: false,
    staleWithoutService: false,
  },
  setup: [['AT+CENG=4,1', 'AT+CENG=1,1'], 'AT+CLCC=1', 'AT+CEER=1'],
  pinAttempts: ['AT+SPIC'],
  hangUp: ['ATH', 'AT+CHUP'],
  replyTimes: { ...STANDARD.replyTimes, selectMs: 120_000 },
  causes: { ...STANDARD.causes, numbered: [[/^Cause: ?(\d+)$/, 'call']] },
  cellCommands: [{ text: 'AT+CENG?', neighbours: ['gsm'] }],
  parseCells: (lines) => parseCells(lines, SIM800_SCALE),
};

export const sim900: Dialect = {
  ...sim800,
  name: 'sim900',
  models: /SIM9[06]\d/i,
  setup: ['AT+CENG=1,1', 'AT+CLCC=1', 'AT+CEER=1'],
  parseCells: (lines) => parseCells(lines, SIM900_SCALE),
};
