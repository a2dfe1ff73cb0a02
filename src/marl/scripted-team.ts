import type { EnvSpec } from '../envs/env.js';
import type { LocalScript, PrivilegedScript, Script } from '../envs/script.js';
import { layoutOf, type Layout } from '../envs/spec.js';
import type { Numbers } from './snapshot.js';
import type { PrivilegedTeam, Team } from './team.js';

/** Entry `index` of an array whose entries are `width` wide. */
function entry<T extends Numbers>(array: T, index: number, width: number): T {
  return array.subarray(index * width, (index + 1) * width) as T;
}

function localTeam(script: LocalScript, { agents, observationSize, actionCount }: Layout): Team {
  return {
    privileged: false,
    start(streams) {
      const rules = streams.map((random) =>
        Array.from({ length: agents }, (_, agent) => script.start(agent, random)),
      );
      return ({ running, observations, masks }) => {
        const actions = new Int32Array(streams.length * agents);
        for (const episode of running) {
          rules[episode].forEach((rule, agent) => {
            const row = episode * agents + agent;
            actions[row] = rule(
              entry(observations, row, observationSize),
              masks && entry(masks, row, actionCount),
            );
          });
        }
        return { actions, choices: actions };
      };
    },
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
