// Office Open XML workbooks (ECMA-376) of plain tables. write-excel-file took over a third of a report's time.
import { DAY_MS } from '../../agent/protocol/hours.ts';
import { escaped } from '../drawing/markup.ts';
import { zipOf } from '../geo/zip.ts';
import type { ColumnType, Sheet } from './sheet.ts';

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;
const CONTENT_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml';

/** Positions in the cellXfs below. */
const STYLE_OF: Readonly<Record<ColumnType | 'header', number>> = {
  number: 0,
  text: 1,
  rate: 2,
  date: 3,
  time: 4,
  header: 5,
};

// The formats are in capitals, by which GDAL tells a date from a number. 49 is text, and 2 has two decimals.
const STYLES = `${XML}<styleSheet ${MAIN}>
<numFmts count="2"><numFmt numFmtId="164" formatCode="DD/MM/YYYY"/><numFmt numFmtId="165" formatCode="HH:MM:SS"/></numFmts>
<fonts count="2"><font><sz val="10"/><name val="Arial"/></font><font><b/><sz val="10"/><name val="Arial"/></font></fonts>
<fills count="3"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>
<fill><patternFill patternType="solid"><fgColor rgb="FFE3E9F0"/></patternFill></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="6">
${[0, 49, 2, 164, 165].map((id) => `<xf numFmtId="${id}" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>`).join('\n')}
<xf numFmtId="49" fontId="1" fillId="2" borderId="0" xfId="0" applyFont="1" applyFill="1" applyAlignment="1">
<alignment vertical="top" wrapText="1"/></xf>
</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>`;

/** Spreadsheets count days from 30 December 1899. */
export const DAYS_TO_1970 = 25_569;

function serial(value: number, type: ColumnType | 'header'): number {
  if (type === 'date') return Math.floor(value / DAY_MS) + DAYS_TO_1970;
  return type === 'time' ? Math.floor((value % DAY_MS) / 1000) / 86_400 : value;
}

/** Of 26 columns at most. Texts go into `strings`, and are referred to by their rank there. */
function worksheet({ columns, rows }: Sheet, strings: Map<string, number>): string {
  let data = '';
  [columns.map(({ header }) => header), ...rows].forEach((row, index) => {
    data += `<row r="${index + 1}">`;
    row.forEach((value, column) => {
      if (value === null) return;
      const type = index === 0 ? 'header' : (columns[column]?.type ?? 'text');
      if (typeof value === 'string' && !strings.has(value)) strings.set(value, strings.size);
      const content = typeof value === 'string' ? ` t="s"><v>${strings.get(value) ?? 0}` : `><v>${serial(value, type)}`;
      data += `<c r="${String.fromCharCode(65 + column)}${index + 1}" s="${STYLE_OF[type]}"${content}</v></c>`;
    });
    data += '</row>';
  });
  const frozen = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>';
  const widths = columns.map(
    ({ width }, at) => `<col min="${at + 1}" max="${at + 1}" width="${width}" customWidth="1"/>`,
  );
  return `${XML}<worksheet ${MAIN}><sheetViews><sheetView workbookViewId="0">${frozen}</sheetView></sheetViews>
<cols>${widths.join('')}</cols><sheetData>${data}</sheetData></worksheet>`;
}

/** A reader would take _x0041_ for the letter A. */
const sharedString = (text: string): string =>
  `<si><t xml:space="preserve">${escaped(text).replace(/_(?=x[\da-f]{4}_)/gi, '_x005F_')}</t></si>`;

function relationships(targets: readonly { type: string; path: string }[]): string {
  const links = targets.map(
    ({ type, path }, at) => `<Relationship Id="rId${at + 1}" Type="${RELATIONSHIPS}/${type}" Target="${path}"/>`,
  );
  return `${XML}<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${links.join('')}</Relationships>`;
}

export function xlsxOf(...sheets: Sheet[]): Buffer {
  const strings = new Map<string, number>();
  const pages = sheets.map((sheet, at) => ({
    type: 'worksheet',
    path: `worksheets/sheet${at + 1}.xml`,
    xml: worksheet(sheet, strings),
  }));
  const parts = [
    ...pages,
    { type: 'styles', path: 'styles.xml', xml: STYLES },
    {
      type: 'sharedStrings',
      path: 'sharedStrings.xml',
      xml: `${XML}<sst ${MAIN}>${[...strings.keys()].map(sharedString).join('')}</sst>`,
    },
  ];
  const tabs = sheets.map(({ name }, at) => `<sheet name="${escaped(name)}" sheetId="${at + 1}" r:id="rId${at + 1}"/>`);
  const types = [{ type: 'sheet.main', path: 'workbook.xml' }, ...parts].map(
    ({ type, path }) => `<Override PartName="/xl/${path}" ContentType="${CONTENT_TYPE}.${type}+xml"/>`,
  );
  const defaults =
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>' +
    '<Default Extension="xml" ContentType="application/xml"/>';
  return zipOf([
    [
      '[Content_Types].xml',
      `${XML}<Types xmlns="${SCHEMAS}/package/2006/content-types">${defaults}${types.join('')}</Types>`,
    ],
    ['_rels/.rels', relationships([{ type: 'officeDocument', path: 'xl/workbook.xml' }])],
    [
      'xl/workbook.xml',
      `${XML}<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}"><bookViews><workbookView/></bookViews><sheets>${tabs.join('')}</sheets></workbook>`,
    ],
    ['xl/_rels/workbook.xml.rels', relationships(parts)],
    ...parts.map(({ path, xml }): [string, string] => [`xl/${path}`, xml]),
  ]);
}
