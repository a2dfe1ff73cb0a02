import type { MixerFactory } from '../../mixers/mixer.js';
import type { Batch } from '../data/batch.js';
import { probeInBatch } from '../perturbation/network-probe.js';
import { radiiOf } from '../perturbation/budget.js';
import { joinState } from '../core/state-dict.js';
import { greedyValue, TeamValue, type TdInputs, type Bootstrap } from '../value/team-value.js';
import type { DefenceFactory } from '../value/defence.js';
import { strengthAt, type Threatened } from './settings.js';

/**
 * WocaR: beside the value that acts, one learns the clean return and one, W, the return under the worst attack. The
 * first learns their blend. W needs a `monotone` mixer, so that its minimum is that of each agent's utility.
 */
export function wocar(
  threat: Threatened,
  { worstShare }: { readonly worstShare: number },
  monotone: MixerFactory,
): DefenceFactory {
  return (network, options) => {
    const clean = new TeamValue(options);
    const worst = new TeamValue({ ...options, mixer: monotone });

    /** [row, choice]: the next choices that an attacker may be able to force on the agents that act. */
    const forceable = (batch: Batch, progress: number): Uint8Array =>
      probeInBatch(network, batch, batch.next).forceable(
        radiiOf(options.spec, threat.budget * strengthAt(threat, progress), batch.next.length),
      );
    const lowestAmong =
      (choices: Uint8Array): Bootstrap =>
      ({ picker, valueOf }) =>
        valueOf(picker().lowestChoices(choices));

    return {
      state: joinState({ clean: joinState(clean.parts), worst: joinState(worst.parts) }),
      loadWeights: (weights) => clean.loadWeights(weights),
      moveTarget: (rate) => [clean, worst].forEach((value) => value.moveTarget(rate)),

      learn(sample, progress) {
        let forceableChoices = 0;
        const plain = (): TdInputs => ({ batch: sample() });
        const attacked = (): TdInputs => {
          const batch = sample();
          const choices = forceable(batch, progress);
          forceableChoices =
            choices.reduce((sum, flag) => sum + flag, 0) / (choices.length / network.adapter.choiceCount);
          return { batch, bootstrap: lowestAmong(choices) };
        };
        clean.fitDual(plain, progress);
        worst.fitDual(attacked, progress);
        const cleanLoss = clean.update(plain(), progress).loss;
        const worstLoss = worst.update(attacked(), progress).loss;
        return [{ cleanLoss, worstLoss, forceableChoices }];
      },

      // Blending each one's own next value, and not taking the best action of the blend, sees a threat one step away.
      bootstrap(batch, progress) {
        const share = worstShare * strengthAt(threat, progress);
        const attacked = lowestAmong(forceable(batch, progress))(worst.nextStepValues(batch));
        const blend = greedyValue(clean.nextStepValues(batch)).map(
          (value, entry) => (1 - share) * value + share * attacked[entry],
        );
        return () => blend;
      },
    };
  };
}
