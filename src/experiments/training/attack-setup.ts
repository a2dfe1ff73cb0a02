import { driftRanges } from '../../marl/adversaries/parameters.js';
import { layoutOf } from '../../envs/spec.js';
import { InputError, lookUp } from '../../errors.js';
import { constantScript } from '../../envs/script.js';
import { takeover } from '../../marl/adversaries/takeover.js';
import { scriptedTeam } from '../../marl/teams/scripted-team.js';
import { attackScripts } from '../setup/recipes.js';
import { Attack, LESSONS } from '../../marl/attack/attack.js';
import type { AttackContext } from '../../marl/attack/attacker.js';
import { Director, lowerReturn } from '../../marl/attack/director.js';
import { imitation } from '../../marl/attack/imitation.js';
import type { PrivilegedTeam, Team } from '../../marl/core/team.js';
import { createCollector, type RolloutContext } from '../setup/rollout-context.js';
import { ATTACK_KINDS } from '../config/attack-config.js';
import { attackContext, lazyDetector } from './attack-context.js';
import { attackerFileName, surfaceOf } from '../storage/attacker-files.js';
import type { Config } from '../config/config.js';
import { openTeam, type LoadedTeam } from '../setup/loaded-team.js';
import type { Hooks } from '../setup/open-pool.js';
import { storable, type Directing } from '../storage/team-file.js';
import type { TrainingSetup } from './training-types.js';

const DEMONSTRATIONS = 20;

interface Target {
  readonly config: Config;
  readonly rollouts: RolloutContext;
  readonly context: AttackContext;
  readonly team: Team | PrivilegedTeam;
}

function takeoverSetup({ config, rollouts, context, team }: Target, stealth: number): TrainingSetup {
  const lazy = lazyDetector(context, rollouts, config.steps);
  const { seed, episodesPerRound } = config;
  const { spec, settings } = context;
  // Cloning takes some hundreds of episodes, which a short attack cannot spare.
  const clones = config.attack.clone && stealth === 0 && config.steps >= 10 * LESSONS * spec.stepLimit;
  const supplied = Object.values(clones ? attackScripts(spec) : {});
  // The env's scripts may suit one team and not another, so they have to beat the constant actions.
  const constants = Array.from({ length: supplied.length && layoutOf(spec).actionCount }, (_, action) =>
    constantScript(action),
  );
  const teachers = [...supplied, ...constants].map((script) =>
    takeover(scriptedTeam(script, spec) as Team, { victims: settings.victims, order: 'drawn' }),
  );
  const trainer = new Attack({
    teachers,
    ...context,
    seed,
    episodesPerRound,
    team,
    stealth,
    detector: () => lazy.of(team),
  });
  const { victims } = context.settings;
  return {
    trainer,
    outputs: () => ({
      [attackerFileName(0)]: { ...storable(trainer.attacker.network, context.spec), victims },
    }),
    dispose: lazy.dispose,
  };
}

function directorSetup(
  { config, rollouts, context, team }: Target,
  directing: Directing,
  demonstrator?: LoadedTeam,
): TrainingSetup {
  const { spec } = context;
  const surface = surfaceOf(directing, spec);
  const demonstrating = demonstrator?.teamFor(spec, config.env);
  const purpose = demonstrating
    ? imitation(context, config.seed, () =>
        createCollector(rollouts, 'demonstrations').play(demonstrating, DEMONSTRATIONS),
      )
    : lowerReturn;
  const { seed, episodesPerRound } = config;
  const director = new Director({ ...context, seed, surface, purpose });
  return {
    trainer: director.against(team, episodesPerRound),
    outputs: () => ({
      [attackerFileName(0)]: { ...storable(director.learner.network, director.spec), directing, env: spec },
    }),
  };
}

/** Trains an attacker against the frozen team `name`. */
export async function attackSetup(
  config: Config,
  name: string,
  rollouts: RolloutContext,
  hooks: Hooks,
): Promise<TrainingSetup> {
  const { env, backend, threads, attack } = config;
  const { controls, stealth = 0 } = lookUp('kind of attack', attack.kind ?? 'act', ATTACK_KINDS);
  const { spec } = rollouts.pool;
  const victim = await openTeam(name, { env, backend, threads }, hooks);
  const demonstrator =
    attack.kind === 'bia' ? await openTeam(attack.demonstrator, { env, backend, threads }, hooks) : undefined;
  const team = victim.teamFor(spec, env);
  const target = { config, rollouts, team, context: await attackContext(config.attacker, rollouts) };
  const create = (): TrainingSetup => {
    if (controls === 'actions') return takeoverSetup(target, attack.stealth ?? stealth);
    if (controls === 'parameters')
      return directorSetup(target, {
        controls,
        ranges: driftRanges(spec, attack.ranges),
        stride: attack.stride,
      });
    if (team.privileged)
      throw new InputError(`${name} reads the true state, so it has no observations to attack.`);
    const choiceCount = victim.config.team.actions.steps?.length ?? layoutOf(spec).actionCount;
    const directing = { controls, budget: attack.budget, agents: attack.agents, choiceCount };
    // Check the attacked agents against the env before creating the run folder.
    surfaceOf(directing, spec).adversary(team, true).check?.(spec);
    return directorSetup(target, directing, demonstrator);
  };
  const setup = create();
  return { ...setup, dispose: () => [setup, victim, demonstrator].forEach((part) => part?.dispose?.()) };
}
