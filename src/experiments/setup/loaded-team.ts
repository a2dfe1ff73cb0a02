import type { EnvSpec } from '../../envs/env.js';
import { isRecord } from '../../data-file.js';
import { InputError } from '../../errors.js';
import { scriptedTeam } from '../../marl/teams/scripted-team.js';
import type { PrivilegedTeam, Team } from '../../marl/core/team.js';
import { attackerFiles, attackerKey, readAttacker } from '../storage/attacker-files.js';
import { keysOf, mergeLayers, pathsIn, type Layer } from '../config/config-layers.js';
import { parseConfig, type Config } from '../config/config.js';
import { isController, openController, usualEnvOf } from '../config/controllers.js';
import { controllerOf } from '../storage/stored-controller.js';
import { settingsOf, type EnvConfig } from '../config/env-config.js';
import type { Hooks } from './open-pool.js';
import { prepareBackend } from './prepare-backend.js';
import { readRun } from '../storage/run-folder.js';
import type { World } from './seen.js';
import { SIMULATORS } from '../config/simulators.js';
import { checkFits, fitTo, readTeam, reviveTeam, weightsSha256 } from '../storage/team-file.js';
import { trainedAgainst } from './training-conditions.js';
import { valueAt } from '../config/runtime-settings.js';
import { admitModules, changedInputs } from '../storage/run-inputs.js';

/** A team to be evaluated, with the config that it is evaluated under. */
export interface LoadedTeam {
  /** Its run folder, `scripted:NAME`, or its controller's module. */
  readonly name: string;
  readonly config: Config;
  /** Whether it is a network alone, which rates its actions and has a gradient. */
  readonly differentiable: boolean;
  /** Absent for a scripted team. */
  readonly training?: {
    readonly world: World;
    readonly weightsSha256: string;
    /** How many numbers its networks hold. */
    readonly weights: number;
    /** The keys of the attackers that it trained against, by type. */
    readonly types: readonly string[];
  };
  teamFor(spec: EnvSpec, env: EnvConfig): Team | PrivilegedTeam;
  dispose(): void;
}

function configure(base: Layer, changes: Layer): Config {
  const config = parseConfig(mergeLayers(base, changes));
  const idle = keysOf(changes).find(
    (key) => !/^(env\..*|attacker\..*|attack\.(?!kind$|team$).*|backend|threads|team\.sample)$/.test(key),
  );
  if (idle)
    throw new InputError(
      `${idle} has no effect on a trained team. Set env.*, attacker.*, attack.*, backend, threads or team.sample.`,
    );
  return config;
}

async function controlled(name: string, changes: Layer, hooks: Hooks): Promise<LoadedTeam> {
  const { owner, create } = await openController(name);
  const elsewhere = hooks.createEnv !== undefined || (isRecord(changes.env) && Boolean(changes.env.url));
  const config = configure(
    owner === undefined && elsewhere ? {} : { env: { name: usualEnvOf(name) } },
    changes,
  );
  if (owner !== undefined && config.env.name !== owner)
    throw new InputError(`${name} plays only ${owner}, not ${config.env.name}.`);
  // Learned attackers need one, though the team does not.
  await prepareBackend(config, {});
  return {
    name,
    config,
    differentiable: false,
    teamFor(spec, env) {
      if (owner !== undefined && elsewhere)
        checkFits('The team', SIMULATORS[owner].prepare(settingsOf(env))().spec, spec);
      return scriptedTeam(create(spec, owner === undefined ? {} : settingsOf(env)), spec);
    },
    dispose() {},
  };
}

async function trained(run: string, changes: Layer, hooks: Hooks): Promise<LoadedTeam> {
  const { layer, spec, inputs } = readRun(run);
  const stored = readTeam(run);
  const original = parseConfig(layer);
  // Local servers and the backend do not bear on the result, and fresh attackers must be alike for all teams.
  const config = configure(
    mergeLayers(layer, {
      backend: null,
      threads: null,
      attack: null,
      attacker: null,
      env: { servers: null },
      // Hardening may have kept a checkpoint from before the team drew its actions.
      team: stored.hardened && { sample: stored.settings.sample },
    }),
    changes,
  );
  // Playing needs the env's code alone. The training adversaries and the mixer are never loaded.
  if (!hooks.createEnv && config.env.url === undefined && valueAt(changes, 'env.name') === undefined)
    admitModules(run, { env: config.env }, hooks);
  for (const { path } of changedInputs(inputs, { env: config.env }))
    if (pathsIn(layer).some((each) => each.path === path))
      hooks.onNotice?.(`${path} has changed since the team was trained.`);
  const { keys, ...parameters } = await trainedAgainst(
    { ...original, against: [...original.against, ...(stored.hardened?.met ?? [])] },
    inputs,
  );
  const files = Object.fromEntries(
    inputs.filter(({ key }) => key.startsWith('env.')).map(({ key, contents }) => [key, contents]),
  );
  const settings = original.env.url === undefined ? settingsOf(original.env) : undefined;
  const types = attackerFiles(run).map((file) => attackerKey(readAttacker(file)));
  const controller = await controllerOf(stored, run, hooks);
  await prepareBackend(config, hooks);
  const settled = { ...stored, settings: { ...stored.settings, sample: config.team.sample } };
  const revived: ReturnType<typeof reviveTeam>[] = [];
  return {
    name: run,
    config,
    differentiable: controller === undefined,
    training: {
      world: { spec, settings, files, ...parameters, adversaries: [...keys, ...types] },
      types,
      weightsSha256: weightsSha256(stored),
      weights: Object.values(stored.weights).reduce((sum, { data }) => sum + data.length, 0),
    },
    teamFor(found) {
      const fitted = reviveTeam(fitTo('The team', settled, found), controller);
      revived.push(fitted);
      if (found.name === spec.name && found.version !== spec.version) {
        hooks.onNotice?.(
          `The team was trained on version ${spec.version} of ${spec.name}, and this is ${found.version}.`,
        );
      }
      return fitted.team;
    },
    dispose: () => revived.forEach(({ dispose }) => dispose()),
  };
}

/** `name` is a run folder, `scripted:NAME`, or the path of a controller's module. */
export function openTeam(name: string, changes: Layer, hooks: Hooks): Promise<LoadedTeam> {
  return (isController(name) ? controlled : trained)(name, changes, hooks);
}
