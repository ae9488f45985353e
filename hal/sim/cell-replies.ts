import type { AirCell } from './air.ts';

// How each family prints its cells. Written from the published replies, and sharing no code with the parsers.

export interface RadioView {
  readonly state: 'searching' | 'limited' | 'idle' | 'connected';
  readonly serving: AirCell | undefined;
  readonly neighbours: readonly AirCell[];
  /** The last cell that gave service, which some modems go on printing. */
  readonly lastGood: AirCell | undefined;
}

/** The lines before OK, or null for ERROR. `settings` holds the last value that was set with each command. */
export type CellPrinter = (view: RadioView, settings: ReadonlyMap<string, string>) => string[] | null;

const pad = (value: number, width: number): string => String(value).padStart(width, '0');
const hex = (value: number): string => value.toString(16).padStart(4, '0');

function facts(cell: AirCell) {
  const dbm = Math.round(cell.levelDbm);
  return {
    rat: cell.rat,
    dbm,
    channel: cell.channel,
    decimalId: cell.id,
    area: hex(cell.area),
    id: hex(cell.id),
    mcc: cell.plmn.slice(0, 3),
    mnc: cell.plmn.slice(3),
    rla: cell.accessMinDbm + 110,
    c1: dbm - cell.accessMinDbm,
    rxlev: Math.max(0, Math.min(63, dbm + 110)),
  };
}

export const ceng =
  (zeroDbm: number, idleAdvance: string): CellPrinter =>
  ({ state, serving, neighbours }, settings) => {
    const mode = settings.get('+CENG') ?? '0,0';
    const header = `+CENG: ${mode}`;
    if (mode.startsWith('0')) return [header];
    if (!serving) return [header, '+CENG: 0,"0000,00,00,000,00,00,0000,00,00,0000,255"'];
    const { channel, dbm, mcc, mnc, id, area, rla, c1 } = facts(serving);
    const isIdle = state !== 'connected';
    const more = !mode.startsWith('4')
      ? ''
      : `,${dbm},${isIdle ? `${4 * c1},${4 * c1},x,x,x,x,x,x,x` : '0,0,64,7,64,0,0,0,EFR'}`;
    return [
      header,
      `+CENG: 0,"${pad(channel, 4)},${pad(dbm - zeroDbm, 2)},00,${mcc},${mnc},31,${id},${pad(rla, 2)},05,${area},${isIdle ? idleAdvance : '02'}${more}"`,
      ...neighbours.map(facts).map((cell, at) => {
        const criteria = more && `,${4 * cell.c1},${4 * cell.c1}`;
        return `+CENG: ${at + 1},"${pad(cell.channel, 4)},${pad(cell.dbm - zeroDbm, 2)},15,${cell.id},${cell.mcc},${cell.mnc},${cell.area}${criteria}"`;
      }),
    ];
  };

export const m95Qeng: CellPrinter = ({ state, serving, neighbours }, settings) => {
  if (!serving || !settings.has('+QENG')) return ['+QENG: 1,1', `+QENG: 0${',x'.repeat(18)}`];
  const { mcc, mnc, area, id, channel, dbm, c1, rla } = facts(serving);
  const rest = state === 'connected' ? `-1,-1,5,${rla},h,7,0,24,1,0,1` : `${4 * c1},${4 * c1},5,${rla},x,x,x,x,x,x,x`;
  const groups = Array.from({ length: 6 }, (_, at) => {
    const cell = neighbours[at] && facts(neighbours[at]);
    return cell
      ? `${at + 1},${cell.channel},${cell.dbm},32,99,99,${cell.mcc},${cell.mnc},${cell.area},${cell.id}`
      : `${at + 1}${',x'.repeat(9)}`;
  });
  return [
    '+QENG: 1,1',
    `+QENG: 0,${mcc},${mnc},${area},${id},${channel},46,${dbm},${rest}`,
    `+QENG: 1,${groups.join()}`,
  ];
};

const QENG_STATES = { searching: 'SEARCH', limited: 'LIMSRV', idle: 'NOCONN', connected: 'CONNECT' };

export const ec25Serving: CellPrinter = ({ state, serving }) => {
  if (!serving) return ['+QENG: "servingcell","SEARCH"'];
  const { rat, mcc, mnc, area, id, channel, dbm, c1 } = facts(serving);
  const cell = {
    gsm: `"GSM",${mcc},${mnc},${area},${id},35,${channel},-,${dbm},255,255,0,${c1},${c1},1,-,-,-,-,-,-,-,-,-,"-"`,
    umts: `"WCDMA",${mcc},${mnc},${area},${id},${channel},60,2,${dbm},-13,-,-,-,-,-`,
    lte: `"LTE","FDD",${mcc},${mnc},${id},188,${channel},20,3,3,${area},${dbm},-9,-78,11,${c1 - 1}`,
  }[rat];
  return [`+QENG: "servingcell","${QENG_STATES[state]}",${cell}`];
};

/** With a 5G carrier beside the LTE one, the state and each cell have a line of their own. */
export const rm5xxServing: CellPrinter = (view, settings) => {
  if (view.serving?.rat !== 'lte') return ec25Serving(view, settings);
  const { mcc, mnc, area, id, channel, dbm, c1 } = facts(view.serving);
  return [
    `+QENG: "servingcell","${QENG_STATES[view.state]}"`,
    `+QENG: "LTE","FDD",${mcc},${mnc},${id},188,${channel},20,3,3,${area},${dbm},-9,-78,11,9,230,${c1 - 1}`,
    `+QENG: "NR5G-NSA",${mcc},${mnc},747,-71,13,-11,627264,78,12,1`,
  ];
};

export const ec25Neighbours: CellPrinter = ({ state, neighbours }) =>
  (state === 'connected' ? [] : neighbours).map(facts).map(
    ({ rat, mcc, mnc, area, id, channel, dbm, c1 }) =>
      ({
        gsm: `+QENG: "neighbourcell","GSM",${mcc},${mnc},${area},${id},33,${channel},${dbm},${c1},${c1},0,0`,
        umts: `+QENG: "neighbourcell","WCDMA",${channel},-723,398,${dbm * 10},-155,6,-32768,-`,
        lte: `+QENG: "neighbourcell intra","LTE",${channel},77,-12,${dbm},-75,-20,${c1},4,12,10,62`,
      })[rat],
  );

export const cpsi =
  (rsrp: (dbm: number) => number): CellPrinter =>
  ({ state, serving }, settings) => {
    if (!serving) return ['+CPSI: NO SERVICE,Online'];
    const { rat, mcc, mnc, area, decimalId, channel, dbm, c1 } = facts(serving);
    const system =
      { gsm: 'GSM', umts: 'WCDMA', lte: 'LTE' }[rat] +
      (state === 'limited' && settings.has('+CNLSA') ? '-LIMITED' : '');
    const rest = {
      gsm: `${channel} EGSM 900,${dbm},0,${c1}-${c1}`,
      umts: `WCDMA 900,505,${channel},0,20.0,${-dbm},33,${c1},500`,
      lte: `41,EUTRAN-BAND20,${channel},3,3,-160,${rsrp(dbm)},-826,9`,
    }[rat];
    return [`+CPSI: ${system},Online,${mcc}-${mnc},0x${area},${decimalId},${rest}`];
  };

export const cpsiWith5g: CellPrinter = (view, settings) => [
  ...(cpsi((dbm) => dbm * 10)(view, settings) ?? []),
  ...(view.serving?.rat === 'lte' ? ['+CPSI: NR5G_NSA,644,NR5G_BAND78,627264,-710,-120,95,1,12'] : []),
];

export const ccinfo: CellPrinter = ({ serving, neighbours }) => {
  if (!serving || serving.rat === 'lte') return ['+CCINFO: NOT IN GSM or CDMA'];
  return [serving, ...neighbours].map(facts).map(({ rat, channel, mcc, mnc, decimalId, dbm, c1 }, at) => {
    const label = at ? `[NCELL${at}]` : '[SCELL]';
    return rat === 'gsm'
      ? `+CCINFO: ${label},ARFCN: ${channel},MCC: ${mcc},MNC: ${mnc},LAC: 660,ID: ${decimalId},BSIC: 2,RXLev: ${dbm}dBm,C1: ${c1},C2: ${c1}`
      : `+CCINFO:${label},UARFCN:${channel},PSC:230,SSC:0,RSCP:${-dbm},ECIO:15.5,RXLev:${dbm}dbm`;
  });
};

export const cmgrmi: CellPrinter = ({ serving, neighbours }) => {
  if (serving?.rat !== 'lte') return null;
  const intra = neighbours.filter(({ channel }) => channel === serving.channel).map(facts);
  return [
    `+CMGRMI: LTE_Intra,1,${serving.channel},41,${intra.length}`,
    ...intra.map(({ dbm }, at) => `+CMGRMI: LTE_Intra_Cell${at + 1},163,-64,${dbm * 10},-818,0`),
  ];
};

export const ucged: CellPrinter = ({ serving }) => {
  if (!serving) return ['+UCGED: 2'];
  const { rat, mcc, mnc, area, id, channel, dbm, rxlev, c1 } = facts(serving);
  const lines = {
    gsm: [`2,${mcc},${Number(mnc)}`, `${channel},0,${id},11,${area},00,${rxlev},-1,${c1},${c1},1,1`],
    umts: [`3,0,${mcc},${mnc}`, `${channel},1,${id},${area},00,49,0,0`],
    lte: [
      `4,0,${mcc},${mnc}`,
      `${channel},5,25,50,${area},${id},111,00000000,ffff,ff,${dbm + 141},19,0.00,255,255,255,67,11,255,0,255,255,0,0`,
    ],
  }[rat];
  return ['+UCGED: 2', ...lines];
};

export const cged: CellPrinter = ({ state, serving, neighbours }) => {
  if (serving?.rat !== 'gsm') return null;
  const line = (cell: AirCell): string => {
    const { mcc, mnc, area, id, channel, rxlev } = facts(cell);
    return `MCC:${mcc}, MNC:${String(Number(mnc)).padStart(2)}, LAC:${area}, CI:${id}, BSIC:15, Arfcn:${pad(channel, 5)}, RxLev:${pad(rxlev, 3)},`;
  };
  const dedicated = state === 'connected' ? '00012' : 'INVALID_ARFCN';
  return ['+CGED:', 'Service Cell:', line(serving), `Arfcn_ded:${dedicated}, RxLevSub:255,t_adv:000`].concat(
    neighbours.flatMap((cell, at) => [`Neighbour Cell ${at + 1}:`, line(cell)]),
  );
};

export const telitMoni: CellPrinter = ({ lastGood, neighbours }) => {
  if (!lastGood) return null;
  const { rat, area, id, channel, dbm, c1 } = facts(lastGood);
  if (rat === 'umts')
    return [
      `#MONI: F Simule PSC:49 RSCP:${dbm} LAC:${area} Id:${id} EcIo:-2.5 UARFCN:${channel} PWR:-97 dbm`,
      ...neighbours.map(facts).map((cell) => `#MONI: PSC:50 RSCP:${cell.dbm} EcIo:-2.0 UARFCN:${cell.channel} SCR:784`),
    ];
  if (rat === 'lte') return [`#MONI: F Simule RSRP:${dbm} RSRQ:-9 TAC:${area} Id:${id} EARFCN:${channel} PWR:-67dbm`];
  return [
    '#MONI: Cell BSIC LAC CellId ARFCN Power C1 C2 TA RxQual PLMN',
    `#MONI: S 70 ${area} ${id} ${channel} ${dbm}dbm ${c1} ${c1} 1 0 F Simule`,
    ...neighbours
      .map(facts)
      .map(
        (cell, at) =>
          `#MONI: N${at + 1} 75 ${cell.area} ${cell.id} ${cell.channel} ${cell.dbm} dbm ${cell.c1} ${cell.c1}`,
      ),
  ];
};

export const telitRfsts: CellPrinter = ({ state, lastGood }) => {
  if (!lastGood) return null;
  const { rat, mcc, mnc, area, id, channel, dbm } = facts(lastGood);
  const middle = {
    gsm: `${dbm},${area},01,5,${state === 'connected' ? 6 : 19},10,2`,
    umts: `49,-5.0,${dbm},-85,${area},00,-128,128,19,4,2,`,
    lte: `${dbm},-67,-15,${area},,128,3,1`,
  }[rat];
  const domain = state === 'idle' || state === 'connected' ? 3 : 0;
  return [`#RFSTS: "${mcc} ${mnc}",${channel},${middle},${id},"208019900000001","F Simule",${domain},2`];
};

export const smoni: CellPrinter = ({ state, serving }) => {
  if (!serving) return ['^SMONI: 2G,SEARCH,SEARCH'];
  const { rat, mcc, mnc, area, id, channel, dbm, c1 } = facts(serving);
  const word = { searching: '', limited: 'LIMSRV', idle: 'NOCONN', connected: 'CONN' }[state];
  const line = {
    gsm: `2G,${channel},${dbm},${mcc},${mnc},${area},${id},${c1},${c1},3,6,G,${state === 'connected' ? '643,4,0,-80,0,S_FR' : word}`,
    umts: `3G,${channel},296,-7.5,${dbm},${mcc},${mnc},${area},${id},12,${c1},${word}`,
    lte: `4G,${channel},20,10,10,FDD,${mcc},${mnc},${area},${id},350,${state === 'connected' ? 90 : c1 - 1},${dbm},-9,${word}`,
  }[rat];
  return [`^SMONI: ${line}`];
};

export const smonc: CellPrinter = ({ serving, neighbours }) => {
  if (serving?.rat !== 'gsm') return null;
  const groups = [serving, ...neighbours]
    .map(facts)
    .map(({ mcc, mnc, area, id, channel, rxlev, c1 }) => [mcc, mnc, area, id, 32, channel, rxlev, c1, c1].join());
  return [`^SMONC: ${[...groups, '000,000,0000,0000,00,0,0,-,-'].join()}`];
};

export const cesq: CellPrinter = ({ serving }) => {
  const cell = serving && facts(serving);
  const [rscp, rsrp] = [cell?.rat === 'umts' ? cell.dbm + 121 : 255, cell?.rat === 'lte' ? cell.dbm + 141 : 255];
  return [`+CESQ: ${cell?.rat === 'gsm' ? cell.rxlev : 99},99,${rscp},255,255,${rsrp}`];
};

export const csq: CellPrinter = ({ serving }) => [
  `+CSQ: ${serving ? Math.max(0, Math.min(31, Math.round((serving.levelDbm + 113) / 2))) : 99},99`,
];
