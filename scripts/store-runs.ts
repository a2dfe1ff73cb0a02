/**
 * Writes the test fixtures of the present format: a small interrupted run of each learner, and what comes of it.
 * Later versions must open and resume them, so the fixtures of a format that has been released are never written again.
 *   npm run build && npx tsx scripts/store-runs.ts
 */
import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import {
  attack,
  evaluate,
  resume,
  train,
  type Progress,
  type RunSummary,
  type TrainOptions,
} from '../dist/api/index.js';
import { attackerFiles } from '../dist/experiments/storage/attacker-files.js';
import { mergeLayers, parseAssignments, type Layer } from '../dist/experiments/config/config-layers.js';
import { FORMAT_VERSION } from '../dist/experiments/storage/format-version.js';
import { readTeam, weightsSha256 } from '../dist/experiments/storage/team-file.js';

const OUT = resolve(`test/experiments/fixtures/format-${FORMAT_VERSION}`);
const COMMAND = resolve('dist/cli/main.js');
const STOPPED_AT = 0.7;
const EPISODES = 3;

const settings = (...assignments: string[]): Layer => parseAssignments(assignments);
const SPREAD = settings('env={name: spread, agents: 2, steps: 5}', 'steps=200', 'episodesPerRound=2');
const ATTACKER = settings('attacker={layers: [4], critic: {layers: [4]}, epochs: 2}');
const TEAM = settings('team.network={layers: [4], memory: 4}');
const VALUE = settings(
  'algorithm={batchSize: 4, replay: {steps: 30, warmup: 10}, target: {everyUpdates: 3}, exploration: {steps: 100}}',
  'algorithm={qmix: {width: 2, hypernetwork: 2}, qtran: {width: 2}, uncertainty: {dual: {width: 2}}}',
);
const MAPPO = settings('algorithm={name: mappo, epochs: 2, critic: {layers: [4]}}');
const BATPAL = settings(
  'batpal={types: 2, referenceShare: 0.1, belief: {width: 4, updates: 1}}',
  'steps=400',
);

/** Between them they have every mixer, set, kind of network, defence and built-in env. */
const TEAMS: Readonly<Record<string, readonly Layer[]>> = {
  iql: [
    VALUE,
    settings('algorithm={mixer: iql, uncertainty: {set: expectile}}', 'env={name: tabular, steps: 5}'),
  ],
  vdn: [
    VALUE,
    settings(
      'algorithm={mixer: vdn, lambda: 0.5, uncertainty: {set: contamination}}',
      'team.network.type=gru',
    ),
    settings('env={name: foraging, steps: 5}'),
  ],
  qmix: [
    VALUE,
    settings(
      'algorithm.uncertainty.set=total-variation',
      'team.network={type: lstm, context: 2, shared: false}',
    ),
  ],
  qtran: [VALUE, settings('algorithm={mixer: qtran, uncertainty: {set: kl}}', 'against=[wind=-1..1]')],
  valt: [
    VALUE,
    settings('algorithm={uncertainty: {set: cressie-read}, defence: {valt: {}, regulariser: {}}}'),
  ],
  wocar: [VALUE, settings('algorithm={mixer: vdn, defence: {wocar: {}}}')],
  'group-dr': [
    VALUE,
    settings('algorithm.mixer=vdn', 'groupDR={groups: [wind=0, wind=1], width: 2, updates: 1}'),
  ],
  mappo: [
    MAPPO,
    settings('env.name=hvac', 'steps=2304', 'team.actions={steps: [0, -5, 5], initial: 100}'),
    settings('team.inputs={offsets: 20, scales: 0.1, history: 2, previousAction: level}'),
  ],
  ippo: [
    MAPPO,
    settings('algorithm={name: ippo, defence: {}}', 'env={name: combat, map: 3m}', 'team.network.type=gru'),
  ],
  batpal: [MAPPO, ATTACKER, BATPAL],
  'qmix-batpal': [VALUE, ATTACKER, BATPAL, settings('algorithm.uncertainty.set=contamination')],
};
const ATTACKS = ['dyn-1', 'pa-ad', 'bia', 'drift'];
const VICTIM = 'qmix';

type Start = (options: Pick<TrainOptions, 'out' | 'signal' | 'onProgress'>) => Promise<RunSummary>;

async function interrupt(out: string, start: Start): Promise<void> {
  const controller = new AbortController();
  const onProgress = ({ envSteps, steps }: Progress): void => {
    if (envSteps >= STOPPED_AT * steps) controller.abort();
  };
  const ended = await start({ out, signal: controller.signal, onProgress }).catch((error: unknown) => {
    if (!controller.signal.aborted) throw error;
  });
  if (ended) throw new Error(`${out} ended before it could be stopped.`);
}

/** What this version makes of a run. The test asks the same of each later one. */
async function expectedOf(run: string, isAttack: boolean): Promise<object> {
  const request = {
    team: isAttack ? VICTIM : run,
    against: [isAttack ? run : 'nominal'],
    episodes: EPISODES,
  };
  const { results } = await evaluate({ ...request, config: { attack: { steps: 40 } } });
  const rounds: Progress[] = [];
  cpSync(run, 'copy', { recursive: true });
  await resume({ run: 'copy', onProgress: (round) => rounds.push({ ...round, seconds: 0 }) });
  rmSync('copy', { recursive: true });
  const weights = weightsSha256(readTeam(isAttack ? attackerFiles(run)[0] : run));
  return { request, weightsSha256: weights, returns: results[0].returns, nextRound: rounds[0] };
}

if (existsSync(OUT))
  throw new Error(`${OUT} is there already. Raise FORMAT_VERSION if the format has changed.`);
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'phalanx-')));
process.chdir(scratch);
const expected: Record<string, object> = {};
for (const [name, layers] of Object.entries(TEAMS)) {
  await interrupt(name, (options) => train({ ...options, config: mergeLayers(SPREAD, TEAM, ...layers) }));
  expected[name] = await expectedOf(name, false);
}
for (const kind of ATTACKS) {
  const config = mergeLayers(ATTACKER, settings('steps=100', 'episodesPerRound=2'));
  const name = `attack-${kind}`;
  await interrupt(name, (options) => attack({ ...options, team: VICTIM, kind, config }));
  expected[name] = await expectedOf(name, true);
}
writeFileSync('expected.json', `${JSON.stringify(expected, null, 1)}\n`);

const sweep = {
  seeds: [1],
  set: mergeLayers(SPREAD, TEAM, MAPPO),
  teams: { Picked: { pick: { 'algorithm.discount': [0.5, 0.9] } }, Random: 'scripted:random' },
  validation: { against: ['wind'] },
  evaluation: { against: ['nominal', 'rogue-stuck'], episodes: EPISODES },
};
writeFileSync('sweep.yaml', JSON.stringify(sweep, null, 1));
execFileSync(process.execPath, [COMMAND, 'sweep', 'sweep.yaml', '--out', 'sweep']);
rmSync('sweep/logs', { recursive: true });

// An attack's config names its team by an absolute path.
for (const path of readdirSync('.', { recursive: true, encoding: 'utf8' }).filter((name) =>
  name.endsWith('.yaml'),
))
  writeFileSync(path, readFileSync(path, 'utf8').replaceAll(scratch, '/stored'));
cpSync(scratch, OUT, { recursive: true });
rmSync(scratch, { recursive: true });
