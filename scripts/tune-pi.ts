/**
 * Finds the gains of `scripted:pi-tuned` by a cross-entropy search. It lowers the mean logarithm of the cost, in
 * Tucson, under the threats of sweeps/harden-hvac and in the shares that hardening gives them.
 *   npx tsx scripts/tune-pi.ts
 */
import { LocalPool } from '../dist/envs/local-pool.js';
import { hvac } from '../dist/envs/hvac/index.js';
import { proportionalIntegral } from '../dist/envs/hvac/scripts.js';
import { readSweepFile } from '../dist/experiments/sweep/sweep-file.js';
import { randomParameter, type Ranges } from '../dist/marl/adversaries/parameters.js';
import { offsets, spoofing, uniformNoise } from '../dist/marl/adversaries/spoofing.js';
import type { Adversary } from '../dist/marl/core/adversary.js';
import { returnOf } from '../dist/marl/core/episode.js';
import { rollout } from '../dist/marl/core/rollout.js';
import { scriptedTeam } from '../dist/marl/teams/scripted-team.js';
import { useBackend } from '../dist/nn/backend.js';
import { Random } from '../dist/random.js';
import { mean } from '../dist/statistics/statistics.js';

const [GENERATIONS, CANDIDATES, ELITES, SEED] = [30, 48, 8, 100];

await useBackend('auto');
const { set } = readSweepFile('sweeps/harden-hvac').teams['Hardened PI'];
const budget = Number((set['harden.threats'] as string[]).join().match(/sensors:([\d.]+)/)?.[1]);
const world = Object.entries(set['attack.ranges'] as Ranges).map(([name, range]) =>
  randomParameter(name, range),
);
const spoofed = (method: Parameters<typeof spoofing>[0]): Adversary[] => [
  spoofing(method, { budget }, { certify: false }),
];
const mixture: [episodes: number, adversaries: Adversary[]][] = [
  [4, []],
  [6, world],
  [4, spoofed(uniformNoise)],
  [2, spoofed(offsets([1]))],
];
const pool = new LocalPool(hvac.prepare(hvac.schema.parse({})));
const zones = pool.spec.agents.length;

/** A point holds the logarithms of the proportional gains, and then of the integral ones. */
const gainsAt = (point: readonly number[]): Parameters<typeof proportionalIntegral>[0] => ({
  proportional: point.slice(0, zones).map(Math.exp),
  integral: point.slice(zones).map(Math.exp),
});

async function lossAt(point: readonly number[], generation: number): Promise<number> {
  const team = scriptedTeam(proportionalIntegral(gainsAt(point)), pool.spec);
  const costs: number[] = [];
  for (const [count, adversaries] of mixture) {
    const episodes = await rollout({
      pool,
      team,
      adversaries,
      seed: SEED,
      first: 100 * generation + costs.length,
      count,
    });
    costs.push(...episodes.map((episode) => Math.log(-returnOf(episode))));
  }
  return mean(costs);
}

const random = new Random(SEED);
let centre = new Array<number>(2 * zones).fill(Math.log(0.1));
let spread = centre.map(() => 0.7);
for (let generation = 0; generation < GENERATIONS; generation++) {
  const rated = [];
  for (let candidate = 0; candidate < CANDIDATES; candidate++) {
    const point = centre.map((middle, at) => middle + spread[at] * random.normal());
    rated.push({ point, loss: await lossAt(point, generation) });
  }
  const elites = rated.sort((a, b) => a.loss - b.loss).slice(0, ELITES);
  spread = centre.map((middle, at) => Math.sqrt(mean(elites.map(({ point }) => (point[at] - middle) ** 2))));
  centre = centre.map((_, at) => mean(elites.map(({ point }) => point[at])));
}
for (const [name, gains] of Object.entries<readonly number[]>({ ...gainsAt(centre) }))
  console.log(`${name}: [${gains.map((gain) => gain.toPrecision(2)).join(', ')}]`);
