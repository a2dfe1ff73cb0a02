/** The manual's code blocks, as files to write and commands to run with their work cut down. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/cli.js';

export type Step = { readonly file: string; readonly text: string } | { readonly command: string };

/** The protocol's bytes have a test of their own. */
const NOT_CODE = /^hex /;
/** The install tests and CI itself run these. */
const RUN_ELSEWHERE = /^npm (install |ci && npm test$)/;

const BRIEF = '{budget: 2000, episodes: 2}';
const SHORT_RUN = '--set steps=600 --set episodesPerRound=2';
const SHORT_SWEEP = `${SHORT_RUN} --set attack.steps=100 --set 'seeds=[1]' --set evaluation.episodes=1`;

/** The first that fits applies. */
const CUTS: readonly (readonly [RegExp, string])[] = [
  [/^npm ci && npm start$/, `node node_modules/phalanx-marl/dist/cli/start.js ${SHORT_SWEEP}`],
  [/^npx phalanx sweep (sweeps\/|.*--executor slurm).*/, '$& --dry-run'],
  [/^npx phalanx sweep .*/, `$& ${SHORT_SWEEP}`],
  [/^npx phalanx (train|attack) .*/, '$& --set episodesPerRound=2 --steps 300'],
  [/^npx phalanx audit .*/, '$& --budget 2000 --episodes 2'],
  [
    /^npx phalanx harden .*/,
    `$& --steps 300 --set episodesPerRound=2 --set 'harden={stages: 1, validation: ${BRIEF}, audit: ${BRIEF}}'`,
  ],
  [/^npx phalanx resume .*/, '$& --steps 1200'],
  [/^npx phalanx evaluate .*/, '$& --episodes 1 --set attack.steps=100'],
  [/^pip install /, '$&--dry-run --no-deps '],
];

export function cutDown(command: string): string {
  const cut = CUTS.find(([pattern]) => pattern.test(command));
  return cut ? command.replace(...cut) : command;
}

export function startsServer(command: string): boolean {
  return /^(phalanx-sim (?!--help)|npx phalanx serve |\S*python )/.test(command);
}

function stepsOf(language: string, text: string): Step[] {
  if (language !== 'sh') {
    const file = /^(?:#|\/\/) (\S+\.\w+)\n/.exec(text)?.[1];
    if (!file) throw new Error(`This block must start with its file's name:\n${text}`);
    return [{ file, text: text.replace('config: {', '$& steps: 300,') }];
  }
  return text
    .replace(/\s*\\\n\s*/g, ' ')
    .split('\n')
    .map((line) => line.replace(/(^|\s+)# .*/, ''))
    .filter((command) => command && !RUN_ELSEWHERE.test(command))
    .map((command) => ({ command }));
}

/** Those that have anything to run. */
export function manualPages(): { page: string; steps: Step[] }[] {
  const docs = readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' }).map(
    (name) => `docs/${name}`,
  );
  return ['README.md', 'python/README.md', ...docs.filter((name) => name.endsWith('.md')).sort()]
    .map((page) => {
      const blocks = [...readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(.*)\n([^]*?)^```$/gm)];
      const code = blocks.filter(([, language]) => !NOT_CODE.test(language));
      return { page, steps: code.flatMap(([, language, text]) => stepsOf(language, text)) };
    })
    .filter(({ steps }) => steps.length > 0);
}
