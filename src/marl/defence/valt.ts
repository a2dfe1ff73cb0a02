import type { Actor } from '../core/team.js';
import { probeInBatch } from '../perturbation/network-probe.js';
import { applyShift, radiiOf, uniformShift } from '../perturbation/budget.js';
import { minQ } from '../perturbation/objectives.js';
import { projectedAscent } from '../perturbation/search.js';
import type { DefenceFactory } from '../value/defence.js';
import { strengthAt, type Threatened, type ValueDefenceSettings } from './settings.js';

/** VALT-EPS: (1 − κ)·mean u + κ·(the worst). */
export function epsilonWorst(values: readonly number[], worst: number, worstShare: number): number {
  return (
    ((1 - worstShare) * values.reduce((sum, value) => sum + value, 0)) / values.length + worstShare * worst
  );
}

/** VALT-SOFT: Σ softmax(−u/α)·u. */
export function softWorst(values: readonly number[], temperature: number): number {
  const least = Math.min(...values);
  const weights = values.map((value) => Math.exp((least - value) / temperature));
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return values.reduce((sum, value, i) => sum + (weights[i] / total) * value, 0);
}

/** The next actions are chosen on perturbed observations, and valued on the true ones. */
export function valt(
  threat: Threatened,
  settings: NonNullable<ValueDefenceSettings['valt']>,
): DefenceFactory {
  const { draws, steps, worstShare, temperature, noisyShare } = settings;
  return (network, { spec }) => ({
    bootstrap(batch, progress, random) {
      const strength = strengthAt(threat, progress);
      const probe = probeInBatch(network, batch, batch.next);
      const clean = probe.clean();
      const radii = radiiOf(spec, threat.budget * strength, batch.next.length);
      const shifts = Array.from({ length: draws }, () => uniformShift(radii, [random]));
      if (steps > 0) shifts.push(projectedAscent(probe, minQ(clean), radii, shifts[0], steps));
      const drawn = shifts.map(probe.choose);
      const met = new Uint8Array(clean.scores.length); // [row, choice]
      for (const choices of drawn)
        choices.forEach((choice, row) => (met[row * clean.choiceCount + choice] = 1));

      return ({ picker, valueOf }) => {
        const values = drawn.slice(0, draws).map(valueOf);
        const at = (entry: number): number[] => values.map((each) => each[entry]);
        if (temperature !== undefined) return values[0].map((_, entry) => softWorst(at(entry), temperature));
        // Each agent is attacked by itself, so the worst case joins their worst draws.
        return valueOf(picker().lowestChoices(met)).map((worst, entry) =>
          epsilonWorst(at(entry), worst, worstShare * strength),
        );
      };
    },

    // The noise is the explorer's own, so the replay keeps the true observations.
    behaviourPolicy(team, progress) {
      const radii = radiiOf(spec, threat.budget * strengthAt(threat, progress), 1);
      return {
        privileged: false,
        start(streams) {
          const decide = team.start(streams);
          const act: Actor = (seen) => {
            const observations = seen.observations.slice();
            for (const episode of seen.running) {
              if (streams[episode].uniform() >= noisyShare) continue;
              const own = observations.subarray(episode * radii.length, (episode + 1) * radii.length);
              applyShift(own, uniformShift(radii, [streams[episode]]));
            }
            return decide({ ...seen, observations });
          };
          return Object.assign(act, { probe: decide.probe });
        },
      };
    },
  });
}
