/** Makes elements. A string among the children always becomes text, never markup. */

export type Child = Node | string | false | undefined | readonly Child[];
type Attributes = Readonly<Record<string, string | number | false | undefined>>;

function nodesOf(child: Child): (Node | string)[] {
  if (!child) return [];
  return typeof child === 'string' || child instanceof Node ? [child] : child.flatMap(nodesOf);
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...nodesOf(children));
}

function dress<Made extends Element>(element: Made, attributes: Attributes, children: Child[]): Made {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined && value !== false) element.setAttribute(name, String(value));
  fill(element, children);
  return element;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return dress(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return dress(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function section(id: string, title: string, lead: Child, ...children: Child[]): HTMLElement {
  return html('section', { id }, html('h2', {}, title), html('p', { class: 'lead' }, lead), children);
}

/** Gives each cell its column's heading. A narrow screen shows that beside the cell, since it has no room for columns. */
export function labelled(table: HTMLTableElement): HTMLTableElement {
  const [head, ...rows] = table.rows;
  const labels = [...head.cells].map((cell) => (cell.querySelector('.name') ?? cell).textContent ?? '');
  for (const row of rows) [...row.cells].forEach((cell, column) => (cell.dataset.label = labels[column]));
  table.classList.add('labelled');
  return table;
}
