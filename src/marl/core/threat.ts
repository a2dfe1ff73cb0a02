import { InputError } from '../../errors.js';

/** The truth about who has been taken over in an episode. */
export interface Threat {
  readonly victims: readonly number[];
  /** Which of a team's adversary types it is, from 0. Unset: the worst. */
  readonly type?: number;
  /** Whether the attacker acts at a step. Unset: at every step. */
  active?(step: number): boolean;
}

const MAX_VICTIM_SETS = 256;

/** Every way to pick `count` of the agents, each in rising order. Several victims act as one compound agent. */
export function victimSets(agents: number, count: number): number[][] {
  if (count >= agents) {
    throw new InputError(
      `${count} of ${agents} agents cannot be victims: at least one must be left to defend.`,
    );
  }
  let sets: number[][] = [[]];
  for (let size = 1; size <= count; size++) {
    const last = agents - 1 - (count - size);
    sets = sets.flatMap((set) => {
      const first = (set.at(-1) ?? -1) + 1;
      return Array.from({ length: last - first + 1 }, (_, i) => [...set, first + i]);
    });
    if (sets.length > MAX_VICTIM_SETS) {
      throw new InputError(
        `There are over ${MAX_VICTIM_SETS} ways to pick ${count} of ${agents} agents. Use fewer victims.`,
      );
    }
  }
  return sets;
}

export function victimSetOf(sets: readonly (readonly number[])[], { victims }: Threat): number {
  return sets.findIndex((set) => set.every((agent, i) => agent === victims[i]));
}

/** Who, one entry per agent, then how bad, one entry per type. No attack is all zeros. */
export function threatCode(threat: Threat | undefined, agents: number, types: number): Float32Array {
  const code = new Float32Array(agents + types);
  if (threat === undefined) return code;
  for (const victim of threat.victims) code[victim] = 1;
  code[agents + (threat.type ?? types - 1)] = 1;
  return code;
}

/** The threat of several adversaries at once: all their victims, under the last one's type. */
export function joinThreats(threats: readonly (Threat | undefined)[]): Threat | undefined {
  const present = threats.filter((threat) => threat !== undefined);
  if (present.length < 2) return present[0];
  const victims = [...new Set(present.flatMap((threat) => threat.victims))].sort((a, b) => a - b);
  return { victims, type: present.at(-1)?.type };
}

/** Gives the victims back if they are all among the agents. */
export function checkVictims(agents: number, victims: readonly number[]): readonly number[] {
  const stranger = victims.find((victim) => victim >= agents);
  if (stranger === undefined) return victims;
  throw new InputError(`There is no agent ${stranger} to go rogue: the env has 0 to ${agents - 1}.`);
}
