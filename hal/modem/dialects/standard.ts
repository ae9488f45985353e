import { addRow, emptyReport, index, row, RXLEV, type CellReport, type Rat, type Scale } from '../cells.ts';
import { ALL_RATS, STANDARD, type Dialect } from '../dialect.ts';
import { bodies, splitFields } from '../fields.ts';

const anonymous = { plmn: null, channel: null, id: null };
const CSQ: Scale = (printed) => (printed >= 0 && printed <= 31 ? 2 * printed - 113 : NaN);

/** The field of +CESQ that holds each technology's level. */
const CESQ: readonly (readonly [Rat, number, Scale])[] = [
  ['gsm', 0, RXLEV],
  ['umts', 2, index(-121, 96)],
  ['lte', 5, index(-141, 97)],
];

/** `+CESQ: 99,99,255,255,23,47` or `+CSQ: 19,99`. Neither names a network, and both stay valid with no service. */
function parseCells(lines: readonly string[]): CellReport {
  const report = emptyReport();
  for (const fields of bodies(lines, '+CESQ').map(splitFields)) {
    if (fields.length < 6) addRow(report, 'serving', 'malformed');
    else for (const [rat, at, scale] of CESQ) addRow(report, 'serving', row(fields[at], scale, { rat, ...anonymous }));
  }
  if (report.serving) return report;
  // +CSQ is the carrier's whole power, which is the beacon's level on GSM only. The driver drops it elsewhere.
  for (const [rssi, errorRate] of bodies(lines, '+CSQ').map(splitFields)) {
    addRow(report, 'serving', errorRate === undefined ? 'malformed' : row(rssi, CSQ, { rat: 'gsm', ...anonymous }));
  }
  return report;
}

/** Plain 3GPP TS 27.007, for any modem that no other dialect knows. */
export const standard: Dialect = {
  ...STANDARD,
  name: '3gpp',
  models: /^/,
  capabilities: { rats: ALL_RATS, threshold: [], dialBlocks: true, staleWithoutService: true },
  setup: [],
  ratLock: { query: 'AT+WS46?', set: 'AT+WS46=', values: { gsm: '12', umts: '22', lte: '28' } },
  pinAttempts: ['AT+CPINR="SIM PIN"'],
  cellCommands: [{ text: 'AT+CESQ' }, { text: 'AT+CSQ' }],
  parseCells,
};
