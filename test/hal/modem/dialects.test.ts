import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DIALECTS, detectDialect } from '../../../hal/modem/dialects/index.ts';
import { nextRecovery } from '../../../hal/modem/recovery.ts';
import { FAMILIES, type Family } from '../../../hal/sim/families.ts';
import { cell } from '../../support/virtual-unit.ts';

it.each([
  ['SIMCOM_Ltd SIMCOM_SIM808', 'sim800'],
  ['SIMCOM_Ltd SIM868', 'sim800'],
  ['SIMCOM_Ltd SIMCOM_SIM900', 'sim900'],
  ['SIMCOM INCORPORATED SIMCOM_SIM7600G-H', 'sim7600'],
  ['INCORPORATED A7670E-FASE', 'a76xx'],
  ['SIMCOM INCORPORATED SIMCOM_A7672S', 'a76xx'],
  ['Quectel_Ltd Quectel_M66', 'm95'],
  ['Quectel EG25', 'ec25'],
  ...['EG06', 'EP06', 'EM05', 'EG91'].map((model) => [`Quectel ${model}`, 'ec25']),
  ...['RM520N-GL', 'RM500Q-GL', 'RG255C-GL', 'RG500Q-EA'].map((model) => [`Quectel ${model}`, 'rm5xx']),
  ['SIMCOM INCORPORATED SIMCOM_SIM7906E-M2', 'sim7600'],
  ['SIMCOM INCORPORATED SIMCOM_SIM8200EA-M2', 'sim82xx'],
  ['u-blox SARA-G350', 'ublox'],
  [' HE910-D', 'telit'],
  ['SIEMENS MC55', 'cinterion'],
  // Its "servingcell" has other units than the EC25's.
  ['Quectel BG96', '3gpp'],
  ['huawei ME909s-120', '3gpp'],
  ['', '3gpp'],
])('"%s" gets the %s dialect', (model, name) => {
  expect(detectDialect(model).name).toBe(name);
});

describe.each(DIALECTS)('the $name parser', (dialect) => {
  const family: Family = FAMILIES[dialect.name];
  const printed = (rat) => {
    const serving = cell({ rat, levelDbm: -87 });
    const view = {
      state: 'idle',
      serving,
      lastGood: serving,
      neighbours: [cell({ rat, levelDbm: -93, id: 2 })],
    } as const;
    const settings = new Map([
      ['+CENG', '1,1'],
      ['+QENG', '1,1'],
    ]);
    return dialect.cellCommands.flatMap(({ text }) =>
      text === 'AT+CSQ' ? [] : (family.cells[text.slice(2)]?.(view, settings) ?? []),
    );
  };
  const levels = (lines) => {
    const { serving, neighbours } = dialect.parseCells(lines);
    return [serving ?? [], neighbours].flat().map(({ levelDbm }) => levelDbm);
  };
  const damaged = (damage: (line: string, at: number) => string) =>
    fc.property(fc.constantFrom(...dialect.capabilities.rats), fc.nat(), fc.nat(), (rat, row, at) => {
      const lines = printed(rat);
      const found = levels(lines.with(row % lines.length, damage(lines[row % lines.length]!, at)));
      expect(found.filter((level) => level !== -87 && level !== -93)).toEqual([]);
    });

  // A u-blox's level on UMTS comes from +CESQ, and not from its own commands.
  const parsedRats = dialect.capabilities.rats.filter((rat) => dialect.name !== 'ublox' || rat !== 'umts');

  it.each(parsedRats)('reads the level of a sound reply on %s', (rat) => {
    expect(levels(printed(rat))[0]).toBe(-87);
  });

  it('makes no level of a row with a byte of junk in it', () => {
    fc.assert(
      damaged((line, at) => [...line].with(at % line.length, '\ufffd').join('')),
      { seed: 2, numRuns: 500 },
    );
  });

  it('makes no level of a row that lost a comma', () => {
    const withoutComma = (line: string, at: number) => {
      const commas = [...line.matchAll(/,/g)];
      return commas.length === 0 ? line : [...line].with(commas[at % commas.length]!.index, '').join('');
    };
    fc.assert(damaged(withoutComma), { seed: 3, numRuns: 500 });
  });

  it.each(['255', 'x', '-', 'ffff', '-32768'])('takes %s in any field for unknown', (filler) => {
    const filled = (line: string, at: number) => {
      const numbers = [...line.matchAll(/(?<=[,:" ])-?\d+(?=[,"d ]|$)/g)];
      const number = numbers[at % numbers.length];
      return number ? line.slice(0, number.index) + filler + line.slice(number.index + number[0].length) : line;
    };
    fc.assert(damaged(filled), { seed: 4, numRuns: 300 });
  });
});

it('counts a row that it drops, but not an empty slot', () => {
  const [sim800] = DIALECTS;
  const serving = '+CENG: 0,"0020,30,00,208,01,31,5101,08,05,1f40,255"';
  const lines = [
    serving,
    '+CENG: 1,"0021,2815,5102,208,01,1f40"',
    '+CENG: 2,"0000,00,00,ffff,,,0000"',
    '+CENG: 3,"0022,2',
  ];
  expect(sim800!.parseCells(lines)).toMatchObject({ serving: { levelDbm: -83 }, neighbours: [], droppedRows: 2 });
});

// The examples of Quectel's RM5x0N manual and of SIMCom's SIM82XX manual.
it.each([
  [
    'rm5xx',
    [
      '+QENG: "servingcell","NOCONN"',
      '+QENG: "LTE","FDD",460,01,5F1EA15,12,1650,3,5,5,DE10,-99,-12,-67,11,9,230,-',
      '+QENG:"NR5G-NSA",460,01,747,-71,13,-11,627264,78,12,1',
    ],
    { rat: 'lte', plmn: '46001', levelDbm: -99, channel: 1650, marginDb: null },
  ],
  [
    'rm5xx',
    ['+QENG: "servingcell","NOCONN","NR5G-SA","TDD", 460,01,9013B004,299,690E0F,633984,78,12,-107,-13,2,1,-'],
    null,
  ],
  [
    'sim82xx',
    [
      '+CPSI: LTE,Online,460-11,0x5A1E,187214780,257,EUTRAN-BAND3,1850,5,5,-94,-850,-545,15',
      '+CPSI: NR5G_NSA,644,NR5G_BAND78,627264,-960,-120,95,1,12',
    ],
    { rat: 'lte', plmn: '46011', levelDbm: -85, channel: 1850 },
  ],
])("%s takes the LTE cell's level and never the 5G carrier's (%#)", (name, lines, serving) => {
  expect(DIALECTS.find((dialect) => dialect.name === name)!.parseCells(lines)).toMatchObject({
    serving,
    droppedRows: 0,
  });
});

it('recovers a silent modem in steps, with backoff, and never gives up', () => {
  const steps = Array.from({ length: 1_000 }, (_, failures) => nextRecovery('silent', failures, true));
  expect(steps.slice(0, 7).map(({ step }) => step)).toEqual([
    'resynchronise',
    'reopen',
    'reset-radio',
    'restart',
    'power-key',
    'resynchronise',
    'reopen',
  ]);
  expect(steps.slice(0, 3).map(({ delayMs }) => delayMs)).toEqual([500, 1_000, 2_000]);
  expect(steps.at(-1)!.delayMs).toBe(30_000);
  expect(nextRecovery('silent', 4, false).step).toBe('resynchronise');
});
