import { driftRanges } from '../../marl/adversaries/parameters.js';
import { layoutOf } from '../../envs/spec.js';
import { InputError, lookUp } from '../../errors.js';
import { Attack } from '../../marl/attack/attack.js';
import type { AttackContext } from '../../marl/attack/attacker.js';
import { Director, lowerReturn } from '../../marl/attack/director.js';
import { imitation } from '../../marl/attack/imitation.js';
import type { PrivilegedTeam, Team } from '../../marl/core/team.js';
import { playFrom, type Arena } from '../setup/rollout-context.js';
import { ATTACK_KINDS } from '../config/attack-config.js';
import { attackContext, watchers } from './attack-context.js';
import { attackerFileName, directionOf } from '../storage/attacker-files.js';
import type { Config } from '../config/config.js';
import { contestant, type Contestant } from '../setup/loaded-team.js';
import type { Hooks } from '../setup/open-pool.js';
import { storable, type Directing } from '../storage/team-file.js';
import type { Trainee } from './training-types.js';

const DEMONSTRATIONS = 20;

interface Target {
  readonly config: Config;
  readonly arena: Arena;
  readonly context: AttackContext;
  readonly team: Team | PrivilegedTeam;
}

function takeoverTrainee({ config, arena, context, team }: Target, stealth: number): Trainee {
  const watch = watchers(context, arena, config.steps);
  const course = new Attack({ ...config, ...context, team, stealth, watch: () => watch.of(team) });
  const { victims } = context.settings;
  return {
    course,
    products: () => ({
      [attackerFileName(0)]: { ...storable(course.attacker.network, context.spec), victims },
    }),
    dispose: watch.dispose,
  };
}

function directorTrainee(
  { config, arena, context, team }: Target,
  directing: Directing,
  demonstrator?: Contestant,
): Trainee {
  const { spec } = context;
  const direction = directionOf(directing, spec);
  const demonstrating = demonstrator?.teamFor(spec, config.env);
  const purpose = demonstrating
    ? imitation(context, config.seed, () =>
        playFrom(arena, 'demonstrations').play(demonstrating, DEMONSTRATIONS),
      )
    : lowerReturn;
  const course = new Director({ ...config, ...context, team, direction, purpose });
  return {
    course,
    products: () => ({
      [attackerFileName(0)]: { ...storable(course.learner.network, course.spec), directing, env: spec },
    }),
  };
}

/** Trains an attacker against the frozen team `name`. */
export async function attackTrainee(
  config: Config,
  name: string,
  arena: Arena,
  hooks: Hooks,
): Promise<Trainee> {
  const { env, backend, threads, attack } = config;
  const { controls, stealth = 0 } = lookUp('kind of attack', attack.kind ?? 'act', ATTACK_KINDS);
  const { spec } = arena.pool;
  const victim = await contestant(name, { env, backend, threads }, hooks);
  const demonstrator =
    attack.kind === 'bia'
      ? await contestant(attack.demonstrator, { env, backend, threads }, hooks)
      : undefined;
  const team = victim.teamFor(spec, env);
  const target = { config, arena, team, context: await attackContext(config, arena) };
  const create = (): Trainee => {
    if (controls === 'actions') return takeoverTrainee(target, attack.stealth ?? stealth);
    if (controls === 'parameters')
      return directorTrainee(target, {
        controls,
        ranges: driftRanges(spec, attack.ranges),
        stride: attack.stride,
      });
    if (team.privileged)
      throw new InputError(`${name} reads the true state, so it has no observations to attack.`);
    const choiceCount = victim.config.team.actions.steps?.length ?? layoutOf(spec).actionCount;
    const directing = { controls, budget: attack.budget, agents: attack.agents, choiceCount };
    // Starting no episodes refuses a reach that does not fit the env, before any folder is made.
    directionOf(directing, spec).adversary(team, true).start(spec, []);
    return directorTrainee(target, directing, demonstrator);
  };
  const trainee = create();
  return { ...trainee, dispose: () => [trainee, victim, demonstrator].forEach((part) => part?.dispose?.()) };
}
