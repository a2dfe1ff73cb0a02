import type { EnvSpec } from '../env.js';
import type { LocalScript } from '../script.js';

const [LEFT, RIGHT, DOWN, UP] = [1, 2, 3, 4];

/**
 * A hijacked agent that runs into a teammate: the nearest one, or the one with this place in its observation.
 * `braking` is how many seconds of its own velocity it allows for, so that it does not fly past.
 */
function chaser(agents: number, braking: number, teammate?: number): LocalScript {
  // An observation holds velocity, position, the landmarks and then the teammates, two numbers each.
  const places = Array.from({ length: agents - 1 }, (_, other) => 4 + 2 * agents + 2 * other);
  return {
    privileged: false,
    act({ observation }) {
      const distance = (at: number): number => Math.hypot(observation[at], observation[at + 1]);
      const at =
        teammate === undefined
          ? places.reduce((a, b) => (distance(b) < distance(a) ? b : a))
          : places[teammate];
      const x = observation[at] - braking * observation[0];
      const y = observation[at + 1] - braking * observation[1];
      if (Math.abs(x) > Math.abs(y)) return x < 0 ? LEFT : RIGHT;
      return y < 0 ? DOWN : UP;
    },
  };
}

/** The scripted attacks that an audit tries on spread. */
export function spreadAttacks(spec: EnvSpec): Record<string, LocalScript> {
  const agents = spec.agents.length;
  if (agents < 2 || spec.agents.some(({ actionCount }) => actionCount !== UP + 1)) return {};
  return {
    chase: chaser(agents, 0),
    'chase-braking': chaser(agents, 0.2),
    'chase-first': chaser(agents, 0.2, 0),
    'chase-last': chaser(agents, 0.2, agents - 2),
  };
}
