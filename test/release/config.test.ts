/** Config keys, their defaults, the presets, and the specs of the built-in envs. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { scratchFolder } from '../support/cli.js';
import { expectAsReleased, importPackage, PACKAGE, recorded, STORED_RUNS } from './pins.js';

const { train } = await importPackage();
const folder = scratchFolder();
const ENVS = ['hvac', 'combat', 'spread', 'foraging', 'tabular'];
const SPREAD = { env: { name: 'spread' } };
let runs = 0;

/** Starts a run and stops it after one round. Gives the config and the env's spec that it stored. */
async function resolved(options: object) {
  const out = join(folder, `run-${runs++}`);
  const controller = new AbortController();
  const start = (signal: AbortSignal) =>
    train({ ...options, out, signal, onProgress: () => controller.abort() }).catch((error: Error) => {
      if (!signal.aborted) throw error;
    });
  // Most runs store their config before they play, which saves the round.
  await start(AbortSignal.abort());
  if (!existsSync(join(out, 'config.yaml'))) await start(controller.signal);
  const read = (name: string) => parse(readFileSync(join(out, name), 'utf8'));
  return { config: read('config.yaml'), spec: read('run.json').env };
}

it('every key keeps its default', async () => {
  const configOf = async (config: object) => (await resolved({ config: { ...SPREAD, ...config } })).config;
  const algorithmOf = async (algorithm: object) => (await configOf({ algorithm })).algorithm;
  const { algorithm, ...defaults } = await configOf({ env: { name: 'hvac' } });
  delete defaults.env;
  delete defaults.formatVersion;
  for (const name of ENVS) defaults[name] = (await configOf({ env: { name } })).env;
  await expectAsReleased('defaults', {
    ...defaults,
    value: algorithm,
    mappo: await algorithmOf({ name: 'mappo' }),
    ippo: await algorithmOf({ name: 'ippo' }),
    defence: (await algorithmOf({ defence: { regulariser: {}, valt: {} } })).defence,
    wocar: (await algorithmOf({ defence: { wocar: {} } })).defence.wocar,
    batpal: (await configOf({ batpal: {} })).batpal,
    groupDR: (await configOf({ groupDR: { groups: ['wind=0', 'wind=1'] } })).groupDR,
  });
});

/** A value for each key that has no default. */
const SAMPLES = {
  description: 'A line.',
  warmStart: 'run',
  'env.name': 'spread',
  'env.url': ['ws://127.0.0.1:7425'],
  'env.stepTimeoutSeconds': 1.5,
  'env.retrySeconds': 1.5,
  'env.ca': 'ca.pem',
  'env.sight': 2,
  'env.cities': ['tampa', 'seattle'],
  'env.weather': 'tampa.epw',
  'env.weatherDir': 'weather',
  'env.landmarks': 2,
  'team.network.context': 2,
  'team.actions.steps': [0, -1, 1],
  'team.actions.initial': 1,
  'algorithm.name': 'mappo',
  'algorithm.replay.window': 4,
  'algorithm.qmix.gain': 0.5,
  'algorithm.defence.valt.temperature': 0.5,
  'batpal.stealth': [0, 0.25, 0.5, 0.75],
  'batpal.saved': ['a', 'b', 'c', 'd'],
  'batpal.worstTypeShare': 0.5,
  'batpal.reference': 'run',
  'groupDR.groups': ['wind=0', 'wind=1'],
  'attack.stealth': 0.5,
  'attack.agents': 1,
  'attack.kind': 'act',
  'attack.team': 'scripted:random',
};

/** What the keys of each of the manual's tables need beside them. */
const TABLES = {
  ...Object.fromEntries(ENVS.map((name) => [name, { 'env.name': name }])),
  ...Object.fromEntries(['run', 'team', 'value', 'attacker', 'attack', 'batpal'].map((name) => [name, {}])),
  env: { 'env.name': './own-env.js' },
  policy: { 'algorithm.name': 'mappo' },
  groupDR: { 'groupDR.groups': SAMPLES['groupDR.groups'] },
};
const COMPANIONS = {
  ...Object.fromEntries(
    ['budget', 'ramp', 'warmup'].map((key) => [
      `algorithm.defence.${key}`,
      { 'algorithm.defence.regulariser': {} },
    ]),
  ),
  'team.sample': { 'algorithm.name': 'mappo' },
  'team.network.context': { 'team.network.type': 'gru' },
  'team.actions.steps': { 'team.actions.initial': 1 },
  'team.actions.initial': { 'team.actions.steps': [0, 1] },
  'algorithm.replay.burnIn': { 'algorithm.replay.window': 4 },
  'batpal.stealth': { 'batpal.attackers': 'fixed' },
  'batpal.saved': { 'batpal.attackers': 'fixed' },
};

writeFileSync(join(folder, 'in-the-way'), '');

/** A config is checked before its folder, so a folder in use stops one that is sound before anything is opened. */
async function complaintAbout(settings: Record<string, unknown>): Promise<string> {
  const config = {};
  for (const [key, value] of Object.entries({ 'env.name': 'spread', ...settings })) {
    const names = key.split('.');
    names.slice(0, -1).reduce((map, name) => (map[name] ??= {}), config)[names.at(-1)] = value;
  }
  return train({ config, out: folder }).catch((error: Error) => error.message);
}

/** The values that the manual's tables offer for each key: its default, its choices, and the ends of its range. */
async function documentedValues(sound: string) {
  const docs = join(PACKAGE, 'docs');
  const pages = readdirSync(docs, { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.md'),
  );
  const manual = pages.map((name) => readFileSync(join(docs, name), 'utf8')).join('\n');
  const offered = {};
  for (const [table, base] of Object.entries(TABLES)) {
    const [rows] = manual
      .split(`<!-- settings ${table} -->`)[1]
      .trim()
      .split(/\n\n|<!--/);
    for (const [, key, usual, meaning] of rows.matchAll(/^\| `(.+?)` \| (.*?) \| (.*) \|$/gm)) {
      // Presets that build on others use this one.
      if (key === 'preset') continue;
      const choices = /One of (.*)\.$/.exec(meaning)?.[1].split(', ') ?? [];
      const ends = / (-?[\d.]+) to ([\d,]+)\.$/.exec(meaning)?.slice(1) ?? [];
      const written = [usual, ...choices, ...ends.map((end) => end.replaceAll(',', ''))].filter(Boolean);
      const candidates = [...new Set(written)].map((text) => parse(text.replaceAll('`', '')));
      const beside = { ...base, ...COMPANIONS[key] };
      const values = [];
      for (const value of usual ? candidates : [SAMPLES[key], ...candidates])
        if ((await complaintAbout({ ...beside, [key]: value })) === sound) values.push(value);
      if (values.length === 0 || values.includes(undefined))
        throw new Error(
          `No value of ${key} was taken: ${await complaintAbout({ ...beside, [key]: candidates[0] ?? SAMPLES[key] })}`,
        );
      offered[`${table} ${key}`] = { beside, key, values };
    }
  }
  return offered;
}

it('every key of the manual still takes its choices and the ends of its range', async () => {
  const sound = await complaintAbout({});
  expect(sound).toContain(folder);
  expect(await complaintAbout({ 'algorithm.mixr': 'vdn' })).toContain('algorithm.mixr');
  const refused = [];
  for (const { beside, key, values } of Object.values(
    await recorded('keys', () => documentedValues(sound)),
  )) {
    for (const value of values) {
      const complaint = await complaintAbout({ ...beside, [key]: value });
      if (complaint !== sound) refused.push(`${key}=${JSON.stringify(value)}: ${complaint}`);
    }
  }
  expect(refused).toEqual([]);
});

/** What a preset is, apart from the numbers that may be tuned. */
function essenceOf({ env, algorithm, batpal }) {
  const { name, map, problem, size, steps } = env;
  return {
    env: { name, map, problem, size, steps },
    algorithm: algorithm.name,
    mixer: algorithm.mixer,
    set: algorithm.uncertainty?.set,
    defence: ['valt', 'wocar', 'regulariser'].find((kind) => algorithm.defence?.[kind]) ?? 'none',
    batpal: batpal ? { attackers: batpal.attackers, belief: batpal.belief.source } : 'none',
  };
}

it('every preset is still the same method on the same task', async () => {
  const shipped = () =>
    readdirSync(join(PACKAGE, 'configs'), { recursive: true, encoding: 'utf8' })
      .filter((path) => path.endsWith('.yaml') && !path.startsWith('sweeps'))
      .map((path) => path.replace('.yaml', ''))
      .sort();
  const { names } = await recorded('preset-names', () => ({ names: shipped() }));
  const known = { env: { agents: 2 }, batpal: { saved: [join(STORED_RUNS, 'attack-dyn-1')] } };
  const presets = {};
  for (const preset of names) {
    const { config } = await resolved({
      preset,
      config: { episodesPerRound: 1, ...(preset === 'spread/known-type' && known) },
    });
    presets[preset] = essenceOf(config);
  }
  await expectAsReleased('presets', presets);
});

// A run resumes, and a released trainer talks to a server, only if the spec has not even gained a key.
it('the built-in envs have exactly the specs that they had', async () => {
  const specs = {};
  for (const name of ENVS) specs[name] = (await resolved({ config: { env: { name } } })).spec;
  const withoutProse = (value: object) =>
    JSON.parse(JSON.stringify(value, (key, part) => (key === 'description' ? undefined : part)));
  expect(withoutProse(specs)).toEqual(withoutProse(await recorded('specs', () => specs)));
});
