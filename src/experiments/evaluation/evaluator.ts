import type { EnvSpec } from '../../envs/env.js';
import { resolveParams } from '../../envs/spec.js';
import { AUDIT_KEY } from '../setup/recipes.js';
import { play, type Outcome } from './play.js';
import type { Adversary } from '../../marl/core/adversary.js';
import { Detector } from '../../marl/attack/detector.js';
import { measureFeatures } from '../../marl/attack/feature-statistics.js';
import type { Episode } from '../../marl/core/episode.js';
import type { PrivilegedTeam, Team } from '../../marl/core/team.js';
import { createCollector, type RolloutContext } from '../setup/rollout-context.js';
import { DETECTOR_SHARE } from '../config/attack-config.js';
import { attackerKey, savedAdversary } from '../storage/attacker-files.js';
import { envUnder, type Condition } from '../setup/conditions.js';
import type { LoadedTeam } from '../setup/loaded-team.js';
import { settingsOf, type EnvConfig } from '../config/env-config.js';
import { freshAttacker } from './fresh-attacks.js';
import { discloseType } from './informed.js';
import type { Progress } from '../storage/metrics-file.js';
import { openPool, type Hooks } from '../setup/open-pool.js';
import { scriptedTeam } from '../../marl/teams/scripted-team.js';
import { GENERAL_SCRIPTS } from '../config/controllers.js';
import { wasSeen } from '../setup/seen.js';
import type { PlannedCondition } from './planned-conditions.js';
import { envContents } from '../storage/run-inputs.js';

const IN_PROCESS_AT_ONCE = 50;
const RANDOM_EPISODES = 20;

export interface EvaluationResult extends Outcome {
  readonly condition: string;
  /** Whether the team met all of this condition in training. A scripted team has met nothing. */
  readonly seen: boolean;
  /** Whether the team reads the true state, or is told the true threat. */
  readonly privileged: boolean;
  /** What the env says of itself, such as whether its weather was real or generated. */
  readonly labels: Readonly<Record<string, string>>;
  /** The known-type team's mean return under the same adversary, less this team's. */
  readonly regret?: number;
  /** Under `nominal`, as a yardstick: the mean return of random play in the first few episodes. */
  readonly randomReturn?: number;
}

export interface EvaluationHooks extends Hooks {
  /** Is told how the training of a fresh attacker goes. */
  onAttackProgress?(kind: string, progress: Progress): void;
}

export interface EvaluatorOptions {
  readonly player: LoadedTeam;
  /** The team that regret is measured against. */
  readonly knownType?: LoadedTeam;
  readonly episodes: number;
  readonly seed: number;
  /** Whether to say how detectable each victim is, which needs watchers to be trained. */
  readonly detect: boolean;
  readonly hooks: EvaluationHooks;
  /** Is shown each of the player's episodes, in order. */
  onEpisode?(played: {
    condition: string;
    env: EnvConfig;
    spec: EnvSpec;
    episode: Episode;
    index: number;
  }): void;
}

/** The env under a condition. A server's settings are its own, so a shift of them is played in this process. */
function shiftedEnv(env: EnvConfig, condition: Condition, hooks: Hooks): EnvConfig {
  const { name, shifts } = condition;
  const shifted = envUnder(env, condition);
  if (env.url === undefined || shifts.length === 0) return shifted;
  hooks.onNotice?.(`A server's settings are its own, so "${name}" is played on the built-in ${env.name}.`);
  return { ...shifted, url: undefined };
}

/** Plays one team under conditions, and keeps what they can share. */
export class Evaluator {
  /** By env. */
  private readonly detectors = new Map<string, Detector>();

  constructor(private readonly options: EvaluatorOptions) {}

  /** Evaluates one condition. Gives undefined if it came from `unseen` and the team trained on it. */
  async evaluate({ condition, unseenOnly }: PlannedCondition): Promise<EvaluationResult | undefined> {
    const { player, knownType, seed, hooks } = this.options;
    const env = shiftedEnv(player.config.env, condition, hooks);
    const remote = env.url !== undefined;
    // A server is asked for no more episodes at once than training asked of it.
    const atOnce = remote ? player.config.episodesPerRound : IN_PROCESS_AT_ONCE;
    const adversaries = new Map(condition.adversaries);
    const pool = await openPool(env, atOnce, hooks);
    try {
      const { spec } = pool;
      const team = player.teamFor(spec, env);
      const params = resolveParams(spec, env.parameters);
      for (const { kind, settings } of condition.attacks) {
        const attack = { ...player.config.attack, ...settings };
        const onProgress = (progress: Progress): void => hooks.onAttackProgress?.(kind, progress);
        const attacker = await freshAttacker(player, kind, { ...player.config, env, seed, attack }, spec, {
          ...hooks,
          onProgress,
        });
        adversaries.set(attackerKey(attacker), savedAdversary(attacker, kind));
      }
      const keys = [...adversaries.keys()];
      const world = {
        spec,
        settings: remote ? undefined : settingsOf(env),
        files: remote ? undefined : envContents(env),
        params,
        ranges: condition.ranges,
        adversaries: keys,
      };
      const seen = player.training !== undefined && wasSeen(player.training.world, world);
      if (seen && unseenOnly) return undefined;

      const rollouts = {
        pool,
        params,
        atOnce,
        seed,
        signal: hooks.signal,
        adversaries: [...adversaries.values()],
      };
      for (const adversary of rollouts.adversaries) adversary.check?.(spec);
      const hasVictims = rollouts.adversaries.some((adversary) => adversary.takesOver?.(spec));
      const detector =
        hasVictims && this.options.detect ? await this.detector(env, team, rollouts) : undefined;
      const outcomeOf = async (who: LoadedTeam, own: typeof team, watchers?: Detector): Promise<Outcome> =>
        play({
          ...rollouts,
          adversaries:
            hasVictims && !keys.some((key) => key.startsWith(AUDIT_KEY))
              ? await disclosed(who, own, keys, rollouts)
              : rollouts.adversaries,
          team: own,
          episodes: this.options.episodes,
          detector: watchers,
          onEpisode: (episode, index) => {
            if (who === player)
              this.options.onEpisode?.({ condition: condition.name, env, spec, episode, index });
          },
        });
      const outcome = await outcomeOf(player, team, detector);
      const bound = knownType && (await outcomeOf(knownType, knownType.teamFor(spec, env)));
      const random =
        condition.name === 'nominal' &&
        (await play({
          ...rollouts,
          team: scriptedTeam(GENERAL_SCRIPTS.random.create(spec), spec),
          episodes: Math.min(this.options.episodes, RANDOM_EPISODES),
        }));
      return {
        condition: condition.name,
        seen,
        ...outcome,
        ...(bound && { regret: bound.return.mean - outcome.return.mean }),
        ...(random && { randomReturn: random.return.mean }),
        privileged: team.privileged || team.informed === true,
        labels: spec.labels ?? {},
      };
    } finally {
      for (const adversary of adversaries.values()) adversary.dispose?.();
      await pool.close();
    }
  }

  dispose(): void {
    for (const detector of this.detectors.values()) detector.dispose();
  }

  private async detector(
    env: EnvConfig,
    team: Team | PrivilegedTeam,
    rollouts: RolloutContext,
  ): Promise<Detector> {
    const key = JSON.stringify(env);
    const { spec } = rollouts.pool;
    const clean = createCollector({ ...rollouts, adversaries: [] }, 'watchers').play;
    const steps = DETECTOR_SHARE * this.options.player.config.attack.steps;
    const detector =
      this.detectors.get(key) ??
      (await Detector.fit({
        spec,
        statistics: await measureFeatures(spec, clean),
        team,
        play: clean,
        steps,
      }));
    this.detectors.set(key, detector);
    return detector;
  }
}

/** A condition's adversaries, with their type disclosed if the team is one that is told. */
async function disclosed(
  { name, training }: LoadedTeam,
  team: Team | PrivilegedTeam,
  keys: readonly string[],
  rollouts: RolloutContext,
): Promise<readonly Adversary[]> {
  if (team.privileged || !team.informed || training === undefined) return rollouts.adversaries;
  const trained = training.types.findIndex((key) => keys.includes(key));
  return discloseType(name, training.types.length, trained < 0 ? undefined : trained, rollouts);
}
