import { Belief } from '../../../marl/trainers/batpal/belief.js';
import { joinState } from '../../../marl/core/state-dict.js';
import { Random } from '../../../random.js';
import { fitTo, type StoredTeam } from '../../storage/team-file.js';
import type { Recording } from '../../storage/recording.js';
import { stage, type Played } from './scenes.js';

const MAX_FRAMES = 151;
/** Of one recording. A large team gets fewer frames. */
const MAX_NUMBERS = 12_000;

const rounded = (value: number): number => Number(value.toPrecision(4));

/** [time, agent, code], for a team that has learned a belief. */
function beliefsOf({ spec, episode }: Played, team: StoredTeam | undefined): Float32Array | undefined {
  if (team?.belief?.source !== 'learned') return undefined;
  const belief = new Belief(fitTo('The team', team, spec).spec, team.settings, team.belief, new Random(0));
  const { load, dispose } = joinState({ belief: belief.network.parameters });
  try {
    load(team.weights);
    return belief.along([episode])[0];
  } finally {
    dispose();
  }
}

/** A small copy of an episode, for the player. `team` is the one that played it, unless that is scripted. */
export function record(played: Played & { readonly condition: string }, team?: StoredTeam): Recording {
  const { condition, spec, episode } = played;
  const { scene, valuesAt } = stage(played);
  const beliefs = beliefsOf(played, team);
  const beliefSize = (beliefs?.length ?? 0) / (episode.length + 1);
  const affordable = Math.floor(MAX_NUMBERS / (2 + valuesAt(0).length + beliefSize));
  const stride = Math.ceil(episode.length / Math.max(Math.min(affordable, MAX_FRAMES) - 1, 1));
  const frames = [];
  for (let step = 0, earned = 0; step <= episode.length; earned += episode.rewards[step++]) {
    if (step % stride !== 0 && step < episode.length) continue;
    const believed = beliefs?.subarray(step * beliefSize, (step + 1) * beliefSize);
    frames.push({
      step,
      earned: Number(earned.toPrecision(6)),
      values: valuesAt(step).map(rounded),
      ...(believed && { beliefs: Array.from(believed, (chance) => Math.round(100 * chance)) }),
    });
  }
  return { condition, agents: spec.agents.length, victims: episode.threat?.victims ?? [], scene, frames };
}
