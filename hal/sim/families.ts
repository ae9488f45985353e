import type { Rat } from '../modem/cells.ts';
import type { Cause } from './baseband.ts';
import * as print from './cell-replies.ts';

export type Stage = 'dialing' | 'alerting' | 'active' | 'ended';

/** How one family of simulated modem speaks, with its quirks. */
export interface Family {
  readonly manufacturer: string;
  readonly model: string;
  readonly rats: readonly Rat[];
  readonly bootLines: readonly string[];
  /** Its own commands that set something, by name. It forgets them when it restarts. */
  readonly settings: readonly string[];
  readonly cells: Readonly<Record<string, print.CellPrinter>>;
  /** What it prints as a call moves on, once `switchedOnBy` has been set. */
  readonly progress?: { readonly switchedOnBy: string; lines(stage: Stage, number: string): string[] };
  readonly pinAttempts: readonly [command: string, reply: (left: number) => string];
  readonly ratLock?: { readonly name: string; readonly values: Readonly<Record<string, Rat | 'auto'>> };
  /** What follows `+CEER: `. */
  cause(cause: Cause, words: string): string;
  /** Its own question about VoLTE. Without one it knows +CIREG. */
  readonly volte?: readonly [command: string, reply: (hasVolte: boolean, isRegistered: boolean) => string];
  /** Settings that outlive a restart, with their values from the factory. */
  readonly saved?: Readonly<Record<string, string>>;
  /** The command of its GPS receiver, and what follows the state in the reply to its question. */
  readonly receiver?: { readonly name: string; readonly afterState: string } | undefined;
  /** It answers OK to ATH and keeps the call, until AT+CVHU=0. */
  readonly ignoresAth?: boolean;
  /** On LTE it lists its data bearer as an active, outgoing call. */
  readonly listsBearer?: boolean;
  /** ATD gives no result until the call gets this far, and any byte before then cancels the call. */
  readonly dialBlocksUntil?: Stage;
  /** It prints OK after an ERROR to its cell commands. */
  readonly okAfterError?: boolean;
}

const GSM: readonly Rat[] = ['gsm'];
const ALL: readonly Rat[] = ['lte', 'umts', 'gsm'];
const NO_GSM: readonly Rat[] = ['lte', 'umts'];
const WS46 = { name: '+WS46', values: { 25: 'auto', 12: 'gsm', 22: 'umts', 28: 'lte' } } as const;
const plainCells = { '+CESQ': print.cesq, '+CSQ': print.csq };

export const CLCC_STATE: Readonly<Record<Stage, number>> = { dialing: 2, alerting: 3, active: 0, ended: 6 };

const clccRow = (stage: Stage, number: string): string => `+CLCC: 1,0,${CLCC_STATE[stage]},0,0,"${number}",145,""`;
const words = (said: Partial<Record<Stage, string[]>>) => (stage: Stage) => said[stage] ?? [];

const sim800: Family = {
  manufacturer: 'SIMCOM_Ltd',
  model: 'SIMCOM_SIM800L',
  rats: GSM,
  bootLines: ['RDY', '+CFUN: 1', 'Call Ready', 'SMS Ready'],
  settings: ['+CENG', '+CLCC', '+CEER'],
  cells: { '+CENG?': print.ceng(-113, '255'), '+CSQ': print.csq },
  progress: { switchedOnBy: '+CLCC', lines: (stage, number) => [clccRow(stage, number)] },
  pinAttempts: ['+SPIC', (left) => `+SPIC: ${left},3,10,10`],
  cause: ({ table, code }) => `Cause:${table === 'call' ? code : 0}`,
};

const sim7600: Family = {
  manufacturer: 'SIMCOM INCORPORATED',
  model: 'SIMCOM_SIM7600E-H',
  rats: ALL,
  bootLines: ['RDY', 'SMS DONE', 'PB DONE'],
  settings: ['+CLCC', '+CNLSA', '+CVALARM'],
  cells: { ...plainCells, '+CPSI?': print.cpsi((dbm) => dbm * 10), '+CCINFO': print.ccinfo, '+CMGRMI=4': print.cmgrmi },
  progress: {
    switchedOnBy: '+CLCC',
    lines: (stage, number) => [
      ...words({ active: ['VOICE CALL: BEGIN'], ended: ['VOICE CALL: END'] })(stage),
      clccRow(stage, number),
    ],
  },
  pinAttempts: ['+SPIC', (left) => `+SPIC: ${left},10,3,10`],
  ratLock: { name: '+CNMP', values: { 2: 'auto', 13: 'gsm', 14: 'umts', 38: 'lte' } },
  cause: (_, said) => said,
  volte: ['+VOLTESETTING?', (hasVolte) => `+VOLTESETTING: ${Number(hasVolte)}`],
  receiver: { name: '+CGPS', afterState: ',1' },
  ignoresAth: true,
};

const ec25: Family = {
  manufacturer: 'Quectel',
  model: 'EC25',
  rats: ALL,
  bootLines: ['RDY', '+CFUN: 1', '+QIND: SMS DONE'],
  settings: ['^DSCI', '+QGPSCFG'],
  cells: { ...plainCells, '+QENG="servingcell"': print.ec25Serving, '+QENG="neighbourcell"': print.ec25Neighbours },
  progress: {
    switchedOnBy: '^DSCI',
    lines: (stage, number) => [
      `^DSCI: 1,0,${{ dialing: 2, alerting: 7, active: 3, ended: 6 }[stage]},0,${number},145,0`,
    ],
  },
  pinAttempts: ['+QPINC="SC"', (left) => `+QPINC: "SC",${left},10`],
  ratLock: { name: '+QCFG="nwscanmode"', values: { 0: 'auto', 1: 'gsm', 2: 'umts', 3: 'lte' } },
  cause: (_, said) => said,
  volte: ['+QCFG="ims"', (hasVolte, isRegistered) => `+QCFG: "ims",${Number(hasVolte)},${Number(isRegistered)}`],
  receiver: { name: '+QGPS', afterState: '' },
  listsBearer: true,
};

/** By the name of the dialect that should be detected. */
export const FAMILIES = {
  sim800,
  sim900: { ...sim800, model: 'SIMCOM_SIM900', cells: { '+CENG?': print.ceng(-110, '0') }, cause: (_, said) => said },
  sim7600,
  a76xx: {
    ...sim7600,
    model: 'A7670E-LASE',
    receiver: undefined,
    bootLines: ['*ATREADY: 1', 'SMS DONE', 'PB DONE'],
    settings: ['+CLCC'],
    cells: { ...plainCells, '+CPSI?': print.cpsi((dbm) => dbm + 140) },
    cause: ({ code }, said) => `"${code} ${said}"`,
    volte: ['*IMSRCFG="switch"', (hasVolte) => `*IMSRCFG: "switch","${hasVolte ? 'on' : 'off'}"`],
  },
  sim82xx: {
    ...sim7600,
    model: 'SIMCOM_SIM8262E-M2',
    rats: NO_GSM,
    settings: ['+CLCC'],
    cells: { '+CSQ': print.csq, '+CPSI?': print.cpsiWith5g },
    ratLock: { name: '+CNMP', values: { 2: 'auto', 54: 'auto', 14: 'umts', 38: 'lte' } },
  },
  m95: {
    manufacturer: 'Quectel_Ltd',
    model: 'Quectel_M95',
    rats: GSM,
    bootLines: ['RDY', '+CFUN: 1', 'Call Ready'],
    settings: ['+QENG', '+QMOSTAT'],
    cells: { '+QENG?': print.m95Qeng },
    progress: { switchedOnBy: '+QMOSTAT', lines: words({ alerting: ['MO RING'], active: ['MO CONNECTED'] }) },
    pinAttempts: ['+QTRPIN', (left) => `+QTRPIN: ${left},3,10,10`],
    cause: ({ table, code }) => (table === 'call' ? `1,${code}` : '0,0'),
  },
  ec25,
  rm5xx: {
    ...ec25,
    model: 'RM520N-GL',
    rats: NO_GSM,
    cells: {
      '+CSQ': print.csq,
      '+QENG="servingcell"': print.rm5xxServing,
      '+QENG="neighbourcell"': print.ec25Neighbours,
    },
    ratLock: { name: '+QNWPREFCFG="mode_pref"', values: { AUTO: 'auto', WCDMA: 'umts', LTE: 'lte' } },
    saved: { '+QNWPREFCFG="nr5g_disable_mode"': '0' },
  },
  ublox: {
    manufacturer: 'u-blox',
    model: 'LARA-R6801',
    rats: ALL,
    bootLines: [],
    settings: ['+UCALLSTAT', '+UCGED'],
    cells: { ...plainCells, '+UCGED?': print.ucged, '+CGED=5': print.cged },
    progress: {
      switchedOnBy: '+UCALLSTAT',
      lines: (stage) => [`+UCALLSTAT: 1,${{ dialing: 2, alerting: 4, active: 7, ended: 6 }[stage]}`],
    },
    pinAttempts: ['+UPINCNT', (left) => `+UPINCNT: ${left},3,10,10`],
    ratLock: { name: '+URAT', values: { '3,2,0': 'auto', 0: 'gsm', 2: 'umts', 3: 'lte' } },
    cause: ({ table, code }, said) => `"${table === 'call' ? 'CC release' : 'MM detach'}",${code},"${said}"`,
  },
  telit: {
    manufacturer: 'Telit',
    model: 'LE910C1-EU',
    rats: ALL,
    bootLines: [],
    settings: ['#DIALMODE', '#MONI'],
    cells: { ...plainCells, '#MONI': print.telitMoni, '#RFSTS': print.telitRfsts },
    progress: {
      switchedOnBy: '#DIALMODE',
      lines: words({
        dialing: ['DIALING'],
        alerting: ['RINGING'],
        active: ['CONNECTED'],
        ended: ['DISCONNECTED', 'RELEASED'],
      }),
    },
    pinAttempts: ['#PCT', (left) => `#PCT: ${left}`],
    ratLock: WS46,
    cause: (_, said) => said,
    dialBlocksUntil: 'active',
    okAfterError: true,
  },
  cinterion: {
    manufacturer: 'Cinterion',
    model: 'PLS8-E',
    rats: ALL,
    bootLines: ['^SYSSTART'],
    settings: ['^SLCC'],
    cells: { ...plainCells, '^SMONI': print.smoni, '^SMONC': print.smonc },
    progress: {
      switchedOnBy: '^SLCC',
      lines: (stage, number) =>
        stage === 'ended' ? ['^SLCC:'] : [`^SLCC: 1,0,${CLCC_STATE[stage]},0,0,1,"${number}",145`, '^SLCC:'],
    },
    pinAttempts: ['^SPIC', (left) => `^SPIC: ${left}`],
    ratLock: { name: '^SXRAT', values: { 6: 'auto', 0: 'gsm', 2: 'umts', 3: 'lte' } },
    cause: ({ table, code }) => `${table === 'call' ? 8 : 4},${code},0`,
    dialBlocksUntil: 'active',
  },
  '3gpp': {
    manufacturer: 'Example Radio',
    model: 'XR-1',
    rats: ALL,
    bootLines: [],
    settings: [],
    cells: plainCells,
    pinAttempts: ['+CPINR="SIM PIN"', (left) => `+CPINR: SIM PIN,${left},3`],
    ratLock: WS46,
    cause: (_, said) => said,
  },
} satisfies Record<string, Family>;

export type FamilyName = keyof typeof FAMILIES;
