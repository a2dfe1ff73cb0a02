import { InputError } from '../../errors.js';
import type { Adversary } from '../core/adversary.js';
import type { ActionScores } from '../core/action-selectors.js';
import { applyShift, radiiOf, uniformShift } from '../perturbation/budget.js';
import type { Objective } from '../perturbation/objectives.js';
import { isDifferentiable, type DifferentiableProbe } from '../perturbation/differentiable-probe.js';
import type { PolicyProbe } from '../core/probe.js';
import { bestOfDraws, projectedAscent } from '../perturbation/search.js';
import type { JointObservation } from '../core/team.js';
import { victimSets } from '../core/threat.js';
import { tf } from '../../nn/tf.js';
import type { Random } from '../../random.js';

const PGD_STEPS = 10;
const DRAWS = 20;

/** Whose observations may be moved, and how far. */
export interface Reach {
  /** ε, in the env's observation scales. */
  readonly budget: number;
  /** How many agents are attacked. They take turns by episode. Unset: all. */
  readonly agents?: number;
  /** The one agent that is always attacked. */
  readonly victim?: number;
}

/** What a method has to go on at one step. */
export interface Opening {
  readonly seen: JointObservation;
  /** [episode, agent, feature] */
  readonly radii: Float32Array;
  /** [episode, agent]: whether it is attacked. */
  readonly attacked: readonly boolean[];
  readonly probe: PolicyProbe;
  /** Uniform in the budget. */
  draw(): Float32Array;
}

/** Starts some episodes, and gives at each step a shift within the radii. */
export type Method = (streams: readonly Random[]) => (opening: Opening) => Float32Array;

export const uniformNoise: Method =
  () =>
  ({ draw }) =>
    draw();

/** Of some uniform draws, the one under which each agent's choice does the most `harm`. */
export function sampled(
  { probe, draw }: Opening,
  harm: (row: number, choice: number) => number,
): Float32Array {
  return bestOfDraws(probe, harm, Array.from({ length: DRAWS }, draw));
}

/** Needs no gradient: it picks the draw whose action the agent rates lowest. */
export const blackBox: Method = () => (opening) => {
  const { scores, choiceCount } = opening.probe.clean();
  return sampled(opening, (row, choice) => -scores[row * choiceCount + choice]);
};

function differentiableOf({ probe }: Opening): DifferentiableProbe {
  if (isDifferentiable(probe)) return probe;
  throw new InputError(
    'A scripted team has no gradient to follow. Attack it with observation-sample or pa-ad.',
  );
}

/** One full step along the sign of the gradient. */
export function fgsm(objective: (clean: ActionScores) => Objective): Method {
  return () => (opening) => {
    const probe = differentiableOf(opening);
    return projectedAscent(
      probe,
      objective(probe.clean()),
      opening.radii,
      new Float32Array(opening.radii.length),
      1,
    );
  };
}

export function pgd(objective: (clean: ActionScores) => Objective): Method {
  return () => (opening) => {
    const probe = differentiableOf(opening);
    return projectedAscent(probe, objective(probe.clean()), opening.radii, opening.draw(), PGD_STEPS);
  };
}

/** Runs several methods, and takes for each agent the shift under which it makes the choice that it rates lowest. */
export function restarts(methods: readonly Method[]): Method {
  return (streams) => {
    const started = methods.map((method) => method(streams));
    return (opening) => {
      const { scores, choiceCount } = opening.probe.clean();
      const shifts = started.map((shiftAt) => shiftAt(opening));
      return bestOfDraws(opening.probe, (row, choice) => -scores[row * choiceCount + choice], shifts);
    };
  };
}

/** A bias on every sensor. `shares` has one number from -1 to 1 for each feature, which all agents share. */
export function offsets(shares: readonly number[]): Method {
  return () =>
    ({ radii }) =>
      radii.map((radius, at) => radius * shares[at % shares.length]);
}

function attackedSets({ agents: count, victim }: Reach, agents: number): number[][] {
  if ((victim ?? 0) >= agents || (count ?? 0) > agents) {
    const asked = victim === undefined ? `${count} agents` : `agent ${victim}`;
    throw new InputError(
      `The observations of ${asked} cannot be attacked: the env has agents 0 to ${agents - 1}.`,
    );
  }
  if (victim !== undefined) return [[victim]];
  return count === undefined || count === agents ? [[...Array(agents).keys()]] : victimSets(agents, count);
}

/** Counts, per episode, the attacked agents' decisions, and those that no shift in the budget could have changed. */
function certifier(
  episodes: number,
  agents: number,
): { count(opening: Opening): void; figures(episode: number): Record<string, number> } {
  const [decisions, certified] = [new Int32Array(episodes), new Int32Array(episodes)];
  return {
    count({ seen, radii, attacked, probe }) {
      if (!isDifferentiable(probe)) return;
      const { legal, choiceCount } = probe.clean();
      const forceable = probe.forceable(radii);
      const several = (flags: Uint8Array, row: number): boolean =>
        flags.subarray(row * choiceCount, (row + 1) * choiceCount).reduce((sum, flag) => sum + flag, 0) > 1;
      for (const episode of seen.running) {
        for (let row = episode * agents; row < (episode + 1) * agents; row++) {
          if (!attacked[row] || (legal && !several(legal, row))) continue;
          decisions[episode]++;
          certified[episode] += Number(!several(forceable, row));
        }
      }
    },
    figures: (episode): Record<string, number> =>
      decisions[episode] > 0 ? { certified: certified[episode] / decisions[episode] } : {},
  };
}

/** Moves what some agents observe, at every step. Their memories carry the false observations forward. */
export function spoofing(method: Method, reach: Reach, { certify = true } = {}): Adversary {
  return {
    check: (spec) => void attackedSets(reach, spec.agents.length),
    start(spec, episodes) {
      const agents = spec.agents.length;
      const sets = attackedSets(reach, agents);
      const attacked = episodes.flatMap(({ index }) =>
        spec.agents.map((_, agent) => sets[index % sets.length].includes(agent)),
      );
      const radii = radiiOf(
        spec,
        reach.budget,
        episodes.length,
        (episode, agent) => attacked[episode * agents + agent],
      );
      const streams = episodes.map(({ random }) => random);
      const shiftAt = method(streams);
      const { count, figures } = certifier(episodes.length, agents);
      return {
        figures,
        observe: (seen, team) =>
          tf.tidy(() => {
            const probe = team.probe?.(seen);
            if (probe === undefined) throw new Error('This team cannot be asked what it would do.');
            const opening = { seen, radii, attacked, probe, draw: () => uniformShift(radii, streams) };
            if (certify) count(opening);
            applyShift(seen.observations, shiftAt(opening));
          }),
      };
    },
  };
}
