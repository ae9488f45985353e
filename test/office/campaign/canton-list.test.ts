import { expect, test } from 'vitest';
import { readCantonList } from '../../../office/campaign/canton-list.ts';
import { xlsxOf } from '../../../office/report/xlsx.ts';
import { scratch } from '../../support/process.ts';
import { put } from '../../support/survey-files.ts';

const read = (content: string | Uint8Array) => readCantonList(put(scratch(), 'list.csv', content));

const CLEAN = 'code;nom\n0521;Savines-le-Lac\n2A08;Gravona, Prunelli\n4801;Cœur d’Aubrac\n';
const CANTONS = [
  { code: '0521', name: 'Savines-le-Lac', planned: null },
  { code: '2A08', name: 'Gravona, Prunelli', planned: null },
  { code: '4801', name: 'Cœur d’Aubrac', planned: null },
];

const sheet = (name: string, headers: string[], rows: (string | number | null)[][], types: string[] = []) => ({
  name,
  columns: headers.map((header, column) => ({ header, width: 10, type: (types[column] ?? 'number') as 'number' })),
  rows,
});

test.each([
  ['a clean file', CLEAN],
  [
    'commas and quotes',
    'Code INSEE,Nom du canton\r\n"0521",Savines-le-Lac\r\n2a08,"Gravona, Prunelli"\r\n4801,Cœur d’Aubrac',
  ],
  ['Windows-1252', Buffer.from(CLEAN.replace('œ', '\x9c').replace('’', '\x92'), 'latin1')],
  ['UTF-16 and tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(';', '\t')}`, 'utf16le')],
  [
    'a title, blank rows and capitals',
    `sep=;\nCantons à auditer, 2027;\n2027;\n;\n${CLEAN.replace('code;nom', ' CODE ;NOM').replaceAll('\n', '\n\n')}`,
  ],
  ['a zero that Excel ate', CLEAN.replace('0521', '521')],
  ['five characters', CLEAN.replace(/^(\w\w)(\d\d)/gm, '$10$2')],
  ['no header', CLEAN.slice(9)],
  [
    'numbered rows, and names first',
    'N°;Canton;Code\n1;Savines-le-Lac;521\n2;Gravona, Prunelli;2A08\n3;Cœur d’Aubrac;4801',
  ],
  [
    'the département apart',
    'Département;N° canton;Nom\n5;21;Savines-le-Lac\n2A;8;Gravona, Prunelli\n48 - Lozère;01;Cœur d’Aubrac',
  ],
  [
    'a workbook whose second sheet has the list',
    xlsxOf(
      sheet('Notice', ['Lisez-moi'], []),
      sheet(
        '2027',
        ['Liste', ''],
        [[], ['Code', 'Nom'], [521, CANTONS[0]!.name], [], ['2A08', CANTONS[1]!.name], [4801, CANTONS[2]!.name]],
      ),
    ),
  ],
])('reads %s', async (_, content) => {
  expect(await read(content)).toEqual({ cantons: CANTONS, warnings: [] });
});

test('planned days are read with the day first, and one that is not a day is named', async () => {
  const { cantons, warnings } = await read(
    'code;Date prévue\n0101;02/11/2027\n0102;2027-11-02\n0103;2.11.27\n0104;46693\n0105;31/11/2027\nTotal;5',
  );
  expect(cantons.map(({ planned }) => planned)).toEqual([...Array(4).fill('2027-11-02'), null]);
  expect(warnings).toEqual([
    expect.stringMatching(/row 6: "31\/11\/2027" is not a day/),
    expect.stringMatching(/row 7: "Total"/),
  ]);
  const workbook = xlsxOf(sheet('2027', ['code', 'planned'], [['0101', Date.UTC(2027, 10, 2)]], ['text', 'date']));
  expect((await read(workbook)).cantons[0]!.planned).toBe('2027-11-02');
});

test('5021 is the Manche in a list of four characters, and ambiguous in one of five', async () => {
  const codes = async (content: string) => (await read(content)).cantons.map(({ code }) => code);
  expect(await codes('code\n4807\n5021')).toEqual(['4807', '5021']);
  expect(await codes('code;dept\n48007;48\n5021;05')).toEqual(['4807', '0521']);
  await expect(read('code\n48007\n5021')).rejects.toThrow(/row 3: 5021 is ambiguous: canton 5021, or 0521/);
});

test.each([
  [`${CLEAN}\n521;Savines`, /row 6: canton 0521 is already in row 2/],
  [`${CLEAN}48185;Les Salelles`, /row 5: "48185" is not a canton's INSEE code/],
  [`${CLEAN};Langogne`, /row 5: it has no code/],
  ['code;dept\n4807;05', /row 2: 4807 is not a canton of département 05/],
  [xlsxOf(sheet('2027', ['code'], [[521], [], ['0521']])), /row 4: canton 0521 is already in row 2/],
  ['code;nom\n', /lists no canton/],
  ['ville;pays\nMende;France', /no column of canton codes/],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old \.xls workbook/],
])('names the fault in case %#', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});
