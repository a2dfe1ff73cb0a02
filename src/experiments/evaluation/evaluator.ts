import type { EnvSpec } from '../../envs/env.js';
import { resolveParams } from '../../envs/spec.js';
import { play, type Outcome } from './play.js';
import type { Adversary } from '../../marl/core/adversary.js';
import { Detector } from '../../marl/attack/detector.js';
import { surveyEnv } from '../../marl/attack/feature-statistics.js';
import type { Episode } from '../../marl/core/episode.js';
import type { PrivilegedTeam, Team } from '../../marl/core/team.js';
import { playFrom, type Arena } from '../setup/rollout-context.js';
import { DETECTOR_SHARE } from '../config/attack-config.js';
import { attackerKey, savedAdversary } from '../storage/attacker-files.js';
import { envUnder, type Condition } from '../setup/conditions.js';
import type { Contestant } from '../setup/loaded-team.js';
import { settingsOf, type EnvConfig } from '../config/env-config.js';
import { freshAttacker } from './fresh-attacks.js';
import { discloseType } from './informed.js';
import type { Progress } from '../storage/metrics-file.js';
import { openPool, type Hooks } from '../setup/open-pool.js';
import { wasSeen } from '../setup/seen.js';
import type { Trial } from './planned-conditions.js';

const IN_PROCESS_AT_ONCE = 50;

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
}

export interface ExamHooks extends Hooks {
  /** Is told how the training of a fresh attacker goes. */
  onAttackProgress?(kind: string, progress: Progress): void;
}

export interface Exam {
  readonly player: Contestant;
  /** The team that regret is measured against. */
  readonly knownType?: Contestant;
  readonly episodes: number;
  readonly seed: number;
  /** Whether to say how detectable each victim is, which needs watchers to be trained. */
  readonly detect: boolean;
  readonly hooks: ExamHooks;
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
export class Examiner {
  /** By env. */
  private readonly detectors = new Map<string, Detector>();

  constructor(private readonly exam: Exam) {}

  /** Gives nothing for a trial that is only for a team that has not seen it. */
  async face({ condition, unseenOnly }: Trial): Promise<EvaluationResult | undefined> {
    const { player, knownType, seed, hooks } = this.exam;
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
        params,
        ranges: condition.ranges,
        adversaries: keys,
      };
      const seen = player.training !== undefined && wasSeen(player.training.world, world);
      if (seen && unseenOnly) return undefined;

      const arena = {
        pool,
        params,
        atOnce,
        seed,
        signal: hooks.signal,
        adversaries: [...adversaries.values()],
      };
      const hasVictims = arena.adversaries.some((adversary) => adversary.start(spec, []).threats);
      const detector = hasVictims && this.exam.detect ? await this.detector(env, team, arena) : undefined;
      const outcomeOf = async (who: Contestant, own: typeof team, watchers?: Detector): Promise<Outcome> =>
        play({
          ...arena,
          adversaries: hasVictims ? await disclosed(who, own, keys, arena) : arena.adversaries,
          team: own,
          episodes: this.exam.episodes,
          detector: watchers,
          onEpisode: (episode, index) => {
            if (who === player)
              this.exam.onEpisode?.({ condition: condition.name, env, spec, episode, index });
          },
        });
      const outcome = await outcomeOf(player, team, detector);
      const bound = knownType && (await outcomeOf(knownType, knownType.teamFor(spec, env)));
      return {
        condition: condition.name,
        seen,
        ...outcome,
        ...(bound && { regret: bound.return.mean - outcome.return.mean }),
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

  private async detector(env: EnvConfig, team: Team | PrivilegedTeam, arena: Arena): Promise<Detector> {
    const key = JSON.stringify(env);
    const { spec } = arena.pool;
    const clean = playFrom({ ...arena, adversaries: [] }, 'watchers').play;
    const steps = DETECTOR_SHARE * this.exam.player.config.attack.steps;
    const detector =
      this.detectors.get(key) ??
      (await Detector.fit({ spec, survey: await surveyEnv(spec, clean), team, play: clean, steps }));
    this.detectors.set(key, detector);
    return detector;
  }
}

/** The arena's adversaries, with their type disclosed if the team is one that is told. */
async function disclosed(
  { name, training }: Contestant,
  team: Team | PrivilegedTeam,
  keys: readonly string[],
  arena: Arena,
): Promise<readonly Adversary[]> {
  if (team.privileged || !team.informed || training === undefined) return arena.adversaries;
  const trained = training.types.findIndex((key) => keys.includes(key));
  return discloseType(name, training.types.length, trained < 0 ? undefined : trained, arena);
}
