import { html, type Child } from './dom.js';

export function button(content: Child, onClick: () => void, className?: string): HTMLButtonElement {
  const made = html('button', { type: 'button', class: className }, content);
  made.addEventListener('click', onClick);
  return made;
}

/** A row of buttons, of which one is pressed: at first, the first. There is none where there is no choice. */
export function segmented<Value>(
  label: string,
  options: readonly (readonly [Value, string])[],
  onChoose: (value: Value) => void,
): HTMLElement | undefined {
  const press = (chosen: number): void =>
    buttons.forEach((each, i) => each.setAttribute('aria-pressed', String(i === chosen)));
  const buttons = options.map(([value, text], i) =>
    button(text, () => {
      press(i);
      onChoose(value);
    }),
  );
  press(0);
  return options.length > 1
    ? html('div', { class: 'segmented', role: 'group', 'aria-label': label }, buttons)
    : undefined;
}

export function menu(
  label: string,
  items: readonly { name: string }[],
  onChoose: () => void,
): HTMLSelectElement {
  const made = html(
    'select',
    { 'aria-label': label },
    items.map(({ name }) => html('option', {}, name)),
  );
  made.addEventListener('change', onChoose);
  return made;
}

export function swatch(colour: string): HTMLElement {
  return html('span', { class: 'swatch', style: `background:${colour}` });
}
