import type { EnvSpec, Params } from '../../envs/env.js';
import type { EnvPool } from '../../envs/pool.js';
import { resolveParams } from '../../envs/spec.js';
import type { PrivilegedTeam, Team } from '../../marl/core/team.js';
import type { Layer } from '../config/config-layers.js';
import { openTeam, type LoadedTeam } from '../setup/loaded-team.js';
import { openPool, type Hooks } from '../setup/open-pool.js';

/** The most episodes to play at once. More would not be faster. */
const WIDEST = 256;

/** The team under audit and its env, ready to play. Each process of an audit has one. */
export class Stage {
  readonly team: Team | PrivilegedTeam;
  readonly params: Params;
  /** How many episodes an evaluation plays at once, and how many a search may. */
  readonly atOnce: number;
  readonly widest: number;
  private second?: Promise<EnvPool>;

  private constructor(
    readonly player: LoadedTeam,
    readonly pool: EnvPool,
    readonly hooks: Hooks,
  ) {
    const { env, episodesPerRound } = player.config;
    this.team = player.teamFor(pool.spec, env);
    this.params = resolveParams(pool.spec, env.parameters);
    this.atOnce = this.remote ? episodesPerRound : 50;
    this.widest = Math.min(pool.maxEpisodes ?? WIDEST, WIDEST);
  }

  static async open(name: string, changes: Layer, hooks: Hooks): Promise<Stage> {
    const player = await openTeam(name, changes, hooks);
    let pool: EnvPool | undefined;
    try {
      pool = await openPool(player.config.env, player.config.episodesPerRound, hooks);
      return new Stage(player, pool, hooks);
    } catch (error) {
      await pool?.close();
      player.dispose();
      throw error;
    }
  }

  get spec(): EnvSpec {
    return this.pool.spec;
  }

  /** Whether the env is behind a socket. */
  get remote(): boolean {
    const { url, servers } = this.player.config.env;
    return url !== undefined || Boolean(servers);
  }

  /** A pool in which an episode can wait while its copies play in the main one. */
  trunk(): Promise<EnvPool> {
    if (!this.pool.restore) return Promise.resolve(this.pool);
    return (this.second ??= openPool(this.player.config.env, 1, this.hooks));
  }

  async close(): Promise<void> {
    await (await this.second?.catch(() => undefined))?.close();
    await this.pool.close();
    this.player.dispose();
  }
}
