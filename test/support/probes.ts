/** Tiny games, each of which probes one ability of a learner. */
import type { Env, EnvSpec } from '../../src/envs/env.js';
import { Random } from '../../src/random.js';

const oneHot = (index: number, size: number) => Array.from({ length: size }, (_, i) => Number(i === index));
const pair = (observationSize: number, actionCount: number) => [
  { observationSize, actionCount },
  { observationSize, actionCount },
];
const spec = (name: string, rest: Omit<EnvSpec, 'name' | 'version'>): EnvSpec => ({
  name,
  version: 1,
  ...rest,
});

/** One step, paid by a table of the two agents' actions. */
export function matrixGame(payoffs: number[][]): Env {
  const view = { observations: [[1], [1]], state: [1] };
  return {
    spec: spec('matrix', { agents: pair(1, payoffs.length), stateSize: 1, stepLimit: 1 }),
    reset: () => view,
    step: (actions) => ({ ...view, reward: payoffs[actions[0]][actions[1]], status: 'terminated' }),
  };
}

/** Pays 1 a step whatever is done, until `ending` strikes at the third step. */
export function steadyGame(ending: 'terminated' | 'running', reward = 1): Env {
  const view = { observations: [[1], [1]], state: [1] };
  let steps = 0;
  return {
    spec: spec('steady', { agents: pair(1, 2), stateSize: 1, stepLimit: 3 }),
    reset: () => ((steps = 0), view),
    step: () => ({ ...view, reward, status: ++steps === 3 ? ending : 'running' }),
  };
}

/** Each agent is shown a cue at the start, and is paid for repeating it three steps later. Best return: 1. */
export function memoryGame(): Env {
  let cues = [0, 0];
  let steps = 0;
  const view = () => ({
    observations: cues.map((cue) => (steps === 0 ? [2 * cue - 1, 0] : [0, steps / 3])),
    state: [...cues, steps / 3],
  });
  return {
    spec: spec('memory', { agents: pair(2, 2), stateSize: 3, stepLimit: 4 }),
    reset(seed) {
      const random = new Random(seed);
      cues = [random.integer(2), random.integer(2)];
      steps = 0;
      return view();
    },
    step(actions) {
      const last = ++steps === 4;
      const reward = last ? cues.filter((cue, agent) => cue === actions[agent]).length / 2 : 0;
      return { ...view(), reward, status: last ? 'terminated' : 'running' };
    },
  };
}

/**
 * Unequal agents with changing masks, episodes of uneven length, and no global state. An agent earns 1 for its
 * highest legal action. The second agent leaves after two steps. `won` says whether no chance was missed.
 */
export function maskedGame(): Env {
  let random = new Random(0);
  let highest = [0, 0];
  let steps = 0;
  let missed = false;
  const view = () => {
    highest = [1 + random.integer(3), steps < 2 ? 1 + random.integer(2) : 0];
    return {
      observations: [oneHot(highest[0], 4), oneHot(highest[1], 3)],
      masks: [4, 3].map((count, agent) =>
        Array.from({ length: count }, (_, action) => Number(action <= highest[agent])),
      ),
    };
  };
  return {
    spec: spec('masked', {
      agents: [
        { observationSize: 4, actionCount: 4 },
        { observationSize: 3, actionCount: 3 },
      ],
      stepLimit: 6,
      masked: true,
    }),
    reset(seed) {
      [random, steps, missed] = [new Random(seed), 0, false];
      return view();
    },
    step(actions) {
      const reward = highest.filter((action, agent) => action === actions[agent]).length;
      missed ||= reward < 2;
      steps++;
      const status = random.uniform() < 0.25 ? 'terminated' : 'running';
      return { ...view(), reward, status, figures: { won: Number(!missed) } };
    },
  };
}

/** By state (good, worn) and number of agents who push: the reward, and the chances of good, worn and dead. */
export const MACHINE: [number, number[]][][] = [
  [
    [0.5, [0.9, 0.1, 0]],
    [0.7, [0.7, 0.3, 0]],
    [1.2, [0.6, 0.35, 0.05]],
  ],
  [
    [0.2, [0.5, 0.5, 0]],
    [0.4, [0.2, 0.7, 0.1]],
    [0.9, [0, 0.7, 0.3]],
  ],
];
const DEAD = 2;

export const machineView = (state: number) => ({
  observations: [oneHot(state, 3), oneHot(state, 3)],
  state: oneHot(state, 3),
});

/** Two agents rest (0) or push (1) a machine that wears out. Its robust values are known exactly. */
export function machineGame(): Env {
  let random = new Random(0);
  let state = 0;
  return {
    spec: spec('machine', { agents: pair(3, 2), stateSize: 3, stepLimit: 8 }),
    reset(seed) {
      random = new Random(seed);
      return machineView((state = random.integer(2)));
    },
    step(actions) {
      const [reward, chances] = MACHINE[state][actions[0] + actions[1]];
      const draw = random.uniform();
      state = draw < chances[0] ? 0 : draw < chances[0] + chances[1] ? 1 : DEAD;
      return { ...machineView(state), reward, status: state === DEAD ? 'terminated' : 'running' };
    },
  };
}
