import type { Interval } from '../../statistics/statistics.js';
import type { Measure, TeamSummary } from '../../experiments/study/summary.js';
import { counted, formatValue } from '../verdict.js';
import { swatch } from './controls.js';
import { html, type Child } from './dom.js';
import type { View } from './view.js';

function boundsText({ low, high }: Interval, measure: Measure): string {
  return low < high ? `${formatValue(low, measure)} to ${formatValue(high, measure)}` : '';
}

export function intervalText(interval: Interval, measure: Measure): string {
  const bounds = boundsText(interval, measure);
  return `${formatValue(interval.mean, measure)}${bounds && ` (${bounds})`}`;
}

/** A value over its bounds, for a table. */
export function stacked(interval: Interval | undefined, measure: Measure): Child {
  if (!interval) return html('span', { class: 'absent' }, '–');
  return [
    html('span', { class: 'value' }, formatValue(interval.mean, measure)),
    html('span', { class: 'bounds' }, boundsText(interval, measure)),
  ];
}

export function stepsText(envSteps: number): string {
  return envSteps.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 3 });
}

export const STEPS_AXIS = { label: 'Env steps', tickFormat: stepsText };

/** A team's name, over what sort of team it is. */
export function teamLabel(view: View, team: TeamSummary, runs = team.seeds.length): Child {
  const facts = [
    team.scripted ? 'scripted' : counted(runs, 'seed'),
    team.envSteps > 0 && `${stepsText(team.envSteps)} steps`,
    team.picked?.label,
    team.privileged && 'privileged',
  ];
  return [
    html('span', { class: 'name' }, swatch(view.colourOf(team.name)), team.name),
    html('span', { class: 'bounds' }, facts.filter(Boolean).join(' · ')),
  ];
}

export function shortened(text: string, letters: number): string {
  const signs = [...text];
  return signs.length > letters ? `${signs.slice(0, letters - 1).join('')}…` : text;
}

/** The values that set a chart's or a shading's range. A score far below 0, as of random play, would squeeze all the others. */
export function inRange(values: readonly number[], measure: Measure): readonly number[] {
  const kept = values.filter((value) => measure !== 'score' || value >= 0);
  return kept.length > 1 ? kept : values;
}
