import type { EnvSpec } from '../../envs/env.js';
import type { Shift } from '../../envs/simulator.js';
import { attackerFiles } from '../storage/attacker-files.js';
import { expandSuites, parseCondition, NAMED, suitesOf, type Condition } from '../setup/conditions.js';
import type { LoadedTeam } from '../setup/loaded-team.js';
import { simulatorNamed } from '../config/simulators.js';

export interface PlannedCondition {
  readonly condition: Condition;
  /** It came from the suite `unseen`, and is left out if the team has seen it. */
  readonly unseenOnly: boolean;
}

/** A built-in env's preset may have been trained on a server that runs something else, which has none of its shifts. */
function suits(
  { settings, params = {} }: Shift<Record<string, unknown>>,
  served: EnvSpec,
  builtIn: string | undefined,
): boolean {
  if (settings && served.name !== builtIn) return false;
  return Object.keys(params).every((name) => Object.hasOwn(served.parameters ?? {}, name));
}

/** The suites, less what this team cannot be played under. */
function suitesFor({ config: { env }, training, differentiable }: LoadedTeam): Map<string, string[]> {
  const simulator = simulatorNamed(env.name);
  const playable = (name: string, suite: string): boolean => {
    if (!differentiable && NAMED[name]?.needsNetwork) return false;
    if (!training) return true;
    const shift = simulator?.shifts[name];
    return (
      suite !== 'unseen' || env.url === undefined || !shift || suits(shift, training.world.spec, env.name)
    );
  };
  return new Map(
    [...suitesOf(simulator)].map(([suite, members]) => [
      suite,
      members.filter((name) => playable(name, suite)),
    ]),
  );
}

/** Reads every name before anything is played, so that a misspelt one costs no time. */
export async function planConditions(
  player: LoadedTeam,
  against: readonly string[],
): Promise<PlannedCondition[]> {
  const simulator = simulatorNamed(player.config.env.name);
  const suites = suitesFor(player);
  // A run with several adversary types stands for them all.
  const membersOf = (part: string): string[] | undefined => {
    const files = attackerFiles(part);
    return suites.get(part) ?? (files.length > 1 ? files : undefined);
  };
  const plans = new Map<string, PlannedCondition>();
  for (const given of against) {
    for (const name of expandSuites(given, membersOf)) {
      const unseenOnly = given === 'unseen' && plans.get(name)?.unseenOnly !== false;
      plans.set(name, { condition: await parseCondition(name, simulator), unseenOnly });
    }
  }
  return [...plans.values()];
}
