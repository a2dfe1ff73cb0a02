import { compute } from '../../nn/compute.js';
import { tf } from '../../nn/tf.js';
import { Random } from '../../random.js';
import type { Episode, StepRef } from '../core/episode.js';
import { joinState, numberState } from '../core/state-dict.js';
import { momentsOf, StepNetwork } from '../networks/step-network.js';
import type { AttackContext } from './attacker.js';
import type { AttackReward } from './director.js';

const WIDTH = 64;
const BATCH_SIZE = 256;
/** Few and small, since a discriminator that is sure of itself pays nothing for coming closer. */
const UPDATES_PER_ROUND = 2;
const LEARNING_RATE = 5e-4;

/** BIA: the director is paid −log D, where D is a discriminator's chance that a step is attacked and not demonstrated. */
export function imitation(
  { spec, statistics }: AttackContext,
  seed: number,
  demonstrate: () => Promise<Episode[]>,
): AttackReward {
  const discriminator = new StepNetwork(spec, statistics.states, WIDTH, new Random(seed, 'discriminator'));
  const counts = { rounds: 0 };
  let demonstrated: StepRef<Episode>[] = [];
  const surprise = (moments: readonly StepRef<Episode>[], sign: number): tf.Tensor1D =>
    tf.softplus(tf.mul<tf.Tensor1D>(discriminator.read(moments), -sign));
  return {
    state: joinState({ discriminator: discriminator.state, counts: numberState(counts) }),
    async prepare() {
      if (demonstrated.length === 0) demonstrated = (await demonstrate()).flatMap(momentsOf);
    },
    pay(episodes) {
      const random = new Random(seed, 'imitation', counts.rounds++);
      const attacked = episodes.flatMap(momentsOf);
      const draw = (moments: StepRef<Episode>[]): StepRef<Episode>[] =>
        Array.from({ length: BATCH_SIZE }, () => moments[random.integer(moments.length)]);
      for (let update = 0; update < UPDATES_PER_ROUND; update++) {
        discriminator.optimiser.minimise('discriminator loss', LEARNING_RATE, () =>
          tf.mean(tf.add(surprise(draw(attacked), 1), surprise(draw(demonstrated), -1))),
        );
      }
      const rewards = episodes.map((episode) =>
        Float64Array.from(compute(() => surprise(momentsOf(episode), 1))),
      );
      const total = rewards.reduce((sum, own) => own.reduce((inner, reward) => inner + reward, sum), 0);
      return { rewards, metrics: { imitationReward: total / attacked.length } };
    },
  };
}
