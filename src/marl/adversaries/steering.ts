/** PA-AD: a director says what each attacked agent should be made to do, and a search finds the observation for it. */
import type { EnvSpec } from '../../envs/env.js';
import { layoutOf } from '../../envs/spec.js';
import type { AttackSurface } from './surface.js';
import { standardScores, towards } from '../perturbation/objectives.js';
import { bestChoices, isDifferentiable } from '../perturbation/differentiable-probe.js';
import type { Team } from '../core/team.js';
import { augmentRows } from '../networks/augment.js';
import { InputError } from '../../errors.js';
import { pgd, sampled, spoofing, type Method, type Reach } from './spoofing.js';

function directed(director: Team, observationSize: number, expectedChoices: number): Method {
  return (streams) => {
    const direct = director.start(streams);
    return (opening) => {
      const { seen, attacked, probe } = opening;
      const clean = probe.clean();
      const { choiceCount } = clean;
      if (choiceCount !== expectedChoices) {
        throw new InputError(
          `The attacker is made for agents with ${expectedChoices} choices, but this team's have ${choiceCount}.`,
        );
      }
      const masks = clean.legal?.slice() ?? new Uint8Array(clean.scores.length).fill(1);
      bestChoices(clean).forEach((best, row) => {
        if (!attacked[row]) masks.fill(0, row * choiceCount, (row + 1) * choiceCount);
        masks[row * choiceCount + best] = 1;
      });
      // The victim's own ratings tell the director what its memory holds.
      const observations = augmentRows(
        seen.observations,
        observationSize,
        standardScores(clean).standard,
        choiceCount,
      );
      const targets = direct({ step: seen.step, running: seen.running, observations, masks }).actions;
      if (isDifferentiable(probe)) return pgd(() => towards(clean, targets))(streams)(opening);
      return sampled(opening, (row, choice) => -Math.abs(choice - targets[row]));
    };
  };
}

/** The director has one agent for each of the team's, who have `choiceCount` choices. */
export function steering(env: EnvSpec, reach: Reach, choiceCount: number): AttackSurface {
  const { observationSize } = layoutOf(env);
  return {
    agents: env.agents.map(() => ({
      observationSize: observationSize + choiceCount,
      actionCount: choiceCount,
    })),
    observations: 1,
    adversary: (director, training) =>
      spoofing(directed(director, observationSize, choiceCount), reach, { certify: !training }),
  };
}
