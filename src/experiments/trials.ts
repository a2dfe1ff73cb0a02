import { attackerFiles } from './attacker-files.js';
import { expandSuites, parseCondition, NAMED, suitesOf, type Condition } from './conditions.js';
import type { Contestant } from './contestants.js';
import { simulatorNamed } from './simulators.js';

export interface Trial {
  readonly condition: Condition;
  /** It came from the suite `unseen`, and is left out if the team has seen it. */
  readonly unseenOnly: boolean;
}

/** Reads every name before anything is played, so that a misspelt one costs no time. */
export async function planTrials(
  { config, training }: Contestant,
  against: readonly string[],
): Promise<Trial[]> {
  const simulator = simulatorNamed(config.env.name);
  const suites = suitesOf(simulator);
  if (!training)
    suites.forEach((members, suite) =>
      suites.set(
        suite,
        members.filter((name) => !NAMED[name]?.needsNetwork),
      ),
    );
  // A run with several adversary types stands for them all.
  const membersOf = (part: string): string[] | undefined => {
    const files = attackerFiles(part);
    return suites.get(part) ?? (files.length > 1 ? files : undefined);
  };
  const trials = new Map<string, Trial>();
  for (const given of against) {
    for (const name of expandSuites(given, membersOf)) {
      const unseenOnly = given === 'unseen' && trials.get(name)?.unseenOnly !== false;
      trials.set(name, { condition: await parseCondition(name, simulator), unseenOnly });
    }
  }
  return [...trials.values()];
}
