/**
 * INSEE's four characters for a canton, from the ways people and files spell them: "0521", "2a08", "48 07",
 * the five-character "48007", or 521 where a spreadsheet took the code for a number. Null if it is none of these.
 */
export function cantonCode(typed: string | number): string | null {
  const text = String(typed)
    .normalize('NFKC')
    .toUpperCase()
    .replace(/[\s'’"=\u200b]/g, '')
    .replace(/[.,]0{1,2}$/, '')
    .replace(/^(\w\w)-/, '$1');
  const match = /^(\d\d|2A|2B)0?(\d\d)$/.exec(/^\d{3}$/.test(text) ? `0${text}` : text);
  if (!match || match[1] === '00' || match[2] === '00') return null;
  return match.slice(1).join('');
}

export function departementOf(code: string): string {
  return code.slice(0, 2);
}

/** "4807" as "48007". */
export function fiveCharacterCode(code: string): string {
  return `${departementOf(code)}0${code.slice(2)}`;
}

/** As messages name it: "canton 4807 (Langogne)". */
export const cantonTitle = ({ code, name }: { code: string; name: string }): string => `canton ${code} (${name})`;
