import type { AgentSpec } from '../../envs/env.js';
import type { Adversary } from '../core/adversary.js';
import type { Team } from '../core/team.js';

/** What a director controls. To the director it is an env with masks, and so it learns and is saved as a team is. */
export interface AttackSurface {
  readonly agents: readonly AgentSpec[];
  /** What a director's agent sees starts with this many of the env's observations. The rest is of order 1. */
  readonly observations: number;
  adversary(director: Team, training: boolean): Adversary;
}
