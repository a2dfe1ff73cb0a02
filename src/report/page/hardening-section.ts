import { hardeningRows, hardeningVerdict } from '../hardening-verdict.js';
import { html, section } from './dom.js';
import type { View } from './view.js';

export function hardeningSection({ task: { hardenings } }: View): HTMLElement | undefined {
  if (hardenings.length === 0) return undefined;
  const cards = hardenings.map((summary) => {
    const [headline, ...evidence] = hardeningVerdict(summary);
    const [headings, ...rows] = hardeningRows(summary);
    const body = rows.map(([condition, ...cells], at) => {
      const { low, high } = summary.conditions[at].gain;
      const mark = low > 0 ? 'better' : high < 0 ? 'worse' : 'unclear';
      const figures = cells.map((cell) => html('td', {}, cell));
      return html(
        'tr',
        {},
        html('th', { scope: 'row' }, condition),
        figures,
        html('td', { class: mark }, mark),
      );
    });
    const head = html(
      'tr',
      {},
      [...headings, 'verdict'].map((heading) => html('th', { scope: 'col' }, heading)),
    );
    return html(
      'div',
      { class: 'card hardening' },
      html('h3', {}, headline),
      html('p', {}, evidence.join(' ')),
      html(
        'div',
        { class: 'scroll', tabindex: 0 },
        html('table', {}, html('thead', {}, head), html('tbody', {}, body)),
      ),
    );
  });
  return section(
    'hardening',
    'What hardening gained',
    'Each hardened team beside the team that it came from, in the same episodes.',
    ...cards,
  );
}
