/** Calls all that the release exported, with every option, and prints what does not depend on how a team learns. */
import { readFileSync } from 'node:fs';
import { attack, evaluate, InputError, loadTeam, resume, solve, train, type Progress } from 'phalanx-marl';
import { Random, serve } from 'phalanx-marl/env';
import { loadTeam as loadTeamAlone } from 'phalanx-marl/team';
import createAdversary, { shown } from './adversary.js';
import createEnv from './env.js';
import { given } from './mixer.js';

const typesOf = (fields: object) =>
  Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, typeof value]));
const found: Record<string, unknown> = {};
const hooks = { signal: new AbortController().signal, onNotice: (message: string) => void message };

const random = new Random(7, 'stream', 2);
found.random = [random.uniform(), random.integer(1000), random.normal(), random.shuffle([1, 2, 3, 4, 5])];

const server = await serve(createEnv, { port: 0, host: '127.0.0.1', maxEpisodes: 8, maxClients: 2 });
const scripted = await evaluate({
  ...hooks,
  team: 'scripted:random',
  against: ['nominal', './adversary.js'],
  config: { env: { url: server.url } },
  episodes: 3,
  seed: 4,
  onResult: (result) => void (found.lastResult = result.condition),
});
await server.close();
Object.assign(found, { scripted, shown: { ...shown } });
found.ownStart = createAdversary().start(createEnv().spec, [{ index: 1, random }]).params;

const rounds: Progress[] = [];
const small = { steps: 40, episodesPerRound: 2, team: { network: { layers: [4] } } };
const trained = await train({
  ...hooks,
  config: {
    ...small,
    env: { name: './env.js', options: { goal: 100 } },
    against: ['./adversary.js'],
    algorithm: { mixer: './mixer.js', batchSize: 2, replay: { warmup: 10 } },
  },
  out: 'own-parts',
  onProgress: (progress) => void rounds.push(progress),
});
const resumed = await resume({ ...hooks, run: trained.run, config: { steps: 60 } });
const last = rounds[rounds.length - 1];
Object.assign(found, {
  summary: typesOf(trained),
  counts: [trained.envSteps, trained.updates, resumed.envSteps, last.steps, last.episodes, last.length],
  progress: { ...typesOf(last), figures: typesOf(last.figures), learner: typesOf(last.learner) },
  metricsLine: typesOf(JSON.parse(readFileSync('own-parts/metrics.jsonl', 'utf8').split('\n')[0])),
  mixer: given,
});

const { run } = await train({
  config: { ...small, algorithm: { name: 'mappo' } },
  createEnv,
  out: 'own-env',
});
await resume({ run, config: { steps: 50 }, createEnv });
const attacker = await attack({
  ...hooks,
  team: run,
  kind: 'act',
  config: { steps: 20, episodesPerRound: 2 },
  out: 'attacker',
  createEnv,
});
const kinds = new Set<string>();
const { results } = await evaluate({
  team: run,
  against: [attacker.run, 'act:20'],
  config: { attack: { steps: 20 } },
  episodes: 2,
  knownType: run,
  createEnv,
  onAttackProgress: (kind, { envSteps }) => void (envSteps > 0 && kinds.add(kind)),
});
found.attacked = { regret: results[0].regret, reported: kinds.has('act') };

const team = await loadTeam(run, { backend: 'native' });
team.reset(1);
const masks = [[0, 0, 1], Uint8Array.of(0, 1)];
found.actions = team.act([[0.5, 0.25], Float32Array.of(0.5)], { masks, previousActions: [0, 0] });
found.spec = team.spec;
team.dispose();
found.oneLoadTeam = loadTeam === loadTeamAlone;

const plain = await solve({ problem: 'machine' });
const policy = Object.fromEntries(plain.states.map(({ name, actions }) => [name, actions]));
found.plain = plain;
found.robust = await solve({
  problem: 'machine',
  uncertainty: 'contamination',
  radius: 0.3,
  floor: -1,
  discount: 0.8,
  policy,
});
found.garnet = (await solve({ problem: 'garnet', config: { env: { garnet: { states: 3 } } } })).value;

found.mistake = await train({ preset: 'no/such-preset' }).catch(
  (error: unknown) => error instanceof InputError && error.name,
);
const controller = new AbortController();
const stopping = { signal: controller.signal, onProgress: () => controller.abort() };
found.stopped = await resume({ ...stopping, run, config: { steps: 1000 }, createEnv }).catch(
  (error: unknown) => error instanceof Error && !(error instanceof InputError),
);

console.log(JSON.stringify(found));
