import type { Random } from '../random.js';

export interface Turn {
  /** Which agent is to act, from 0. */
  readonly agent: number;
  readonly observation: Float32Array;
  /** Absent when every action is legal. */
  readonly mask?: Uint8Array;
  readonly memory: Float64Array;
  readonly random: Random;
}

/** A hand-written rule in which each agent sees only its own observations. */
export interface LocalScript {
  readonly privileged?: false;
  /** How many numbers an agent carries from step to step. They start at 0. */
  readonly memorySize?: number;
  /** One agent's action. It keeps nothing but `memory`, so that an attacker can try it out on a copy. */
  act(turn: Turn): number;
}

/** A hand-written rule that reads the true state. It is a yardstick, not a decentralised team. */
export interface PrivilegedScript {
  readonly privileged: true;
  /** Starts an episode. `masks` is [agent, action], and the rule fills `actions`, one per agent. */
  start(random: Random): (state: Float32Array, masks: Uint8Array | undefined, actions: Int32Array) => void;
}

export type Script = LocalScript | PrivilegedScript;

/** Uniform over the legal ones of `count` actions, whose mask starts at `offset`. */
export function randomAction(random: Random, count: number, masks?: Uint8Array, offset = 0): number {
  if (masks === undefined) return random.integer(count);
  let legal = 0;
  for (let action = 0; action < count; action++) legal += masks[offset + action];
  let skip = random.integer(legal);
  for (let action = 0; action < count; action++) {
    if (masks[offset + action] && skip-- === 0) return action;
  }
  throw new Error('There is no legal action.');
}

/** Every agent plays uniformly among its legal actions. */
export function randomScript(actionCount: number): LocalScript {
  return { privileged: false, act: ({ random, mask }) => randomAction(random, actionCount, mask) };
}

/** Every agent always plays its first legal action. */
export const firstActionScript: LocalScript = constantScript(0);

/** Plays one action whenever it is legal, and otherwise the first that is. */
export function constantScript(action: number): LocalScript {
  return { privileged: false, act: ({ mask }) => (mask?.[action] === 0 ? mask.indexOf(1) : action) };
}
