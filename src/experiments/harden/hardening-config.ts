/** Works out all the settings of a hardening run, from the team's own and the few that the user gives. */
import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { EnvSpec } from '../../envs/env.js';
import { layoutOf } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import { measureFeatures } from '../../marl/attack/feature-statistics.js';
import type { Bound } from '../../marl/teams/residual-team.js';
import { validate } from '../../validate.js';
import { applicableThreats } from '../audit/audit.js';
import { parseBudget } from '../audit/budget.js';
import { Stage } from '../audit/stage.js';
import type { NamedThreat } from '../audit/threats.js';
import { keysOf, mergeLayers, withoutValues, type Layer } from '../config/config-layers.js';
import { parseConfig, type Config } from '../config/config.js';
import { isController, isScripted } from '../config/controllers.js';
import { hardenSchema } from '../config/harden-config.js';
import { presetNames, readLayers } from '../config/presets.js';
import { valueAt } from '../config/runtime-settings.js';
import type { Hooks } from '../setup/open-pool.js';
import { knownScales } from '../setup/recipes.js';
import { createCollector } from '../setup/rollout-context.js';
import { readRun } from '../storage/run-folder.js';
import { admitModules } from '../storage/run-inputs.js';
import { readTeam } from '../storage/team-file.js';

/** The learner of a correction, in an env that has no preset `residual`. */
const RESIDUAL: Layer = {
  steps: 1_000_000,
  team: { inputs: { history: 2 } },
  algorithm: {
    ...{ name: 'mappo', discount: 0.95, lambda: 0.8, epochs: 4, minibatches: 4, entropyDecay: 1 },
    optimiser: { learningRate: 0.001, decay: 1 },
  },
};
const ROUND_STEPS = 3000;

/** A sparring partner learns from a part of each round, against a team that keeps changing. */
const SPARRING: Layer = {
  layers: [128, 128],
  discount: 0.95,
  lambda: 0.8,
  entropy: 0.01,
  optimiser: { learningRate: 0.002, decay: 0.5 },
};

/** A value learner that already plays well explores no more than this. */
const EXPLORATION = 0.2;

/** Settings that change how given weights play. */
const FIXED =
  /^(team\.(?!sample$|inputs\.history$)|batpal\.(types|belief\.(source|width))$|harden\.(correction|controller)$)/;

/** The settings of a run that still hold when it is hardened. */
function inherited(run: string, given: Layer, hooks: Hooks): Layer {
  const { layer } = readRun(run);
  const { residual, settings } = readTeam(run);
  const controller = residual && {
    controller: valueAt(layer, 'harden.controller'),
    correction: residual.bound,
  };
  const own = mergeLayers(
    layer,
    { description: null, warmStart: null, groupDR: null, harden: null, attack: null, attacker: null },
    { backend: null, threads: null, env: { servers: null }, team: { sample: settings.sample } },
    // The pool takes the place of BATPAL's own attackers.
    layer.batpal ? { batpal: { attackers: 'free', reference: null, saved: null, stealth: null } } : {},
    { attacker: { victims: valueAt(layer, 'attacker.victims') }, harden: controller },
  );
  const { algorithm, team } = parseConfig(mergeLayers(own, { harden: null }));
  const changed = keysOf(given).find(
    (key) => FIXED.test(key) && !isDeepStrictEqual(valueAt(given, key), valueAt(own, key)),
  );
  if (changed) throw new InputError(`${changed} cannot change: hardening starts from the weights of ${run}.`);
  if (Number(valueAt(given, 'team.inputs.history')) < team.inputs.history)
    throw new InputError(
      `team.inputs.history can grow from the ${team.inputs.history} of ${run}, but not shrink.`,
    );
  const name = valueAt(given, 'algorithm.name') ?? algorithm.name;
  if ((name === 'value') !== (algorithm.name === 'value'))
    throw new InputError(
      `${run} is hardened with its own kind of learner, so algorithm.name cannot be ${String(name)}.`,
    );
  admitModules(run, mergeLayers(own, withoutValues(given)), hooks);
  if (algorithm.name !== 'value') return own;
  const { start, end } = algorithm.exploration;
  return mergeLayers(own, {
    algorithm: { exploration: { start: Math.min(start, Math.max(end, EXPLORATION)) } },
  });
}

/** The settings that a correction is learned with in an env, before the user's. */
export function residualLearner(env: unknown): Layer {
  const preset = `${String(env)}/residual`;
  return presetNames().includes(preset) ? mergeLayers(readLayers(preset), { description: null }) : RESIDUAL;
}

function usualBound(spec: EnvSpec): Bound {
  const { actionCount, masked } = layoutOf(spec);
  return masked || actionCount <= 6 ? 'any' : Math.round(0.15 * actionCount);
}

/** The settings for learning a correction to the controller that plays on a stage. */
async function correcting(stage: Stage, given: Layer): Promise<Layer> {
  const { spec, team, pool, params, player, hooks } = stage;
  if (team.privileged)
    throw new InputError(
      `${player.name} reads the true state, so no team of separate agents can be built on it.`,
    );
  const unusable = keysOf(given).find(
    (key) =>
      /^(team\.(actions|inputs\.previousAction)|batpal)/.test(key) &&
      !['none', null].includes(valueAt(given, key) as string),
  );
  if (unusable) throw new InputError(`${unusable} does not apply to a correction. See harden.correction.`);
  const own = { env: player.config.env };
  const learner = residualLearner(spec.name);
  if (learner !== RESIDUAL) return mergeLayers(learner, own);
  const rollouts = { pool, params, adversaries: [], atOnce: 8, seed: 0, signal: hooks.signal };
  const { observations, states } = await measureFeatures(
    spec,
    createCollector(rollouts, 'survey').play,
    team,
  );
  return mergeLayers(RESIDUAL, own, {
    episodesPerRound: Math.min(Math.max(Math.round(ROUND_STEPS / spec.stepLimit), 8), 128),
    team: { inputs: observations },
    algorithm: { state: states },
    harden: { correction: usualBound(spec) },
  });
}

/** What the threats call for in a team that is a network alone. */
function defences(
  { algorithm, batpal, attacker }: Config,
  threats: readonly NamedThreat[],
  spec: EnvSpec,
): Layer {
  const sizes = (wanted: string): number[] =>
    threats.filter(({ kind }) => kind === wanted).map(({ size }) => size);
  const other = sizes('hijack').find((size) => size !== attacker.victims);
  if (batpal && other)
    throw new InputError(
      `This team's belief is about ${attacker.victims} hijacked agents, so it cannot train against hijack:${other}.`,
    );
  const spoofed = sizes('sensors').length > 0 && knownScales(spec) && !algorithm.defence;
  return {
    // A team that always takes its likeliest action can be steered exactly.
    ...(algorithm.name !== 'value' && sizes('hijack').length > 0 && { team: { sample: true } }),
    ...(spoofed && {
      algorithm: {
        defence: { budget: Math.max(...sizes('sensors')), ramp: 0.2, regulariser: { weight: 0.2 } },
      },
    }),
  };
}

/** `given` must have `harden.team`, and absolute paths. Nothing is written. */
export async function hardeningConfig(given: Layer, hooks: Hooks): Promise<Config> {
  const {
    team: name,
    threats: asked,
    validation,
    audit,
  } = validate(hardenSchema, mergeLayers(given).harden, { path: ['harden'] });
  for (const { budget } of [validation, audit]) parseBudget(budget);
  const stray = keysOf(mergeLayers(given)).find((key) =>
    /^(warmStart|groupDR|attack\.(team|kind))/.test(key),
  );
  if (stray) throw new InputError(`${stray} cannot be set in a run that hardens a team.`);
  const team = isScripted(name) ? name : resolve(name);
  const base = isController(team) ? undefined : inherited(team, given, hooks);
  const { env, attack, backend } = given;
  const playing = { env: { ...(env as Layer), servers: null }, attack, backend };
  const stage = await Stage.open(team, playing, { ...hooks, onNotice: undefined });
  try {
    const leftOut: string[] = [];
    const threats = applicableThreats(stage, asked, leftOut).filter(({ name: threat, kind, size }) => {
      if (kind !== 'hijack' || size < stage.spec.agents.length) return true;
      const reason = `${threat} takes every agent, so none is left to learn.`;
      if (asked) throw new InputError(reason);
      leftOut.push(reason);
      return false;
    });
    for (const reason of leftOut) hooks.onNotice?.(`Left out: ${reason}`);
    if (threats.length === 0) throw new InputError(`No threat applies to ${name}.`);
    const own = mergeLayers(base ?? (await correcting(stage, given)), { attacker: SPARRING });
    const controller = base ? (valueAt(base, 'harden.controller') ?? null) : team;
    const settled = { harden: { team, controller, threats: threats.map((each) => each.name) } };
    const config = parseConfig(mergeLayers(own, given, settled));
    if (config.harden?.controller !== undefined) return config;
    return parseConfig(mergeLayers(own, defences(config, threats, stage.spec), given, settled));
  } finally {
    await stage.close();
  }
}
