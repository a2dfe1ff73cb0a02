import { formatValue } from '../verdict.js';
import type { PageAudit } from '../page-data.js';
import { chart, drawLines } from './chart.js';
import { swatch } from './controls.js';
import { html, labelled, section, type Child } from './dom.js';
import type { View } from './view.js';
import { intervalText, STEPS_AXIS, stepsText } from './wording.js';

type Attack = PageAudit['worst'];

const runName = ({ team, seed }: PageAudit, all: readonly PageAudit[]): string =>
  all.filter((each) => each.team === team).length > 1 ? `${team}, seed ${seed}` : team;

const attackName = ({ attack, victims }: Attack): string =>
  victims ? `${attack} on ${victims.join('+')}` : attack;

function figure({ score, scoreInterval, return: earned }: PageAudit['nominal']): string {
  return score !== undefined && scoreInterval
    ? intervalText({ mean: score, ...scoreInterval }, 'score')
    : intervalText(earned, 'return');
}

function row(view: View, audit: PageAudit, all: readonly PageAudit[]): Child {
  const { nominal, worst, byKnowledge, converged, exact } = audit;
  const cells = [
    figure(nominal),
    byKnowledge.observer ? figure(byKnowledge.observer) : '',
    html('b', {}, figure(worst)),
    attackName(worst),
    exact ? 'exact' : converged ? 'flattened' : 'still falling',
  ];
  return html(
    'tr',
    {},
    html('th', { scope: 'row' }, swatch(view.colourOf(audit.team)), runName(audit, all)),
    cells.map((cell) => html('td', {}, cell)),
  );
}

function harmChart(view: View, condition: string, audits: readonly PageAudit[]): HTMLElement {
  const measure = audits[0].worst.score === undefined ? 'return' : 'score';
  const series = audits.map((audit) => ({
    name: runName(audit, audits),
    colour: view.colourOf(audit.team),
    points: [
      { envSteps: 0, return: audit.nominal.return.mean, score: audit.nominal.score },
      ...audit.curve,
    ].map((point) => {
      const value = point[measure] ?? point.return;
      return { x: point.envSteps, mean: value, low: value, high: value };
    }),
  }));
  return chart({
    title: `Worst case against budget: ${condition}`,
    draw: (width) =>
      drawLines(series, {
        width,
        dots: true,
        x: STEPS_AXIS,
        y: { label: `Worst ${measure} so far` },
        describe: (point) => `${stepsText(point.x)}: ${formatValue(point.mean, measure)}`,
      }),
  }).element;
}

function threatPart(view: View, condition: string, audits: readonly PageAudit[]): Child {
  const heads = ['Team', 'No attack', 'Observer', 'Worst case', 'Attack', 'Search'];
  const head = html(
    'thead',
    {},
    html(
      'tr',
      {},
      heads.map((name) => html('th', { scope: 'col' }, name)),
    ),
  );
  const remarks = audits.flatMap(({ team, warnings, leftOut }) =>
    [...warnings, ...leftOut].map((remark) => `${team}: ${remark}`),
  );
  return [
    html('h3', {}, condition),
    html('p', {}, audits[0].description),
    html(
      'div',
      { class: 'card scroll' },
      labelled(
        html(
          'table',
          { class: 'ranking' },
          head,
          html(
            'tbody',
            {},
            audits.map((audit) => row(view, audit, audits)),
          ),
        ),
      ),
    ),
    remarks.length > 0 &&
      html(
        'aside',
        { class: 'notices' },
        [...new Set(remarks)].map((remark) => html('p', {}, remark)),
      ),
    html('div', { class: 'charts' }, harmChart(view, condition, audits)),
  ];
}

export function auditSection(view: View): HTMLElement | undefined {
  const audits = view.teams.flatMap(({ name }) => view.task.audits.filter(({ team }) => team === name));
  if (audits.length === 0) return undefined;
  return section(
    'audit',
    'Worst cases found by audit',
    'Each figure is an upper bound on the worst case, unless it is exact. Where the search was still falling, a larger ' +
      'budget will probably find a lower one. The worst attacks can be watched under Episodes.',
    [...new Set(audits.map(({ condition }) => condition))].map((condition) =>
      threatPart(
        view,
        condition,
        audits.filter((audit) => audit.condition === condition),
      ),
    ),
  );
}
