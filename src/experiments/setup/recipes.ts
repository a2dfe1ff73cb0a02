/** Turns the attacks that audits store into adversaries. */
import type { EnvSpec } from '../../envs/env.js';
import type { LocalScript } from '../../envs/script.js';
import type { Simulator } from '../../envs/simulator.js';
import { layoutOf } from '../../envs/spec.js';
import { InputError, lookUp } from '../../errors.js';
import { setParameters } from '../../marl/adversaries/parameters.js';
import { planned, tabulated } from '../../marl/adversaries/replays.js';
import { constantFault, rogueTeammate, type Fault } from '../../marl/adversaries/rogue.js';
import { offsets, pgd, restarts, spoofing, type Method } from '../../marl/adversaries/spoofing.js';
import { takeover } from '../../marl/adversaries/takeover.js';
import type { Adversary } from '../../marl/core/adversary.js';
import { envSeed } from '../../marl/core/rollout.js';
import type { Team } from '../../marl/core/team.js';
import { margin, maxWorst, minQ } from '../../marl/perturbation/objectives.js';
import { scriptedTeam } from '../../marl/teams/scripted-team.js';
import { ADVERSARIES } from '../config/adversary-names.js';
import { SIMULATORS } from '../config/simulators.js';
import type { Recipe } from '../storage/attack-file.js';
import { savedAdversary } from '../storage/attacker-files.js';
import { teamFromJson } from '../storage/team-file.js';
import { evaluationSeed } from './rollout-context.js';

/** How the keys of an audit's attacks begin, among the adversaries of a condition. */
export const AUDIT_KEY = 'audit:';

const strengthOf = (name: string): number => ADVERSARIES[name].strength?.default ?? 0;

/** The rogues of `evaluate`, at their default strengths, for any number of victims. */
export const FAULTS: Readonly<Record<string, Fault>> = Object.fromEntries(
  Object.entries(ADVERSARIES).flatMap(([name, { fault }]) =>
    fault ? [[name, fault(strengthOf(name))]] : [],
  ),
);

/** The attacks on observations of `evaluate`, and one with restarts. */
const SPOOFING: Readonly<Record<string, Method>> = {
  ...Object.fromEntries(
    Object.entries(ADVERSARIES).flatMap(([name, { method }]) => (method ? [[name, method]] : [])),
  ),
  'pgd-restarts': restarts([margin, minQ, maxWorst].map(pgd)),
};

type Disposable = Adversary & { dispose?(): void };

/** The adversary in an env that has these observation scales. */
function scaled(adversary: Disposable, observationScales: readonly number[] | undefined): Disposable {
  if (observationScales === undefined) return adversary;
  const within = (spec: EnvSpec): EnvSpec => {
    if (observationScales.length === layoutOf(spec).observationSize) return { ...spec, observationScales };
    throw new InputError(
      `The attack was made for ${observationScales.length} features, which ${spec.name} does not have.`,
    );
  };
  return {
    ...adversary,
    check: (spec) => adversary.check?.(within(spec)),
    start: (spec, episodes) => adversary.start(within(spec), episodes),
  };
}

/** The built-in simulator that has this spec's name, whether it runs in this process or behind a server. */
export function simulatorBehind({ name }: EnvSpec): Simulator | undefined {
  return Object.hasOwn(SIMULATORS, name) ? SIMULATORS[name] : undefined;
}

/** The unit of each observed feature, if the env has one that means something. */
export function knownScales(spec: EnvSpec): readonly number[] | undefined {
  const units =
    simulatorBehind(spec)?.unitScales && new Array<number>(layoutOf(spec).observationSize).fill(1);
  return spec.observationScales ?? (units || undefined);
}

/** The scripts that an env supplies for hijacked agents. */
export function attackScripts(spec: EnvSpec): Readonly<Record<string, LocalScript>> {
  return simulatorBehind(spec)?.attacks?.(spec) ?? {};
}

/** Dispose of the adversary after use. */
export function adversaryOf(recipe: Recipe): Disposable {
  switch (recipe.kind) {
    case 'rogue':
      return rogueTeammate(lookUp('rogue', recipe.name, FAULTS), recipe.victims);
    case 'constant':
      return rogueTeammate(
        recipe.victims.map((_, nth) => constantFault(recipe.actions[nth])),
        recipe.victims,
      );
    case 'script': {
      const scriptIn = (spec: EnvSpec): LocalScript =>
        lookUp('attack script', recipe.name, attackScripts(spec));
      const within = (spec: EnvSpec): Adversary =>
        takeover(scriptedTeam(scriptIn(spec), spec) as Team, { victims: recipe.victims, order: 'turns' });
      return {
        takesOver: () => true,
        check: (spec) => within(spec).check?.(spec),
        start: (spec, episodes) => within(spec).start(spec, episodes),
      };
    }
    case 'table':
      return tabulated(recipe.victims, recipe.table);
    case 'plans': {
      const { seed, actions, victims } = recipe;
      const plans = new Map(actions.map((plan, index) => [envSeed(evaluationSeed(seed), index), plan]));
      const flags = `--seed ${seed} --episodes ${actions.length}`;
      return planned(
        victims,
        plans,
        `This attack holds plans for the episodes of its audit alone. Give ${flags}.`,
      );
    }
    case 'network':
      return scaled(
        savedAdversary(teamFromJson(recipe.network, 'the attack'), 'of the audit', recipe.victims),
        recipe.scales,
      );
    case 'spoofing':
    case 'offsets': {
      const method =
        recipe.kind === 'offsets' ? offsets(recipe.shares) : lookUp('attack', recipe.name, SPOOFING);
      return scaled(spoofing(method, { budget: recipe.budget }, { certify: false }), recipe.scales);
    }
    case 'parameters':
      return setParameters(recipe.params, recipe.change);
    case 'drift': {
      const { name, ranges, params } = recipe;
      const drift = lookUp('drift', name, ADVERSARIES).create({ strength: strengthOf(name), ranges });
      return {
        ...drift,
        start(spec, episodes) {
          const started = drift.start(spec, episodes);
          return { ...started, params: started.params?.map((own) => ({ ...params, ...own })) };
        },
      };
    }
  }
}
