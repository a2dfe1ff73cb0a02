/** The report's page. It runs in the browser, on the data that the page carries. */
import type { PageData, PageTask } from '../page-data.js';
import { counted, MEASURE_NAMES } from '../verdict.js';
import { auditSection } from './audit-section.js';
import { segmented } from './controls.js';
import { fill, html, type Child } from './dom.js';
import { hardeningSection } from './hardening-section.js';
import { learningSection, strengthSection } from './line-sections.js';
import { matrixSection } from './matrix-section.js';
import { picksSection } from './picks-section.js';
import { playerSection } from './player-section.js';
import { rankingSection } from './ranking-section.js';
import { severitySection } from './severity-section.js';
import { capitalised, View } from './view.js';

const NOTES_AT_FIRST = 3;

const SECTIONS: Readonly<Record<string, (view: View) => HTMLElement | undefined>> = {
  Hardening: hardeningSection,
  Ranking: rankingSection,
  Audit: auditSection,
  Matrix: matrixSection,
  Strength: strengthSection,
  Learning: learningSection,
  Severity: severitySection,
  Episodes: playerSection,
  Picks: picksSection,
};

function notices(notes: readonly string[]): Child {
  const [first, rest] = [notes.slice(0, NOTES_AT_FIRST), notes.slice(NOTES_AT_FIRST)].map((part) =>
    part.map((note) => html('p', {}, note)),
  );
  const more = rest.length > 0 && html('details', {}, html('summary', {}, `${rest.length} more`), rest);
  return notes.length > 0 && html('aside', { class: 'notices' }, first, more);
}

function taskPage(task: PageTask, notes: readonly string[]): Child {
  const view = new View(task);
  const sections = Object.entries(SECTIONS).flatMap(([name, make]) => {
    const element = make(view);
    return element ? [{ name, element }] : [];
  });
  const measures = task.measures.map((measure) => [measure, capitalised(MEASURE_NAMES[measure])] as const);
  const links = sections.map(({ name, element }) => html('a', { href: `#${element.id}` }, name));
  return [
    html(
      'div',
      { class: 'toolbar' },
      html('nav', {}, links),
      segmented('Measure', measures, (measure) => view.change(() => (view.measure = measure))),
    ),
    notices([...notes, ...task.notes]),
    sections.map(({ element }) => element),
  ];
}

function render({ title, description, notes, tasks, phalanx }: PageData): void {
  const teams = tasks.flatMap((task) => task.teams);
  const facts = [
    tasks.length === 1 ? tasks[0].name : counted(tasks.length, 'task'),
    counted(teams.length, 'team'),
    counted(teams.flatMap(({ seeds }) => seeds).length, 'run'),
    counted(new Set(tasks.flatMap(({ conditions }) => conditions.map(({ name }) => name))).size, 'condition'),
  ];
  const main = html('main');
  const show = (task: PageTask): void => fill(main, taskPage(task, notes));
  if (tasks.length > 0) show(tasks[0]);
  else fill(main, notices(notes), html('p', { class: 'card empty' }, 'No run has started yet.'));
  document.body.append(
    html(
      'header',
      {},
      html(
        'p',
        { class: 'eyebrow' },
        html('b', {}, 'Phalanx'),
        facts.map((fact) => html('span', {}, fact)),
      ),
      html('h1', {}, title),
      description && html('p', { class: 'lead' }, description),
      segmented(
        'Task',
        tasks.map((task) => [task, task.name] as const),
        show,
      ),
    ),
    main,
    html('footer', {}, `Written by Phalanx ${phalanx}. “phalanx export” gives these figures as CSV.`),
  );
}

render(JSON.parse(document.getElementById('data')?.textContent ?? '') as PageData);
