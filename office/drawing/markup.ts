/** XML can hold neither control characters nor half a surrogate pair. */
export const xmlSafe = (text: string): string => text.replace(/[^\P{Cc}\n\t]|[\p{Cs}\ufffe\uffff]/gu, ' ');

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

export const escaped = (text: string): string => xmlSafe(text).replace(/[&<>"]/g, (sign) => ENTITIES[sign] ?? '');

/** HTML that is safe as it stands. */
export class Markup {
  constructor(readonly source: string) {}
}

type Content = string | number | Markup | null | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === 'object') return content?.map(render).join('') ?? '';
  return escaped(String(content));
}

/** A template in which every value is text, unless it is itself markup. Attributes must be in double quotes. */
export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, index) => part + render(values[index] ?? null)).join(''));
}
