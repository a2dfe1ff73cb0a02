import { Random, type Env, type EnvSpec, type Params, type Step, type View } from 'phalanx-marl/env';

/** Two unequal agents push a cart towards a goal, against a slope. */
export default function createEnv({ goal = 4 }: { goal?: number } = {}): Env {
  const spec: EnvSpec = {
    name: 'cart',
    version: 2,
    agents: [
      { observationSize: 2, actionCount: 3 },
      { observationSize: 1, actionCount: 2 },
    ],
    stateSize: 1,
    stepLimit: 5,
    masked: true,
    deterministic: false,
    parameters: { slope: { default: 0.25, min: 0, max: 1, dynamic: true, description: 'Pulls it back.' } },
    score: { zero: 0, one: 10 },
    observationScales: [1, 0.5],
    labels: { track: 'short' },
  };
  let random = new Random(0);
  let place = 0;
  let slope = 0;
  const view = (): View => ({
    observations: [[place, slope], Float32Array.of(place)],
    state: [place],
    masks: [[1, 1, Number(place < 2)], Uint8Array.of(1, 1)],
  });
  return {
    spec,
    reset(seed, params: Params) {
      random = new Random(seed, 'cart', 1);
      place = random.uniform();
      slope = params.slope;
      return view();
    },
    step(actions, params): Step {
      slope = params?.slope ?? slope;
      place += actions[0] + actions[1] - slope + 0.1 * random.normal();
      const won = place >= goal;
      return {
        ...view(),
        reward: place,
        status: won ? 'terminated' : 'running',
        figures: { won: Number(won) },
      };
    },
  };
}
