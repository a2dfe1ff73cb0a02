import { deriveSeed } from '../../random.js';
import type { Adversary } from '../core/adversary.js';
import type { Team } from '../core/team.js';
import { checkVictims, victimSets, type Threat } from '../core/threat.js';

export interface TakeoverOptions {
  /** How many agents are taken over, or which ones. */
  readonly victims: number | readonly number[];
  /** Victims take turns by episode, as evaluation wants, or are drawn, as training wants. */
  readonly order: 'turns' | 'drawn';
  readonly type?: number;
  /** The chance, at each step, that the attacker acts. Otherwise the victim does as its team says. */
  readonly activity?: number;
}

/** The adversary under which an episode's victims play the actions of `policy`. */
export function takeover(policy: Team, { victims, order, type, activity = 1 }: TakeoverOptions): Adversary {
  const setsAmong = (agents: number): readonly (readonly number[])[] =>
    typeof victims === 'number' ? victimSets(agents, victims) : [checkVictims(agents, victims)];
  return {
    check: (spec) => void setsAmong(spec.agents.length),
    takesOver: () => true,
    start(spec, episodes) {
      const agents = spec.agents.length;
      const sets = setsAmong(agents);
      const threats = episodes.map(({ index, random }): Threat => {
        const threat = {
          victims: sets[order === 'turns' ? index % sets.length : random.integer(sets.length)],
          type,
        };
        if (activity === 1) return threat;
        const seed = random.integer(2 ** 32);
        return { ...threat, active: (step) => deriveSeed(seed, step) < activity * 2 ** 32 };
      });
      const decide = policy.start(episodes.map(({ random }) => random));
      return {
        threats,
        override(actions, seen) {
          const wanted = decide(seen).actions;
          for (const episode of seen.running) {
            if (threats[episode].active?.(seen.step) === false) continue;
            for (const victim of threats[episode].victims)
              actions[episode * agents + victim] = wanted[episode * agents + victim];
          }
        },
      };
    },
  };
}
