import { layoutOf, resolveParams } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import { Batpal } from '../../marl/trainers/batpal/batpal.js';
import type { BatpalSettings } from '../../marl/trainers/batpal/settings.js';
import { soloCourse } from '../../marl/learning/trainer.js';
import { GroupDr, type GroupDrSettings } from '../../marl/trainers/group-dr.js';
import type { Arrays } from '../../marl/core/state-dict.js';
import { widenScaling, widenSpec, widenTeam } from '../../marl/networks/augment.js';
import type { Arena } from '../setup/rollout-context.js';
import { attackContext, watchers } from './attack-context.js';
import { attackTrainee } from './attack-setup.js';
import { attackerFileName, readAttacker } from '../storage/attacker-files.js';
import type { Config } from '../config/config.js';
import { createLearner } from './create-learner.js';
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
import type { Trainee } from './training-types.js';
import { trainingConditions } from '../setup/training-conditions.js';

async function plainTrainee(config: Config, arena: Arena): Promise<Trainee> {
  const learner = await createLearner(config, arena.pool.spec);
  return {
    course: soloCourse(learner, config.episodesPerRound),
    products: () => ({ [TEAM_FILE]: storable(learner.network, arena.pool.spec) }),
    adopt: (weights) => learner.adopt(weights),
  };
}

async function groupDrTrainee(config: Config, settings: GroupDrSettings, arena: Arena): Promise<Trainee> {
  const { spec } = arena.pool;
  const { algorithm } = config;
  const { groups = [] } = await trainingConditions(config);
  for (const group of groups) resolveParams(spec, group);
  const { survey } = await attackContext(config, arena);
  const plain = algorithm.name === 'value' ? { ...algorithm, mixer: 'vdn' } : algorithm;
  const collector = await createLearner({ ...config, algorithm: plain }, spec);
  const learner = await createLearner(config, spec);
  return {
    course: new GroupDr({ ...config, spec, settings, groups, states: survey.states, collector, learner }),
    products: () => ({ [TEAM_FILE]: storable(learner.network, spec) }),
    adopt: (weights) => learner.adopt(weights),
  };
}

async function batpalTrainee(config: Config, batpal: BatpalSettings, arena: Arena): Promise<Trainee> {
  const { spec } = arena.pool;
  const { team, algorithm } = config;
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
  const context = await attackContext(config, arena);
  const extra = spec.agents.length + batpal.types;
  const state = widenScaling(algorithm.state, 'algorithm.state', layoutOf(spec).stateSize, extra);
  const learner = await createLearner(
    { ...config, team: widenTeam(team, spec, extra), algorithm: { ...algorithm, state } },
    widenSpec(spec, { observation: extra, state: extra }),
  );
  const watch = watchers(context, arena, batpal.calibrationShare * config.steps);
  const course = new Batpal({
    ...config,
    context,
    batpal,
    learner,
    reference: reference && reviveNetwork(reference),
    saved: saved?.map(reviveNetwork),
    watch: watch.of,
  });
  const belief = { source: batpal.belief.source, types: batpal.types, victims, width: batpal.belief.width };
  return {
    course,
    products() {
      const weights = believerState(learner.network, course.defender.belief).arrays() as Arrays<Float32Array>;
      const own = { [TEAM_FILE]: { spec, settings: team, belief, weights } };
      if (course.unfinished) return own;
      return {
        ...own,
        [REFERENCE_FILE]: {
          ...storable(course.reference, spec),
          scale: course.scale && { ...course.scale, victims },
        },
        ...Object.fromEntries(
          course.attackers.map((network, type) => [
            attackerFileName(type),
            { ...storable(network, spec), victims },
          ]),
        ),
      };
    },
    adopt: (weights) => course.defender.adopt(weights),
    dispose: watch.dispose,
  };
}

export function createTrainee(config: Config, arena: Arena, hooks: Hooks): Promise<Trainee> {
  if (config.attack.team !== undefined) return attackTrainee(config, config.attack.team, arena, hooks);
  if (config.groupDR) return groupDrTrainee(config, config.groupDR, arena);
  return config.batpal ? batpalTrainee(config, config.batpal, arena) : plainTrainee(config, arena);
}
