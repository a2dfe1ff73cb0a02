import { deriveSeed } from '../../random.js';
import type { Adversary } from '../core/adversary.js';
import type { Team } from '../core/team.js';
import { victimSets, type Threat } from '../core/threat.js';

export interface TakeoverOptions {
  /** How many agents are taken over. */
  readonly victims: number;
  /** Victims take turns by episode, as evaluation wants, or are drawn, as training wants. */
  readonly order: 'turns' | 'drawn';
  readonly type?: number;
  /** The chance, at each step, that the attacker acts. Otherwise the victim does as its team says. */
  readonly activity?: number;
}

/** The adversary under which an episode's victims play the actions of `policy`. */
export function takeover(policy: Team, { victims, order, type, activity = 1 }: TakeoverOptions): Adversary {
  return {
    check: (spec) => void victimSets(spec.agents.length, victims),
    takesOver: () => true,
    start(spec, episodes) {
      const agents = spec.agents.length;
      const sets = victimSets(agents, victims);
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
