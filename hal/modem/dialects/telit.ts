import type { CallNotice } from '../call-lines.ts';
import { addRow, cellIdOf, channelOf, DBM, emptyReport, marginOf, row, type CellReport, type Row } from '../cells.ts';
import { ALL_RATS, STANDARD, type Dialect } from '../dialect.ts';
import { bodies, namedFields, plmnOf, splitFields } from '../fields.ts';
import { standard } from './standard.ts';

const MM_IDLE = '19';

/** #RFSTS names no technology: the place of the IMSI, its first quoted field after the network, tells it. */
function addStatus(report: CellReport, body: string): void {
  const fields = splitFields(body);
  const imsiAt = body.split(',').findIndex((field, at) => at > 0 && field.startsWith('"'));
  const [mcc, mnc] = fields[0]?.split(' ') ?? [];
  const cell = (area: string | undefined): { plmn: string | null; channel: number | null; id: string | null } => ({
    plmn: plmnOf(mcc, mnc),
    channel: channelOf(fields[1]),
    id: cellIdOf(area, fields[imsiAt - 1]),
  });
  // An LTE line that has lost a comma is as long as a GSM one, but has no area code in its fourth field.
  if (imsiAt === 10 && /^\w+$/.test(fields[3] ?? ''))
    addRow(report, 'serving', row(fields[2], DBM, { rat: 'gsm', ...cell(fields[3]) }));
  else if (imsiAt === 11) addRow(report, 'serving', row(fields[2], DBM, { rat: 'lte', ...cell(fields[5]) }));
  else if (imsiAt === 15) addRow(report, 'serving', row(fields[4], DBM, { rat: 'umts', ...cell(fields[6]) }));
  else return addRow(report, 'serving', 'malformed');
  report.service = fields[imsiAt + 2] === '0' ? 'none' : 'registered';
  if (imsiAt === 10) report.radio = fields[6] === MM_IDLE ? 'idle' : 'dedicated';
}

/** `S 70 55FA 1D23 736 -83dbm 19 33 1 0 I WIND`. No row has a network code. */
function tableRow(body: string): Row {
  const [, lac, cell, arfcn, dbm, c1] = /^\w+ +\w+ +(\w+) +(\w+) +(\d+) +(-?\d+) ?dbm +(-?\d+)/i.exec(body) ?? [];
  const identity = { plmn: null, channel: channelOf(arfcn), id: cellIdOf(lac, cell) };
  return row(dbm, DBM, { rat: 'gsm', ...identity, marginDb: marginOf(c1) });
}

/** `I TIM PSC:49 RSCP:-102 LAC:EF8D Id:52D2388 EcIo:-2.5 UARFCN:10638 PWR:-97 dbm` */
function namedRow(body: string): Row {
  const { RSRP, RSCP, PWR, EARFCN, UARFCN, ARFCN, TAC, LAC, ID } = namedFields(body);
  const identity = { plmn: null, channel: channelOf(EARFCN ?? UARFCN ?? ARFCN), id: cellIdOf(TAC ?? LAC, ID) };
  if (RSRP !== undefined) return row(RSRP, DBM, { rat: 'lte', ...identity });
  if (RSCP !== undefined) return row(RSCP, DBM, { rat: 'umts', ...identity });
  return ARFCN === undefined ? 'malformed' : row(PWR, DBM, { rat: 'gsm', ...identity });
}

function parseCells(lines: readonly string[]): CellReport {
  const report = emptyReport();
  for (const body of bodies(lines, '#MONI')) {
    if (body.startsWith('Cell ')) continue;
    const cell = /^(S|N\d) /.test(body) ? tableRow(body) : namedRow(body);
    // Only the serving row starts with the operator's name. In a UMTS call it holds fillers.
    const isServing = !/^(N\d |\w+:)/.test(body);
    if (isServing && body.includes('RSCP:255')) report.radio = 'dedicated';
    addRow(report, isServing ? 'serving' : 'neighbour', cell);
  }
  const monitored = report.serving;
  for (const body of bodies(lines, '#RFSTS')) addStatus(report, body);
  // C1 goes with the level on its own row, and #RFSTS adds the network code.
  if (monitored && monitored.id === report.serving?.id) report.serving = { ...monitored, plmn: report.serving.plmn };
  return report;
}

const DIAL_WORDS = new Map<string, CallNotice>([
  ['DIALING', 'dialing'],
  ['RINGING', 'alerting'],
  ['CONNECTED', 'active'],
  ['RELEASED', 'ended'],
  ['DISCONNECTED', 'ended'],
]);

export const telit: Dialect = {
  ...STANDARD,
  name: 'telit',
  models: /telit|(?<![A-Z])([GHLU]E9\d\d|G[ELM]86\d|UL865)/i,
  capabilities: {
    rats: ALL_RATS,
    threshold: ['gsm'],
    dialBlocks: true,
    staleWithoutService: true,
  },
  // ATD blocks in every mode. Mode 2 at least prints the progress meanwhile.
  setup: ['AT#DIALMODE=2', 'AT#MONI=7'],
  ratLock: standard.ratLock,
  pinAttempts: ['AT#PCT'],
  iccid: 'AT#CCID',
  restart: 'AT#REBOOT',
  cellCommands: [{ text: 'AT#MONI', okAfterError: true, neighbours: ['umts'] }, { text: 'AT#RFSTS' }],
  parseCells,
  parseCallNotice: (line) => DIAL_WORDS.get(line) ?? null,
};
