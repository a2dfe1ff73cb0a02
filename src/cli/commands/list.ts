import { ALGORITHMS, MIXERS, SETS } from '../../experiments/config/algorithm-config.js';
import { NAMED, suitesOf } from '../../experiments/setup/conditions.js';
import { GENERAL_SCRIPTS } from '../../experiments/config/controllers.js';
import { presetNames, readLayers } from '../../experiments/config/presets.js';
import { SIMULATORS } from '../../experiments/config/simulators.js';
import { readSweepFile, shippedSweeps } from '../../experiments/sweep/sweep-file.js';
import { table } from '../output.js';

type Section = Record<string, string>;

function descriptions(
  entries: Readonly<Record<string, { readonly description: string }>>,
  note = '',
): Section {
  return Object.fromEntries(
    Object.entries(entries).map(([name, { description }]) => [name, note + description]),
  );
}

function catalogue(): Record<string, Section> {
  const simulators = Object.entries(SIMULATORS);
  const ofEachEnv = (part: 'shifts' | 'scripts'): Section =>
    Object.assign({}, ...simulators.map(([env, simulator]) => descriptions(simulator[part], `${env}: `)));
  const suites = simulators.flatMap(([, simulator]) => [...suitesOf(simulator)]);
  return {
    presets: Object.fromEntries(presetNames().map((name) => [name, String(readLayers(name).description)])),
    sweeps: Object.fromEntries(
      Object.keys(shippedSweeps()).map((name) => [name, readSweepFile(name).title ?? '']),
    ),
    envs: descriptions(SIMULATORS),
    algorithms: {
      'algorithm.name': Object.keys(ALGORITHMS).join(', '),
      'algorithm.mixer': Object.keys(MIXERS).join(', '),
      'algorithm.uncertainty.set': Object.keys(SETS).join(', '),
    },
    conditions: {
      nominal: 'The env as it is set.',
      ...descriptions(NAMED),
      'NAME=VALUE': 'Sets a parameter of the env.',
      'NAME=LOW..HIGH': 'Draws it for each episode. With +mesh, plays evenly spaced values in turn.',
      ...ofEachEnv('shifts'),
    },
    suites: {
      ...Object.fromEntries(suites.map(([name, members]) => [name, members.join(', ')])),
      unseen: "Every condition of the team's env that training did not meet.",
    },
    scripted: { ...descriptions(GENERAL_SCRIPTS, 'any env: '), ...ofEachEnv('scripts') },
  };
}

export function listCommand({ json }: { json?: boolean }): void {
  const sections = Object.entries(catalogue()).map(
    ([title, section]) => `${title}\n${table(Object.entries(section).map((entry) => ['', ...entry]))}`,
  );
  console.log(json ? JSON.stringify(catalogue()) : sections.join('\n\n'));
}
