import type { Trainer } from '../../marl/learning/trainer.js';
import type { Arrays } from '../../marl/core/state-dict.js';
import type { Config } from '../config/config.js';
import type { Hooks } from '../setup/open-pool.js';
import type { RolloutContext } from '../setup/rollout-context.js';
import type { StoredTeam } from '../storage/team-file.js';

/** What a run trains, and the files that come of it. */
export interface TrainingSetup {
  readonly trainer: Trainer;
  /** By file name. The first is the run's main product. */
  outputs(): Record<string, StoredTeam>;
  /** Starts the team from a plain team's weights. */
  loadWeights?(weights: Arrays<Float32Array>): void;
  /** Is called once, before the first round of a run. */
  begin?(): void;
  /** Frees what the trainer's state does not hold. */
  dispose?(): void;
}

export type SetupFactory = (config: Config, rollouts: RolloutContext, hooks: Hooks) => Promise<TrainingSetup>;
