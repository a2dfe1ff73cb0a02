/** The three kinds of team that can be hardened, behind one interface: plain, with a belief, and residual. */
import type { EnvSpec } from '../../envs/env.js';
import type { Episode } from '../../marl/core/episode.js';
import type { Arrays, Stateful } from '../../marl/core/state-dict.js';
import type { Team } from '../../marl/core/team.js';
import type { Clock, Learner, Metrics } from '../../marl/learning/learner.js';
import { augmentTeam } from '../../marl/networks/augment.js';
import { Residual } from '../../marl/teams/residual-team.js';
import { scriptedTeam } from '../../marl/teams/scripted-team.js';
import { Defender } from '../../marl/trainers/batpal/defender.js';
import type { BatpalSettings } from '../../marl/trainers/batpal/settings.js';
import type { Config } from '../config/config.js';
import { isScripted, openController } from '../config/controllers.js';
import { settingsOf } from '../config/env-config.js';
import type { HardenConfig } from '../config/harden-config.js';
import { contentsOf } from '../storage/run-inputs.js';
import { believerState, type StoredTeam } from '../storage/team-file.js';
import { createDefenderLearner, createLearner } from '../training/create-learner.js';

export interface Pupil {
  readonly learner: Learner;
  readonly state: Required<Stateful>;
  /** The weights of the team's file. */
  readonly weights: Stateful;
  /** All of that file but its weights. */
  readonly shape: Omit<StoredTeam, 'weights'>;
  behaviourPolicy(clock: Clock): Team;
  learn(episodes: Episode[], clock: Clock): Promise<Metrics>;
}

function around(learner: Learner, spec: EnvSpec, { team }: Config): Pupil {
  return {
    learner,
    state: learner.state,
    weights: {
      arrays: () => learner.network.parameters.arrays(),
      load: (weights) => learner.loadWeights(weights as Arrays<Float32Array>),
    },
    shape: { spec, settings: team },
    behaviourPolicy: (clock) => learner.behaviourPolicy(clock),
    learn: (episodes, clock) => learner.learn(episodes, clock),
  };
}

async function believer(config: Config, batpal: BatpalSettings, spec: EnvSpec): Promise<Pupil> {
  const { seed, team, attacker } = config;
  const { victims } = attacker;
  const learner = await createDefenderLearner(config, batpal, spec);
  const defender = new Defender({ spec, seed, team, batpal, victims, learner });
  const source = defender.belief ?? (batpal.belief.source === 'perfect' ? 'perfect' : 'none');
  const weights = believerState(learner.network, defender.belief);
  const belief = { source: batpal.belief.source, types: batpal.types, victims, width: batpal.belief.width };
  return {
    learner,
    state: defender.state,
    weights: {
      arrays: weights.arrays,
      load(arrays) {
        weights.load(arrays);
        // A value learner's target network must follow.
        learner.loadWeights(learner.network.parameters.arrays());
      },
    },
    shape: { spec, settings: team, belief },
    behaviourPolicy: (clock) => defender.behaviourPolicy(clock, source),
    learn: (episodes, clock) => defender.learn([{ episodes, source }], clock),
  };
}

async function corrector(config: Config, name: string, spec: EnvSpec): Promise<Pupil> {
  const { correction: bound = 'any' } = config.harden as HardenConfig;
  const controller = await openController(name);
  const settings = controller.owner ? settingsOf(config.env) : {};
  const rule = scriptedTeam(controller.create(spec, settings), spec) as Team;
  const residual = new Residual(spec, bound);
  const team = augmentTeam(config.team, spec, residual.extra);
  const learner = await createLearner({ ...config, team }, residual.spec);
  const plain = around(learner, spec, config);
  const sha256 = isScripted(name) ? undefined : contentsOf(name)?.[''];
  return {
    ...plain,
    shape: { ...plain.shape, residual: { controller: name, sha256, settings, bound } },
    behaviourPolicy: (clock) => residual.team(rule, learner.behaviourPolicy(clock)),
    learn: (episodes, clock) =>
      learner.learn(
        episodes.map((episode) => residual.episodeOf(episode)),
        clock,
      ),
  };
}

/** Makes the learner of a hardening run, with fresh weights. */
export async function createPupil(config: Config, spec: EnvSpec): Promise<Pupil> {
  const { controller } = config.harden as HardenConfig;
  if (controller !== undefined) return corrector(config, controller, spec);
  if (config.batpal) return believer(config, config.batpal, spec);
  return around(await createLearner(config, spec), spec, config);
}
