import { formatValue } from '../verdict.js';
import { html, section } from './dom.js';
import type { View } from './view.js';
import { teamLabel } from './wording.js';

export function picksSection(view: View): HTMLElement | undefined {
  const rows = view.teams.flatMap((team) => {
    if (!team.picked) return [];
    const { label: chosen, candidates } = team.picked;
    const tried = candidates.map(({ label, return: earned }) =>
      html(
        'span',
        { class: label === chosen ? 'candidate chosen' : 'candidate' },
        label,
        ' ',
        html('b', {}, formatValue(earned, 'return')),
      ),
    );
    return [
      html(
        'tr',
        {},
        html('th', { scope: 'row' }, teamLabel(view, team)),
        html('td', { class: 'candidates' }, tried),
      ),
    ];
  });
  if (rows.length === 0) return undefined;
  return section(
    'picks',
    'Settings picked on validation',
    'Each candidate’s return on the validation conditions, in other episodes than the test’s. Only the best is reported above.',
    html('div', { class: 'card scroll' }, html('table', {}, html('tbody', {}, rows))),
  );
}
