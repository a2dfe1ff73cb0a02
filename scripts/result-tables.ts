/** What each table of docs/results.md shows. */
import type { Table } from './fill-tables.js';
import {
  adversaryTypes,
  byCondition,
  byTeam,
  costRatios,
  differences,
  type Contrast,
} from './result-layouts.js';

const CITIES = ['tucson', 'tampa', 'honolulu', 'el-paso', 'seattle', 'new-york'];
const SEASONS = ['tucson+held-out-season', 'new-york+held-out-season'];
/** Neither trained in nor picked on, by the teams of Tucson. */
const UNSEEN_WEATHER = ['el-paso', 'seattle', 'new-york', ...SEASONS];
const GAINS = ['contamination', 'total variation', 'tuned discount', 'GroupDR', 'domain randomisation']
  .map((method) => `${method} − plain`)
  .concat('contamination − tuned discount', 'total variation − tuned discount');

const NEVER_MET = [
  ...CITIES.slice(1),
  ...['held-out-season', 'poor-insulation', 'weak-units', 'crowded', 'heat-wave', 'process-noise'],
  ...['observation-noise', 'observation-noise:0.3'],
  ...['random', 'stuck', 'delayed', 'intermittent'].map((fault) => `rogue-${fault}`),
];

const NOISE = [0.1, 0.25, 0.5, 0.75].map((deviation) => `positionNoise=${deviation}`);

const GUSTS = [0.1, 0.2, 0.3, 0.5].map((chance) => `gust=${chance}`);

const FRESH = ['act', 'dyn-1', 'dyn-2'];
const BASELINES = ['MAPPO', 'EIR-MAPPO', 'Gen-Maxmin', 'RAP'];
const ABLATIONS = ['No belief', 'Perfect belief', 'EC-PG', 'Fixed types'];
const ABLATED_UNDER = ['nominal', 'act', 'dyn-1', 'rogue-worst'];
const KNOWN = ['ACT', 'DYN-1', 'DYN-2'];
const BORROWED = [
  ...[1, 2, 3, 4].map((type) => `BATPAL#${type}`),
  ...['EIR-MAPPO', 'Gen-Maxmin', 'RAP'],
  ...[...KNOWN, 'Long ACT'].map((kind) => `${kind} on BATPAL`),
  'Long ACT on MAPPO',
].map((name) => `run:${name}`);
const SPREAD = { sweep: 'batpal-spread', measure: 'score', digits: 2 } as const;
const FORAGING = { sweep: 'batpal-foraging', measure: 'return', digits: 2 } as const;
const PAPERS_2S3Z = { sweep: 'batpal-2s3z', conditions: ['nominal', ...FRESH] };

const only = (...teams: string[]): RegExp => new RegExp(`^(${teams.join('|')})$`);
const METHODS = only('Reference', 'BATPAL', ...BASELINES, '.*, short');

/** The contrast that a row such as "BATPAL − RAP" names. */
const between = (pair: string, condition: string): Contrast => ({
  teams: pair.split(' − ') as [string, string],
  conditions: [condition],
});

/** The two teams of a gain such as "contamination − plain". */
function ofMixer(mixer: string, gain: string): [string, string] {
  const [method, baseline] = gain.split(' − ');
  return [`${mixer}, ${method}`, `${mixer}, ${baseline}`];
}

const SEARCHES = 'observation-uniform observation-sample fgsm pgd pgd-min-q pgd-max-worst mad pa-ad'.split(
  ' ',
);
const within = (budget: number, attacks: string[]): string[] => [
  'nominal',
  ...attacks.map((name) => `${name}:${budget}`),
];
const ROGUES_ON_2S3Z = {
  sweep: 'types-2s3z',
  conditions: ['nominal', 'rogue-intermittent', 'rogue-random', 'act'],
};

export const RESULT_TABLES: Readonly<Record<string, () => Table>> = {
  'drigm-hvac': byTeam({ sweep: 'drigm-hvac', measure: 'score', conditions: [...CITIES, ...SEASONS] }),
  'drigm-hvac-gains': differences(
    { sweep: 'drigm-hvac', measure: 'score' },
    [GAINS, ['qmix', 'vdn', 'qtran']],
    (gain, mixer) => ({ teams: ofMixer(mixer, gain), conditions: UNSEEN_WEATHER }),
  ),
  'drigm-hvac-paper': byTeam({
    sweep: 'drigm-hvac-paper',
    measure: 'score',
    conditions: [...CITIES, ...SEASONS],
    digits: 2,
  }),
  'best-hvac': byCondition({
    sweep: 'best-hvac',
    measure: 'score',
    conditions: [...CITIES, ...CITIES.map((city) => `${city}+held-out-season`)],
  }),
  'drigm-bridge': byTeam({
    sweep: 'drigm-bridge',
    measure: 'return',
    conditions: ['nominal', ...GUSTS],
    digits: 2,
  }),
  'drigm-bridge-gains': differences(
    { sweep: 'drigm-bridge', measure: 'return', digits: 2 },
    [
      ['robust − tuned discount', 'robust − domain randomisation'],
      ['qmix', 'vdn', 'qtran'],
    ],
    (gain, mixer) => ({ teams: ofMixer(mixer, gain), conditions: GUSTS.slice(2) }),
  ),
  'drigm-combat': byTeam({
    sweep: 'drigm-combat',
    measure: 'winRate',
    conditions: ['nominal', ...NOISE],
    digits: 2,
  }),
  'drigm-combat-gains': differences(
    { sweep: 'drigm-combat', measure: 'winRate', digits: 2 },
    [
      ['radius 0.002 − plain', 'radius 0.02 − plain'],
      ['qmix', 'vdn'],
    ],
    (gain, mixer) => ({ teams: ofMixer(mixer, gain), conditions: NOISE }),
  ),
  'batpal-spread': byTeam({
    ...SPREAD,
    teams: METHODS,
    conditions: ['nominal', ...FRESH, 'rogue-stuck', 'rogue-worst'],
  }),
  'batpal-spread-leads': differences(
    { ...SPREAD, digits: 3 },
    [
      [...BASELINES.map((team) => `BATPAL − ${team}`), 'BATPAL, short − MAPPO, short'],
      ['nominal', ...FRESH],
    ],
    between,
  ),
  'batpal-spread-borrowed': byCondition({ ...SPREAD, teams: METHODS, conditions: BORROWED }),
  'batpal-spread-known': byCondition({
    ...SPREAD,
    teams: only('BATPAL', 'MAPPO', 'Known .*'),
    conditions: KNOWN.map((kind) => `run:${kind} on BATPAL`),
  }),
  'batpal-spread-ablations': byTeam({
    ...SPREAD,
    teams: only('BATPAL', ...ABLATIONS),
    conditions: ABLATED_UNDER,
  }),
  'batpal-spread-normality': byCondition({
    ...SPREAD,
    measure: 'normality',
    teams: only('BATPAL', 'MAPPO'),
    conditions: FRESH,
  }),
  'batpal-spread-types': adversaryTypes('batpal-spread'),
  'batpal-2s3z-wins': byTeam({ ...PAPERS_2S3Z, measure: 'winRate', digits: 2 }),
  'batpal-2s3z-returns': byTeam({ ...PAPERS_2S3Z, measure: 'return', digits: 1 }),
  'batpal-foraging': byTeam({ ...FORAGING, conditions: ['nominal', ...FRESH] }),
  'batpal-foraging-leads': differences(
    FORAGING,
    [
      ['BATPAL − MAPPO', 'BATPAL − EIR-MAPPO', 'EIR-MAPPO − MAPPO'],
      ['nominal', ...FRESH],
    ],
    between,
  ),
  'batpal-foraging-types': adversaryTypes('batpal-foraging'),
  '2s3z-wins': byTeam({ ...ROGUES_ON_2S3Z, measure: 'winRate' }),
  '2s3z-returns': byTeam({ ...ROGUES_ON_2S3Z, measure: 'return', digits: 1 }),
  'combined-hvac': byTeam({
    sweep: 'combined-hvac',
    measure: 'score',
    conditions: [
      'nominal',
      'new-york',
      'act',
      'new-york+act',
      'observation-sample:0.25',
      'new-york+act+observation-sample:0.25',
    ],
  }),
  'spoofing-foraging': byTeam({
    sweep: 'spoofing-foraging',
    measure: 'return',
    conditions: within(0.4, ['pgd', 'pa-ad']),
  }),
  'spoofing-spread': byCondition({
    sweep: 'spoofing-spread',
    measure: 'score',
    conditions: within(0.5, SEARCHES),
  }),
  'spoofing-hvac': byCondition({
    sweep: 'spoofing-hvac',
    measure: 'score',
    conditions: within(0.25, SEARCHES),
  }),
  'harden-hvac': costRatios({ sweep: 'harden-hvac', conditions: NEVER_MET }, 'PI'),
  'harden-foraging': byTeam({
    sweep: 'harden-foraging',
    measure: 'return',
    conditions: ['nominal', 'audit:sensors:0.4'],
    digits: 2,
  }),
  'strong-types': byTeam({
    sweep: 'strong-types',
    measure: 'score',
    conditions: ['nominal', 'audit:hijack'],
    digits: 2,
  }),
  presets: byTeam({ sweep: 'presets', measure: 'return', conditions: ['nominal'] }),
};
