import type { CallNotice } from '../call-lines.ts';
import { accessMinOf, addRow, cellIdOf, channelOf, DBM, emptyReport, marginOf, row, TENTHS } from '../cells.ts';
import type { CellReport, Rat, Row } from '../cells.ts';
import { ALL_RATS, NO_GSM, STANDARD, type Dialect } from '../dialect.ts';
import { bodies, plmnOf, splitFields, within } from '../fields.ts';
import type { Volte } from '../volte.ts';

const STATES: Readonly<Record<string, Pick<CellReport, 'service' | 'radio'>>> = {
  SEARCH: { service: 'none', radio: 'unknown' },
  // Camped for emergency calls, with levels as good as any.
  LIMSRV: { service: 'limited', radio: 'idle' },
  NOCONN: { service: 'registered', radio: 'idle' },
  CONNECT: { service: 'registered', radio: 'dedicated' },
};

function servingRow([system, ...fields]: string[]): Row {
  if (system === 'GSM' && fields.length >= 24) {
    const [mcc, mnc, lac, cell, , arfcn, , dbm, , rla, , c1] = fields;
    const identity = { plmn: plmnOf(mcc, mnc), channel: channelOf(arfcn), id: cellIdOf(lac, cell) };
    return row(dbm, DBM, { rat: 'gsm', ...identity, accessMinDbm: accessMinOf(rla), marginDb: marginOf(c1) });
  }
  if (system === 'WCDMA' && fields.length >= 14) {
    const [mcc, mnc, lac, cell, uarfcn, , , rscp] = fields;
    return row(rscp, DBM, { rat: 'umts', plmn: plmnOf(mcc, mnc), channel: channelOf(uarfcn), id: cellIdOf(lac, cell) });
  }
  if (system === 'LTE' && fields.length >= 15) {
    const [, mcc, mnc, cell, , earfcn, , , , tac, rsrp] = fields;
    const identity = { plmn: plmnOf(mcc, mnc), channel: channelOf(earfcn), id: cellIdOf(tac, cell) };
    // Later firmware puts CQI and transmit power before Srxlev, which stays last.
    return row(rsrp, DBM, { rat: 'lte', ...identity, marginDb: marginOf(fields.at(-1)) });
  }
  return system === 'NR5G-SA' ? 'unmeasured' : 'malformed';
}

const SYSTEMS: Readonly<Record<string, Rat>> = { GSM: 'gsm', WCDMA: 'umts', LTE: 'lte' };

/** A row of another technology than the serving cell's has another layout, and its level would not be used. */
function neighbourRow([system = '', ...fields]: string[], servingRat: Rat | undefined): Row {
  const rat = SYSTEMS[system];
  if (rat !== servingRat) return 'unmeasured';
  const anonymous = { plmn: null, id: null, channel: channelOf(fields[0]) };
  // RSRQ comes before RSRP here, unlike in the serving row.
  if (rat === 'lte' && fields.length >= 10) {
    const [, pci, rsrq, rsrp = ''] = fields;
    const isInPlace = within(pci, 0, 503) !== null && within(rsrq, -40, 3) !== null;
    return isInPlace || rsrp === '-' ? row(rsrp, DBM, { rat, ...anonymous }) : 'malformed';
  }
  if (rat === 'umts' && fields.length === 8) return row(fields[3], TENTHS, { rat, ...anonymous });
  if (rat !== 'gsm' || fields.length !== 11) return 'malformed';
  const [mcc, mnc, lac, cell, , arfcn, dbm] = fields;
  return row(dbm, DBM, { rat, plmn: plmnOf(mcc, mnc), channel: channelOf(arfcn), id: cellIdOf(lac, cell) });
}

function parseCells(lines: readonly string[]): CellReport {
  const report = emptyReport();
  let servingRat: Rat | undefined;
  for (const [kind = '', ...fields] of bodies(lines, '+QENG').map(splitFields)) {
    if (kind === 'servingcell') {
      const [state = '', ...cell] = fields;
      Object.assign(report, STATES[state]);
      if (report.service === 'none') return report;
      // With a 5G carrier beside the LTE one, the state stands alone, and each cell has a line of its own.
      if (cell.length === 0 && state in STATES) continue;
      addRow(report, 'serving', servingRow(cell));
      servingRat = SYSTEMS[cell[0] ?? ''];
    } else if (kind === 'LTE') {
      addRow(report, 'serving', servingRow([kind, ...fields]));
      servingRat = 'lte';
    } else if (kind.startsWith('neighbourcell')) {
      // The serving technology's rows come first.
      servingRat ??= SYSTEMS[fields[0] ?? ''];
      addRow(report, 'neighbour', neighbourRow(fields, servingRat));
    } else if (kind !== 'NR5G-NSA') {
      report.droppedRows++;
    }
  }
  return report;
}

// Not the numbers of +CLCC: here 7 is alerting and 3 is connected.
const DSCI_STATES: Readonly<Record<string, CallNotice>> = { 2: 'dialing', 7: 'alerting', 3: 'active', 6: 'ended' };

/** `^DSCI: 1,0,7,0,10000,129,0` is id, direction, state, type. */
function parseCallNotice(line: string): CallNotice | null {
  const [, direction, state = '', type] = bodies([line], '^DSCI').flatMap(splitFields);
  return direction === '0' && type === '0' ? (DSCI_STATES[state] ?? 'changed') : null;
}

/** `+QCFG: "ims",1,0` is the setting, then whether it can be used. A setting of 0 leaves it to the operator's profile. */
function parseIms(line: string): Partial<Volte> {
  const [, setting, usable] = bodies([line], '+QCFG').flatMap(splitFields);
  return {
    enabled: setting === '1' ? true : setting === '2' ? false : null,
    registered: usable === undefined ? null : usable === '1',
  };
}

/** Quectel's LTE modules. */
export const ec25: Dialect = {
  ...STANDARD,
  name: 'ec25',
  models: /(?<![A-Z])(EC2[0-5]|EG2[15]|EG9[15]|E[GMP]0[56]|E[GM]1[28])/i,
  capabilities: {
    rats: ALL_RATS,
    threshold: ['gsm', 'lte'],
    dialBlocks: false,
    staleWithoutService: false,
  },
  setup: ['AT^DSCI=1'],
  ratLock: {
    query: 'AT+QCFG="nwscanmode"',
    set: 'AT+QCFG="nwscanmode",',
    values: { auto: '0', gsm: '1', umts: '2', lte: '3' },
  },
  pinAttempts: ['AT+QPINC="SC"'],
  iccid: 'AT+QCCID',
  // The modem keeps "outport", and programs that carry a call's sound over USB leave it at "none".
  receiver: { query: 'AT+QGPS?', start: ['AT+QGPSCFG="outport","usbnmea"', 'AT+QGPS=1'] },
  replyTimes: { ...STANDARD.replyTimes, hangUpMs: 90_000 },
  volte: { command: 'AT+QCFG="ims"', parse: parseIms, switchOn: 'AT+QCFG="ims",1' },
  cellCommands: [{ text: 'AT+QENG="servingcell"' }, { text: 'AT+QENG="neighbourcell"', neighbours: ALL_RATS }],
  parseCells,
  parseCallNotice,
};

const preference = (name: string): { query: string; set: string } => ({
  query: `AT+QNWPREFCFG="${name}"`,
  set: `AT+QNWPREFCFG="${name}",`,
});

/** Quectel's 5G modules. */
export const rm5xx: Dialect = {
  ...ec25,
  name: 'rm5xx',
  models: /(?<![A-Z])R[MG][25]\d\d/i,
  capabilities: { ...ec25.capabilities, rats: NO_GSM, threshold: ['lte'] },
  ratLock: { ...preference('mode_pref'), values: { auto: 'AUTO', umts: 'WCDMA', lte: 'LTE' } },
  offStandalone: { ...preference('nr5g_disable_mode'), value: '1' },
};
