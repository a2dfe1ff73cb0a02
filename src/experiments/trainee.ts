import { layoutOf } from '../envs/spec.js';
import { InputError, lookUp } from '../errors.js';
import type { AgentNetwork } from '../marl/agent-network.js';
import { Attack } from '../marl/attack/attack.js';
import type { AttackContext } from '../marl/attack/attacker.js';
import { Detector } from '../marl/attack/detector.js';
import { measureWatch, type Watch } from '../marl/attack/stealth.js';
import { surveyEnv } from '../marl/attack/survey.js';
import { Batpal } from '../marl/batpal/batpal.js';
import type { BatpalSettings } from '../marl/batpal/settings.js';
import { soloCourse, type Course } from '../marl/course.js';
import type { Arrays } from '../marl/snapshot.js';
import type { PrivilegedTeam, Team } from '../marl/team.js';
import { widenScaling, widenSpec, widenTeam } from '../marl/widen.js';
import { playFrom, type Arena } from './arena.js';
import { ATTACK_KINDS, DETECTOR_SHARE } from './attack-config.js';
import { attackerFileName, readAttacker } from './attacker-files.js';
import type { Config } from './config.js';
import { contestant } from './contestants.js';
import { createLearner } from './create-learner.js';
import type { Hooks } from './open-pool.js';
import {
  believerState,
  fitTo,
  readPlainTeam,
  REFERENCE_FILE,
  reviveNetwork,
  TEAM_FILE,
  type StoredTeam,
} from './team-file.js';

/** What a run trains, and the files that come of it. */
export interface Trainee {
  readonly course: Course;
  /** By file name. The first is the run's main product. */
  products(): Record<string, StoredTeam>;
  /** Starts the team from a plain team's weights. */
  adopt?(weights: Arrays<Float32Array>): void;
  /** Frees what the course's state does not hold. */
  dispose?(): void;
}

function storable(network: AgentNetwork, { pool }: Arena): StoredTeam {
  return { spec: pool.spec, settings: network.team, weights: network.parameters.arrays() };
}

/** The survey follows from the seed, so it is taken again on resuming and needs no place in a checkpoint. */
async function attackContext(config: Config, arena: Arena): Promise<AttackContext> {
  const { spec } = arena.pool;
  return { spec, survey: await surveyEnv(spec, playFrom(arena, 'survey').play), settings: config.attacker };
}

/** Fits a frozen team's watchers when first asked. They too follow from the seed. */
function watchers(
  context: AttackContext,
  arena: Arena,
  steps: number,
): { of(team: Team | PrivilegedTeam): Promise<Watch>; dispose(): void } {
  let watch: Watch | undefined;
  return {
    async of(team) {
      const { play } = playFrom(arena, 'watchers');
      return (watch ??= await measureWatch(
        context,
        await Detector.fit({ ...context, team, play, steps: DETECTOR_SHARE * steps }),
        team,
        play,
      ));
    },
    dispose: () => watch?.detector.dispose(),
  };
}

async function plainTrainee(config: Config, arena: Arena): Promise<Trainee> {
  const learner = await createLearner(config, arena.pool.spec);
  return {
    course: soloCourse(learner, config.episodesPerRound),
    products: () => ({ [TEAM_FILE]: storable(learner.network, arena) }),
    adopt: (weights) => learner.adopt(weights),
  };
}

async function batpalTrainee(config: Config, batpal: BatpalSettings, arena: Arena): Promise<Trainee> {
  const { spec } = arena.pool;
  const { team, algorithm } = config;
  const { victims } = config.attacker;
  const saved = batpal.saved?.map((path) => {
    const stored = fitTo(`The attacker ${path}`, readAttacker(path), spec);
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
          ...storable(course.reference, arena),
          scale: course.scale && { ...course.scale, victims },
        },
        ...Object.fromEntries(
          course.attackers.map((network, type) => [
            attackerFileName(type),
            { ...storable(network, arena), victims },
          ]),
        ),
      };
    },
    adopt: (weights) => course.defender.adopt(weights),
    dispose: watch.dispose,
  };
}

async function attackTrainee(config: Config, name: string, arena: Arena, hooks: Hooks): Promise<Trainee> {
  const { env, backend, threads, attack } = config;
  const { stealth } = lookUp('kind of attack', attack.kind ?? 'act', ATTACK_KINDS);
  const victim = await contestant(name, { env, backend, threads }, hooks);
  const team = victim.teamFor(arena.pool.spec, env);
  const context = await attackContext(config, arena);
  const watch = watchers(context, arena, config.steps);
  const course = new Attack({
    ...config,
    ...context,
    team,
    stealth: attack.stealth ?? stealth,
    watch: () => watch.of(team),
  });
  return {
    course,
    products: () => ({
      [attackerFileName(0)]: {
        ...storable(course.attacker.network, arena),
        victims: context.settings.victims,
      },
    }),
    dispose: () => [watch, victim].forEach((part) => part.dispose()),
  };
}

export function createTrainee(config: Config, arena: Arena, hooks: Hooks): Promise<Trainee> {
  if (config.attack.team !== undefined) return attackTrainee(config, config.attack.team, arena, hooks);
  return config.batpal ? batpalTrainee(config, config.batpal, arena) : plainTrainee(config, arena);
}
