import type { MixerFactory } from './mixer.js';

/** Independent Q-learning: no mixing, so each agent's utility takes a TD loss of its own on the team's reward. */
export function iql(): MixerFactory {
  return ({ agents }) => ({ heads: agents, value: ({ utilities }) => utilities });
}
