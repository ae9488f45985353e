// Everything on the page is built from these, and none of them reads markup: a unit's text stays text.

export type Child = Node | string | null | undefined | false | readonly Child[];
type Attributes = Readonly<Record<string, string | number | boolean | null | undefined>>;

function nodesOf(children: readonly Child[]): Node[] {
  return children.flatMap((child) => {
    if (!child) return [];
    if (typeof child === 'string') return document.createTextNode(child);
    return child instanceof Node ? child : nodesOf(child);
  });
}

export function h(tag: string, attributes: Attributes = {}, ...children: readonly Child[]): HTMLElement {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== null && value !== undefined)
      element.setAttribute(name, value === true ? '' : String(value));
  }
  element.append(...nodesOf(children));
  return element;
}

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const element = document.getElementById(id);
  if (element instanceof kind) return element;
  throw new Error(`The page has no #${id}`);
}

/** A click on it reaches the handler that `action` names, with `subject`. */
export function button(text: string, action: string, subject: string, label = `${text} ${subject}`): HTMLElement {
  return h('button', { type: 'button', 'data-action': action, 'data-subject': subject, 'aria-label': label }, text);
}

/** Marks a button that changes something, which the token that can only read is not shown. */
export function writing(element: HTMLElement): HTMLElement {
  element.dataset.writes = '';
  return element;
}

const keyOf = (node: Node): string => (node instanceof HTMLElement ? node.dataset.key : undefined) ?? '';

function update(node: Node, wanted: Node): void {
  if (!(node instanceof Element && wanted instanceof Element)) {
    if (node.nodeValue !== wanted.nodeValue) node.nodeValue = wanted.nodeValue;
    return;
  }
  for (const name of node.getAttributeNames()) if (!wanted.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value } of wanted.attributes)
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  reconcile(node, [...wanted.childNodes]);
}

function reconcile(parent: Element, wanted: readonly Node[]): void {
  const spare: Node[] = [...parent.childNodes];
  const nodes = wanted.map((node) => {
    const found = spare.findIndex((old) => old.nodeName === node.nodeName && keyOf(old) === keyOf(node));
    const [old] = found < 0 ? [] : spare.splice(found, 1);
    if (old) update(old, node);
    return old ?? node;
  });
  for (const node of spare) parent.removeChild(node);
  nodes.forEach((node, index) => {
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
  });
}

/** Changes only what differs, so that a refresh takes away neither the keyboard's focus nor a selection. */
export function render(parent: Element, ...children: readonly Child[]): void {
  const focused = document.activeElement;
  reconcile(parent, nodesOf(children));
  if (focused instanceof HTMLElement && focused !== document.activeElement) focused.focus({ preventScroll: true });
}

export function facts(pairs: readonly (readonly [string, Child])[]): HTMLElement {
  return h(
    'dl',
    { class: 'facts' },
    pairs.map(([name, value]) => h('div', {}, h('dt', {}, name), h('dd', {}, value))),
  );
}

export interface Row {
  readonly key?: string;
  readonly cells: readonly Child[];
}

/** A table under its title, or nothing if it has no row. */
export function section(title: string, headings: readonly string[], rows: readonly Row[], after?: Child): Child {
  const body = rows.map(({ key, cells }) =>
    h(
      'tr',
      { 'data-key': key },
      cells.map((cell) => h('td', {}, cell)),
    ),
  );
  const table = h(
    'table',
    {},
    h(
      'thead',
      {},
      h(
        'tr',
        {},
        headings.map((text) => h('th', { scope: 'col' }, text)),
      ),
    ),
    h('tbody', {}, body),
  );
  return rows.length > 0 && h('section', { 'data-key': title }, h('h3', {}, title), table, after);
}
