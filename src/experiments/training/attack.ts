import { basename, resolve } from 'node:path';
import { InputError, lookUp } from '../../errors.js';
import { ATTACK_KINDS } from '../config/attack-config.js';
import { anchorPaths, type Layer } from '../config/config-layers.js';
import { parseConfig, type Config } from '../config/config.js';
import { isScripted } from '../config/controllers.js';
import { openTeam } from '../setup/loaded-team.js';
import { openPool } from '../setup/open-pool.js';
import { startTraining } from './run.js';
import type { RunSummary, TrainingHooks } from './training-loop.js';

/** Of a round, at the env's step limit. */
const ROUND_STEPS = 1500;
/** A search for observations costs nearly as much for a few episodes as for many. */
const FEWEST_EPISODES = { actions: 6, parameters: 6, observations: 16 };
const MOST_EPISODES = 64;

export interface AttackOptions extends TrainingHooks {
  /** A run folder, or `scripted:NAME`. */
  readonly team: string;
  /** `act`, `dyn-1`, `dyn-2`, `pa-ad`, `bia` or `drift`. */
  readonly kind: string;
  /** `seed`, `steps`, `episodesPerRound`, `checkpoint`, `attacker`, `attack`, `backend`, `threads`, and changes to the team's `env`. */
  readonly config?: Layer;
  /** The folder to write, which must be new or empty. By default a new one under `runs/`. */
  readonly out?: string;
}

/**
 * The config of an attack on a team that is evaluated under `setting`. It takes nothing from how the team was
 * trained, so that all teams meet attackers of one strength.
 */
export function attackConfig(
  team: string,
  kind: string,
  setting: Config,
  stepLimit: number,
  own: Layer,
): Config {
  const { controls } = lookUp('kind of attack', kind, ATTACK_KINDS);
  const { env, backend, threads, attacker, attack } = setting;
  const episodesPerRound = Math.min(
    Math.max(Math.round(ROUND_STEPS / stepLimit), FEWEST_EPISODES[controls]),
    MOST_EPISODES,
  );
  const target = { ...attack, kind, team: isScripted(team) ? team : resolve(team) };
  return parseConfig({
    env,
    backend,
    threads,
    attacker,
    attack: target,
    steps: attack.steps,
    episodesPerRound,
    ...own,
  });
}

/** Trains an attacker against a frozen team, into a new folder. */
export async function attack(options: AttackOptions): Promise<RunSummary> {
  const { team, kind } = options;
  const { seed, steps, episodesPerRound, checkpoint, ...changes } = anchorPaths(
    options.config ?? {},
    process.cwd(),
  );
  if (changes.team !== undefined)
    throw new InputError('team cannot be set here: an attack meets the team as it was saved.');
  const victim = await openTeam(team, changes, options);
  victim.dispose();
  const pool = await openPool({ ...victim.config.env, servers: 0 }, 1, options);
  await pool.close();
  const own = Object.entries({ seed, steps, episodesPerRound, checkpoint }).filter(
    ([, value]) => value !== undefined,
  );
  const config = attackConfig(team, kind, victim.config, pool.spec.stepLimit, Object.fromEntries(own));
  return startTraining(config, `${kind}-on-${basename(resolve(team))}`, options);
}
