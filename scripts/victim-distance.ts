/**
 * Says whether the adversary types of BATPAL runs on spread flee their teammates or go for them.
 *   npx tsx scripts/victim-distance.ts RUN...
 */
import { Stage } from '../dist/experiments/audit/stage.js';
import { play } from '../dist/experiments/evaluation/play.js';
import { attackerFiles, readAttacker, savedAdversary } from '../dist/experiments/storage/attacker-files.js';
import type { Episode } from '../dist/marl/core/episode.js';
import { mean, meanInterval } from '../dist/statistics/statistics.js';

/** Where an agent's position is in its observation, and how close two agents are when they touch. */
const [POSITION, CONTACT] = [2, 0.3];

/** At each step, from the victim to its nearest teammate. */
function distancesIn({ observations, length, threat }: Episode, agents: number): number[] {
  const size = observations.length / (length + 1) / agents;
  const [victim] = threat?.victims ?? [];
  const teammates = [...Array(agents).keys()].filter((agent) => agent !== victim);
  return Array.from({ length }, (_, step) => {
    const at = (agent: number, axis: number): number =>
      observations[(step * agents + agent) * size + POSITION + axis];
    return Math.min(
      ...teammates.map((agent) => Math.hypot(at(agent, 0) - at(victim, 0), at(agent, 1) - at(victim, 1))),
    );
  });
}

function show(values: readonly number[]): string {
  const { mean: centre, high } = meanInterval(values);
  return `${centre.toFixed(2)} ± ${(high - centre).toFixed(2)}`;
}

for (const run of process.argv.slice(2)) {
  const stage = await Stage.open(run, {}, {});
  const { pool, team, params, atOnce, spec } = stage;
  for (const file of attackerFiles(run)) {
    const adversary = savedAdversary(readAttacker(file), file);
    const episodes: number[][] = [];
    const onEpisode = (episode: Episode): void =>
      void episodes.push(distancesIn(episode, spec.agents.length));
    await play({ pool, team, params, atOnce, adversaries: [adversary], seed: 0, episodes: 300, onEpisode });
    adversary.dispose();
    const contacts = episodes.map((distances) => distances.filter((distance) => distance < CONTACT).length);
    console.log(`${file}: distance ${show(episodes.map(mean))}, steps in contact ${show(contacts)}`);
  }
  await stage.close();
}
