import type { Params } from '../../../envs/env.js';
import { LOST, RUNNING, type EnvPool, type EnvSnapshot, type Frame } from '../../../envs/pool.js';
import { layoutOf, type Layout } from '../../../envs/spec.js';
import { Random } from '../../../random.js';
import type { Adversary, Interference } from '../../core/adversary.js';
import { repeatEntry } from '../../core/copy.js';
import type { Actor, Decision, JointObservation, PrivilegedTeam, Team } from '../../core/team.js';

/**
 * What a victim does at one step of a plan. From 0 it is an action of the env. `AS_TOLD` leaves the team's action
 * alone, and `guideMove(g)` does what guide g would do.
 */
export type Move = number;
export const AS_TOLD: Move = -1;
export const guideMove = (guide: number): Move => -2 - guide;

/** The team, and what may be done to it. */
export interface Cast {
  readonly team: Team | PrivilegedTeam;
  readonly params: Params;
  readonly victims: readonly number[];
  /** Attacks on the same victims that react to what they see. They must not depend on earlier steps. */
  readonly guides: readonly Adversary[];
}

/** Thrown when a server is lost during a search. */
export class LostScene extends Error {
  override readonly message = 'The simulator was lost again and again during a search.';
}

type Decide = ((seen: JointObservation, states: Float32Array) => Decision) & Pick<Actor, 'branch'>;

function startTeam({ team, victims }: Cast, streams: readonly Random[]): Decide {
  if (team.privileged) return team.start(streams);
  return team.start(streams, team.informed ? streams.map(() => ({ victims })) : undefined);
}

/**
 * Episodes that an attacker plays to try moves out. Unlike a rollout, a scene records nothing but returns, and it
 * can branch. No figure is reported from a scene: what a search finds is played again in a rollout.
 */
export class Scene {
  /** [episode]: the rewards since the scene began. */
  readonly returns: Float64Array;
  /** [episode, agent]: what was carried out at the last step. */
  actions?: Int32Array;
  running: number[];
  /** The steps that its episodes have played in all. */
  envSteps = 0;
  private readonly guides: readonly Interference[];
  private readonly layout: Layout;

  private constructor(
    private readonly pool: EnvPool,
    private readonly cast: Cast,
    private readonly decide: Decide,
    private frame: Frame,
    public step: number,
  ) {
    const slots = Array.from({ length: frame.episodes }, (_, slot) => slot);
    this.layout = layoutOf(pool.spec);
    this.returns = new Float64Array(frame.episodes);
    this.running = slots;
    this.dropEnded();
    this.guides = cast.guides.map((guide) =>
      guide.start(
        pool.spec,
        slots.map((index) => ({ index, random: new Random(0, 'guide', step) })),
      ),
    );
  }

  /** Starts episodes from the beginning. */
  static async begin(
    pool: EnvPool,
    cast: Cast,
    seeds: readonly number[],
    streams: readonly Random[],
  ): Promise<Scene> {
    const frame = await pool.reset(seeds.map((seed) => ({ seed, params: cast.params })));
    return new Scene(pool, cast, startTeam(cast, streams), frame, 0);
  }

  /** A snapshot of the first episode. */
  async snapshot(): Promise<EnvSnapshot> {
    const snapshot = (await this.pool.snapshot?.([0]))?.[0];
    if (snapshot === undefined) throw new LostScene();
    return snapshot;
  }

  /** Starts copies of the first episode in another pool. Each draws all later noise afresh, from its own seed. */
  async branch(pool: EnvPool, snapshot: EnvSnapshot, seeds: readonly number[]): Promise<Scene> {
    const frame = (await pool.restore?.(seeds.map((seed) => ({ snapshot, seed })))) as Frame;
    const streams = seeds.map((seed) => new Random(seed, 'team'));
    const decide = this.decide.branch?.(0, streams) ?? startTeam(this.cast, streams);
    const scene = new Scene(pool, this.cast, decide, frame, this.step);
    scene.actions = this.actions && repeatEntry(this.actions, this.returns.length, 0, seeds.length);
    return scene;
  }

  /** Plays one step. Each episode has a plan, [step, victim]. A move that is not legal becomes the first that is. */
  async advance(plans: readonly Int32Array[]): Promise<void> {
    const { step, running, frame, cast } = this;
    const { agents, actionCount } = this.layout;
    const { observations, masks } = frame;
    const seen = { step, running, observations, masks, previousActions: this.actions };
    const decision = this.decide(seen, frame.states);
    const actions = decision.actions.slice();
    const advice: (Int32Array | undefined)[] = [];
    const adviceOf = (guide: number): Int32Array => {
      const wanted = decision.actions.slice();
      this.guides[guide].override?.(wanted, seen, decision);
      return wanted;
    };
    for (const episode of running) {
      for (let i = 0; i < cast.victims.length; i++) {
        const row = episode * agents + cast.victims[i];
        const move = plans[episode][step * cast.victims.length + i];
        if (move < AS_TOLD) actions[row] = (advice[-2 - move] ??= adviceOf(-2 - move))[row];
        else if (move === AS_TOLD) continue;
        else if (masks?.[row * actionCount + move] !== 0) actions[row] = move;
        else actions[row] = masks.indexOf(1, row * actionCount) - row * actionCount;
      }
    }
    this.frame = await this.pool.step(actions);
    for (const episode of running) this.returns[episode] += this.frame.rewards[episode];
    this.envSteps += running.length;
    this.actions = actions;
    this.step++;
    this.dropEnded();
  }

  private dropEnded(): void {
    const { status } = this.frame;
    if (this.running.some((slot) => status[slot] === LOST)) throw new LostScene();
    this.running = this.running.filter((slot) => status[slot] === RUNNING);
  }
}
