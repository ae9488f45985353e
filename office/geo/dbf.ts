// The dBASE table that holds a shapefile's attributes.
import { isUtf8 } from 'node:buffer';
import { decodeWindows1252 } from '../../config/text.ts';
import type { Bytes } from './bytes.ts';
import type { Attributes } from './shapes.ts';

const HEADER_BYTES = 32;
const FIELD_BYTES = 32;
const END_OF_FIELDS = 0x0d;
const DELETED = 0x2a;
const MAX_TEXT_BYTES = 254;

// TextDecoder has no DOS code page. The letters that French needs are the same in 437.
const CP850_HIGH =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐' +
  '└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u00ad±‗¾¶§÷¸°¨·¹³²■\u00a0';
const DOS_LANGUAGE_DRIVERS = [0x01, 0x02, 0x0d, 0x0e];

function decoderFor(codePage: string, languageDriver: number): (bytes: Buffer) => string {
  if (codePage ? /850|437|858|OEM/i.test(codePage) : DOS_LANGUAGE_DRIVERS.includes(languageDriver)) {
    return (bytes) => Array.from(bytes, (byte) => CP850_HIGH[byte - 0x80] ?? String.fromCharCode(byte)).join('');
  }
  if (/8859\D?15|latin\D?9|28605/i.test(codePage)) return (bytes) => new TextDecoder('iso-8859-15').decode(bytes);
  // A .cpg is often absent or wrong, while French in Windows-1252 or Latin-1 is never valid UTF-8.
  return (bytes) => (isUtf8(bytes) ? bytes.toString() : decodeWindows1252(bytes));
}

/** Gives a function that reads one row, or null for a deleted one. */
export function openDbf(bytes: Bytes, codePage: string): (row: number) => Attributes | null {
  const header = bytes.read(0, bytes.read(0, HEADER_BYTES).readUInt16LE(8));
  const rowBytes = header.readUInt16LE(10);
  const decode = decoderFor(codePage.trim(), header.readUInt8(29));
  const textOf = (field: Buffer): string =>
    decode(field.includes(0) ? field.subarray(0, field.indexOf(0)) : field).trim();

  const fields: { name: string; isNumber: boolean; start: number; end: number }[] = [];
  for (let at = HEADER_BYTES; at + FIELD_BYTES <= header.length && header[at] !== END_OF_FIELDS; at += FIELD_BYTES) {
    const start = fields.at(-1)?.end ?? 1;
    const isNumber = 'NF'.includes(header.toString('latin1', at + 11, at + 12));
    fields.push({
      name: textOf(header.subarray(at, at + 11)),
      isNumber,
      start,
      end: start + header.readUInt8(at + 16),
    });
  }

  return (row) => {
    const content = bytes.read(header.length + row * rowBytes, rowBytes);
    if (content[0] === DELETED) return null;
    return Object.fromEntries(
      fields.map(({ name, isNumber, start, end }) => {
        const text = textOf(content.subarray(start, end));
        if (text === '' || (isNumber && Number.isNaN(Number(text)))) return [name, null];
        return [name, isNumber ? Number(text) : text];
      }),
    );
  };
}

/** Ten plain characters at most, and no two alike. */
function fieldNames(fields: readonly string[]): string[] {
  const taken = new Set<string>();
  return fields.map((field) => {
    const plain = field.normalize('NFD').replace(/\W/g, '') || 'champ';
    let name = plain.slice(0, 10);
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${plain.slice(0, 6)}_${copy}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

/** A table of text fields, in UTF-8. */
export function writeDbf(rows: readonly Attributes[]): Buffer {
  const distinct = [...new Set(rows)];
  const fields = [...new Set(distinct.flatMap((row) => Object.keys(row)))].slice(0, 250);
  const textOf = (row: Attributes, field: string): string => String(row[field] ?? '');
  const widths = fields.map((field) =>
    Math.min(
      MAX_TEXT_BYTES,
      distinct.reduce((widest, row) => Math.max(widest, Buffer.byteLength(textOf(row, field))), 1),
    ),
  );
  const headerBytes = HEADER_BYTES + fields.length * FIELD_BYTES + 1;
  const rowBytes = widths.reduce((total, width) => total + width, 1);

  const table = Buffer.alloc(headerBytes + rows.length * rowBytes + 1).fill(' ', headerBytes);
  // Version 3, with a fixed date so that the same map gives the same bytes.
  table.set([3, 100, 1, 1]);
  table.writeUInt32LE(rows.length, 4);
  table.writeUInt16LE(headerBytes, 8);
  table.writeUInt16LE(rowBytes, 10);
  fieldNames(fields).forEach((name, index) => {
    const at = HEADER_BYTES + index * FIELD_BYTES;
    table.write(name, at);
    table.write('C', at + 11);
    table.writeUInt8(widths[index] ?? 1, at + 16);
  });
  table[headerBytes - 1] = END_OF_FIELDS;
  rows.forEach((row, index) => {
    let at = headerBytes + index * rowBytes + 1;
    fields.forEach((field, column) => {
      table.write(textOf(row, field), at, widths[column] ?? 1);
      at += widths[column] ?? 1;
    });
  });
  table[table.length - 1] = 0x1a;
  return table;
}
