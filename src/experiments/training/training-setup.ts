import { layoutOf, resolveParams } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import { Batpal } from '../../marl/trainers/batpal/batpal.js';
import type { BatpalSettings } from '../../marl/trainers/batpal/settings.js';
import { soloTrainer } from '../../marl/learning/trainer.js';
import { GroupDr, type GroupDrSettings } from '../../marl/trainers/group-dr.js';
import type { Arrays } from '../../marl/core/state-dict.js';
import type { RolloutContext } from '../setup/rollout-context.js';
import { attackContext, lazyDetector } from './attack-context.js';
import { attackSetup } from './attack-setup.js';
import { attackerFileName, readAttacker } from '../storage/attacker-files.js';
import type { Config } from '../config/config.js';
import { createDefenderLearner, createLearner } from './create-learner.js';
import type { Hooks } from '../setup/open-pool.js';
import {
  believerState,
  fitTo,
  readPlainTeam,
  REFERENCE_FILE,
  reviveNetwork,
  storable,
  TEAM_FILE,
} from '../storage/team-file.js';
import type { TrainingSetup } from './training-types.js';
import { trainingConditions } from '../setup/training-conditions.js';
import { resolveScaling } from '../../marl/networks/scaling.js';

async function plainSetup(config: Config, rollouts: RolloutContext): Promise<TrainingSetup> {
  const learner = await createLearner(config, rollouts.pool.spec);
  return {
    trainer: soloTrainer(learner, config.episodesPerRound),
    outputs: () => ({ [TEAM_FILE]: storable(learner.network, rollouts.pool.spec) }),
    loadWeights: (weights) => learner.loadWeights(weights),
  };
}

async function groupDrSetup(
  config: Config,
  settings: GroupDrSettings,
  rollouts: RolloutContext,
): Promise<TrainingSetup> {
  const { spec } = rollouts.pool;
  const { seed, steps, episodesPerRound, team, algorithm } = config;
  const { groups = [] } = await trainingConditions(config);
  for (const group of groups) resolveParams(spec, group);
  const { statistics } = await attackContext(config.attacker, rollouts);
  const revised = settings.revision > 1;
  // The reward models need to see good play too, so the collector stops exploring well within its share of the steps.
  const shortened = (own: number): number =>
    revised ? Math.ceil(Math.min(own, steps / 2) * settings.collectShare) : own;
  const plain =
    algorithm.name === 'value'
      ? {
          ...algorithm,
          mixer: 'vdn',
          exploration: { ...algorithm.exploration, steps: shortened(algorithm.exploration.steps) },
        }
      : algorithm;
  const scaled =
    revised &&
    resolveScaling(algorithm.state, { key: 'algorithm.state', features: layoutOf(spec).stateSize });
  const collector = await createLearner({ seed, team, algorithm: plain }, spec);
  const learner = await createLearner(config, spec);
  return {
    trainer: new GroupDr({
      seed,
      steps,
      episodesPerRound,
      spec,
      settings,
      groups,
      states: scaled ? algorithm.state : statistics.states,
      levels: revised && (team.inputs.previousAction === 'level' || team.actions.steps !== undefined),
      collector,
      learner,
    }),
    outputs: () => ({ [TEAM_FILE]: storable(learner.network, spec) }),
    loadWeights: (weights) => learner.loadWeights(weights),
  };
}

async function batpalSetup(
  config: Config,
  batpal: BatpalSettings,
  rollouts: RolloutContext,
): Promise<TrainingSetup> {
  const { spec } = rollouts.pool;
  const { seed, steps, episodesPerRound, team } = config;
  const { victims } = config.attacker;
  const saved = batpal.saved?.map((path) => {
    const attacker = readAttacker(path);
    if (attacker.directing)
      throw new InputError(
        `batpal.saved needs attackers that take an agent over, and ${path} moves ${attacker.directing.controls}.`,
      );
    const stored = fitTo(`The attacker ${path}`, attacker, spec);
    if (stored.victims === victims) return stored;
    throw new InputError(
      `The attacker ${path} takes over ${stored.victims} agents, but attacker.victims is ${victims}.`,
    );
  });
  const reference =
    batpal.reference === undefined ? undefined : readPlainTeam(batpal.reference, spec, 'batpal.reference');
  const context = await attackContext(config.attacker, rollouts);
  const learner = await createDefenderLearner(config, batpal, spec);
  const lazy = lazyDetector(context, rollouts, batpal.calibrationShare * steps);
  const trainer = new Batpal({
    seed,
    steps,
    episodesPerRound,
    team,
    context,
    batpal,
    learner,
    reference: reference && reviveNetwork(reference),
    saved: saved?.map(reviveNetwork),
    detector: lazy.of,
  });
  const belief = { source: batpal.belief.source, types: batpal.types, victims, width: batpal.belief.width };
  return {
    trainer,
    outputs() {
      const weights = believerState(
        learner.network,
        trainer.defender.belief,
      ).arrays() as Arrays<Float32Array>;
      const own = { [TEAM_FILE]: { spec, settings: team, belief, weights } };
      if (trainer.unfinished) return own;
      return {
        ...own,
        [REFERENCE_FILE]: {
          ...storable(trainer.reference, spec),
          scale: trainer.scale && { ...trainer.scale, victims },
        },
        ...Object.fromEntries(
          trainer.attackers.map((network, type) => [
            attackerFileName(type),
            { ...storable(network, spec), victims },
          ]),
        ),
      };
    },
    loadWeights: (weights) => trainer.defender.loadWeights(weights),
    dispose: lazy.dispose,
  };
}

export function createSetup(config: Config, rollouts: RolloutContext, hooks: Hooks): Promise<TrainingSetup> {
  if (config.attack.team !== undefined) return attackSetup(config, config.attack.team, rollouts, hooks);
  if (config.groupDR) return groupDrSetup(config, config.groupDR, rollouts);
  return config.batpal ? batpalSetup(config, config.batpal, rollouts) : plainSetup(config, rollouts);
}
