import type { ProblemDefinition } from './problem.js';

/** Two agents rest (0) or push (1) a machine. Pushing pays, wears it, and may break it for good. */
const machine: ProblemDefinition = {
  actions: [2, 2],
  start: 'good',
  terminal: ['dead'],
  states: {
    good: [
      { when: [0, 0], reward: 0.5, next: { good: 0.9, worn: 0.1 } },
      { when: [1, 1], reward: 1.2, next: { good: 0.6, worn: 0.35, dead: 0.05 } },
      { reward: 0.7, next: { good: 0.7, worn: 0.3 } },
    ],
    worn: [
      { when: [0, 0], reward: 0.2, next: { good: 0.5, worn: 0.5 } },
      { when: [1, 1], reward: 0.9, next: { worn: 0.7, dead: 0.3 } },
      { reward: 0.4, next: { good: 0.2, worn: 0.7, dead: 0.1 } },
    ],
  },
};

/**
 * Two lorries take the road (0) or the pass (1), which pays more on average but is sometimes blocked. Every trip
 * takes as long and pays at its end, so no discount changes which is best.
 */
const convoy: ProblemDefinition = {
  actions: [2, 2],
  start: 'depot',
  states: {
    depot: [
      { when: [0, 0], next: 'road' },
      { when: [1, 1], next: { 'both-through': 0.9, 'both-blocked': 0.1 } },
      { next: { 'one-through': 0.9, 'one-blocked': 0.1 } },
    ],
    road: [{ reward: 0.8, next: 'depot' }],
    'one-through': [{ reward: 1.4, next: 'depot' }],
    'one-blocked': [{ reward: -2.6, next: 'depot' }],
    'both-through': [{ reward: 2, next: 'depot' }],
    'both-blocked': [{ reward: -6, next: 'depot' }],
  },
};

export const BUILT_IN_PROBLEMS: Readonly<Record<string, ProblemDefinition>> = { machine, convoy };
