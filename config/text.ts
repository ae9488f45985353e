import { readFileSync } from 'node:fs';
import { fileError } from './input-error.ts';

// Node 20 decodes "windows-1252" as Latin-1, which differs from it in 0x80-0x9f.
const WINDOWS_1252_HIGH = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

export function decodeWindows1252(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
    .toString('latin1')
    .replace(/[\u0080-\u009f]/g, (char) => WINDOWS_1252_HIGH.charAt(char.charCodeAt(0) - 0x80));
}

/** Tells UTF-16 by its byte-order mark, or by the zero half of a first ASCII character. */
export function utf16Encoding([first, second]: Uint8Array): 'utf-16le' | 'utf-16be' | null {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return null;
}

/** Windows-1252, or UTF-8 with a few bytes pasted in from elsewhere. French in Windows-1252 forms no UTF-8 sequence. */
export function decodeMixedText(bytes: Uint8Array): string {
  const decode = (found: string): string =>
    found.length > 1 ? Buffer.from(found, 'latin1').toString() : decodeWindows1252(Buffer.from(found, 'latin1'));
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/[\xc2-\xc5][\x80-\xbf]|[\xe2\xef][\x80-\xbf]{2}|[\x80-\x9f]/g, decode);
}

/** Decodes text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const utf16 = utf16Encoding(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return decodeMixedText(bytes).replace(/^\ufeff/, '');
  }
}

export function readText(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (error) {
    throw fileError(path, error);
  }
}
