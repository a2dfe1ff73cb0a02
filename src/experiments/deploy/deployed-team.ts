import type { EnvSpec } from '../../envs/env.js';
import { layoutOf } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import type { Team } from '../../marl/core/team.js';
import { useBackend } from '../../nn/backend.js';
import { Random } from '../../random.js';
import { readTeam, reviveTeam } from '../storage/team-file.js';

export interface ActOptions {
  /** One per agent: 1 for each legal action. Needed if the env has masks. */
  readonly masks?: readonly ArrayLike<number>[];
  /** What the agents really did at the step before, if that was not what `act` gave. */
  readonly previousActions?: ArrayLike<number>;
}

/** A trained team that plays one episode at a time. */
export interface TrainedTeam {
  /** Of the env that it was trained on. */
  readonly spec: EnvSpec;
  /** Takes one observation per agent, and gives one action per agent. */
  act(observations: readonly ArrayLike<number>[], options?: ActOptions): number[];
  /** Forgets the episode so far. The seed matters only to a team that samples its actions. */
  reset(seed?: number): void;
  /** Frees the weights. */
  dispose(): void;
}

/** Copies a row for each agent into `padded`. */
function pad<T extends Float32Array | Uint8Array>(
  name: string,
  rows: readonly ArrayLike<number>[],
  sizes: number[],
  padded: T,
): T {
  if (rows?.length !== sizes.length)
    throw new InputError(`act needs ${sizes.length} ${name}s, one per agent.`);
  sizes.forEach((size, agent) => {
    const row = Array.from(rows[agent] ?? [], Number);
    if (row.length !== size || !row.every(Number.isFinite)) {
      throw new InputError(`The ${name} of agent ${agent} must be ${size} finite numbers.`);
    }
    padded.set(row, (agent * padded.length) / sizes.length);
  });
  return padded;
}

function startEpisode(team: Team, spec: EnvSpec, seed: number): TrainedTeam['act'] {
  const { agents, observationSize, actionCount, masked } = layoutOf(spec);
  const observationSizes = spec.agents.map((agent) => agent.observationSize);
  const actionCounts = spec.agents.map((agent) => agent.actionCount);
  const allLegal = actionCounts.map((count) => new Uint8Array(count).fill(1));
  const decide = team.start([new Random(seed, 'team')]);
  let step = 0;
  let chosen: Int32Array | undefined;
  return (observations, { masks, previousActions } = {}) => {
    if (spec.masked && !masks)
      throw new InputError(`${spec.name} has action masks: call act(observations, { masks }).`);
    if (!masked && masks)
      throw new InputError(`${spec.name} has no action masks, so the team cannot use any.`);
    const valid = (count: number, agent: number): boolean => {
      const action = previousActions?.[agent] ?? NaN;
      return Number.isInteger(action) && action >= 0 && action < count;
    };
    if (previousActions && !(previousActions.length === agents && actionCounts.every(valid))) {
      throw new InputError(`previousActions must hold one action for each of the ${agents} agents.`);
    }
    chosen = decide({
      step,
      running: [0],
      observations: pad(
        'observation',
        observations,
        observationSizes,
        new Float32Array(agents * observationSize),
      ),
      masks: masked
        ? pad('mask', masks ?? allLegal, actionCounts, new Uint8Array(agents * actionCount))
        : undefined,
      previousActions: chosen && previousActions ? Int32Array.from(previousActions) : chosen,
    }).actions;
    step++;
    return Array.from(chosen);
  };
}

interface LoadOptions {
  readonly backend?: Parameters<typeof useBackend>[0];
  /** For a team that corrects a controller's module: where that module is now. */
  readonly controller?: string;
  /** Lets such a module run from inside the run folder. */
  readonly trust?: boolean;
}

/** Loads the team of a run folder, or of its `team.safetensors` alone. */
export async function loadTeam(path: string, options: LoadOptions = {}): Promise<TrainedTeam> {
  const stored = readTeam(path);
  if (stored.belief?.source === 'perfect') {
    throw new InputError(
      `The team in ${path} must be told the true threat, so it can be evaluated but not deployed.`,
    );
  }
  await useBackend(options.backend ?? 'auto');
  // Scripted teams come with the simulators, which other teams can do without.
  const controller =
    stored.residual &&
    (await (await import('../storage/stored-controller.js')).controllerOf(stored, path, options));
  const { team, dispose } = reviveTeam(stored, controller);
  let act = startEpisode(team, stored.spec, 0);
  return {
    spec: stored.spec,
    act: (observations, options) => act(observations, options),
    reset(seed = 0) {
      act = startEpisode(team, stored.spec, seed);
    },
    dispose,
  };
}
