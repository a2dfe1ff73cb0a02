import type { EnvSpec } from '../../envs/env.js';
import type { LocalScript, PrivilegedScript, Script } from '../../envs/script.js';
import { layoutOf, type Layout } from '../../envs/spec.js';
import { Random } from '../../random.js';
import type { ActionScores } from '../core/action-selectors.js';
import { repeatEntry } from '../core/copy.js';
import type { PolicyProbe } from '../core/probe.js';
import type { Numbers } from '../core/state-dict.js';
import type { Actor, Decision, PrivilegedTeam, JointObservation, Team } from '../core/team.js';

/** Entry `index` of an array whose entries are `width` wide. */
function entry<T extends Numbers>(array: T, index: number, width: number): T {
  return array.subarray(index * width, (index + 1) * width) as T;
}

/** A probe of a team that rates nothing. An action counts as worse the further its number is from the chosen one's. */
export function blackBoxProbe(
  seen: JointObservation,
  actionCount: number,
  choose: PolicyProbe['choose'],
): PolicyProbe {
  const clean = (): ActionScores => {
    const chosen = choose(new Float32Array(seen.observations.length));
    const scores = new Float32Array(chosen.length * actionCount);
    for (let row = 0, at = 0; row < chosen.length; row++)
      for (let action = 0; action < actionCount; action++) scores[at++] = -Math.abs(action - chosen[row]);
    return { scores, legal: seen.masks, choiceCount: actionCount };
  };
  return { choose, clean };
}

function localTeam(script: LocalScript, { agents, observationSize, actionCount }: Layout): Team {
  const { act, memorySize = 0 } = script;
  const actionsAt = (
    { running, observations, masks }: JointObservation,
    memories: Float64Array,
    streams: readonly Random[],
  ): Int32Array => {
    const actions = new Int32Array(streams.length * agents);
    for (const episode of running) {
      for (let row = episode * agents; row < (episode + 1) * agents; row++) {
        actions[row] = act({
          agent: row - episode * agents,
          observation: entry(observations, row, observationSize),
          mask: masks && entry(masks, row, actionCount),
          memory: entry(memories, row, memorySize),
          random: streams[episode],
        });
      }
    }
    return actions;
  };
  const actorWith = (memories: Float64Array, streams: readonly Random[]): Actor => {
    const decide = (seen: JointObservation): Decision => {
      const actions = actionsAt(seen, memories, streams);
      return { actions, choices: actions };
    };
    const probe = (seen: JointObservation): PolicyProbe =>
      blackBoxProbe(seen, actionCount, (shift) =>
        actionsAt(
          { ...seen, observations: seen.observations.map((value, i) => value + shift[i]) },
          memories.slice(),
          streams.map(() => new Random(0)),
        ),
      );
    const branch: Actor['branch'] = (episode, others) =>
      actorWith(repeatEntry(memories, streams.length, episode, others.length), others);
    return Object.assign(decide, { probe, branch });
  };
  return {
    privileged: false,
    start: (streams) => actorWith(new Float64Array(streams.length * agents * memorySize), streams),
  };
}

function privilegedTeam(
  script: PrivilegedScript,
  { agents, stateSize, actionCount }: Layout,
): PrivilegedTeam {
  return {
    privileged: true,
    start(streams) {
      const rules = streams.map((random) => script.start(random));
      return ({ running, masks }, states) => {
        const actions = new Int32Array(streams.length * agents);
        for (const episode of running) {
          const legal = masks && entry(masks, episode, agents * actionCount);
          rules[episode](entry(states, episode, stateSize), legal, entry(actions, episode, agents));
        }
        return { actions, choices: actions };
      };
    },
  };
}

export function scriptedTeam(script: Script, spec: EnvSpec): Team | PrivilegedTeam {
  return script.privileged ? privilegedTeam(script, layoutOf(spec)) : localTeam(script, layoutOf(spec));
}
