import { exposureAt, RUN } from '../../../envs/bridge/rules.js';
import { featuresOf } from '../../../envs/combat/features.js';
import { FIRST_TARGET } from '../../../envs/combat/rules.js';
import { loadScenario } from '../../../envs/combat/scenario.js';
import type { EnvSpec } from '../../../envs/env.js';
import { TRIPLE } from '../../../envs/foraging/rules.js';
import { SET_POINT } from '../../../envs/hvac/control.js';
import { layoutOf } from '../../../envs/spec.js';
import type { Episode } from '../../../marl/core/episode.js';
import type { EnvConfig } from '../../config/env-config.js';
import type { Scene } from '../../storage/recording.js';

const ZONE_NAMES = ['core', 'south', 'east', 'north', 'west', 'attic'];
const MAX_TRACES = 8;

export interface Played {
  readonly env: EnvConfig;
  readonly spec: EnvSpec;
  readonly episode: Episode;
}

/** What stays the same in an episode, and what to keep of each step. */
interface Staging {
  readonly scene: Scene;
  valuesAt(step: number): number[];
}

function stateAt({ spec, episode }: Played, step: number): Float32Array {
  const { stateSize } = layoutOf(spec);
  return episode.states.subarray(step * stateSize, (step + 1) * stateSize);
}

function zones(played: Played): Staging {
  return {
    scene: { kind: 'zones', zones: ZONE_NAMES, setPoint: SET_POINT },
    valuesAt: (step) => [...stateAt(played, step).subarray(0, ZONE_NAMES.length + 1)],
  };
}

/** The state is the agents' observations: a velocity, a position, and then the way to each landmark. */
function particles(played: Played): Staging {
  const { agents, observationSize } = layoutOf(played.spec);
  const [position, firstLandmark] = [2, 4];
  const start = stateAt(played, 0);
  const ways = start.subarray(firstLandmark, firstLandmark + 2 * Number(played.env.landmarks ?? agents));
  return {
    scene: {
      kind: 'particles',
      landmarks: Array.from(ways, (way, i) => Number((way + start[position + (i % 2)]).toFixed(3))),
    },
    valuesAt: (step) =>
      played.spec.agents.flatMap((_, agent) => [
        ...stateAt(played, step).subarray(
          agent * observationSize + position,
          agent * observationSize + firstLandmark,
        ),
      ]),
  };
}

function grid(played: Played): Staging {
  const { agents, stateSize } = layoutOf(played.spec);
  return {
    scene: { kind: 'grid', size: Number(played.env.size), foods: stateSize / TRIPLE - agents },
    valuesAt: (step) => [...stateAt(played, step)],
  };
}

function battle(played: Played): Staging {
  const scenario = loadScenario(String(played.env.map));
  const { allies, enemies, size } = scenario;
  const { allyStateSize, enemyStateSize, shields } = featuresOf(scenario);
  const { actions, length } = played.episode;
  const units = [...allies, ...enemies];
  const targetOf = (agent: number, step: number): number => {
    const order = step < length ? actions[step * allies.length + agent] - FIRST_TARGET : -1;
    return order < 0 ? -1 : order + (allies[agent].type.weapon === 'heal' ? 0 : allies.length);
  };
  return {
    scene: {
      kind: 'battle',
      units: units.map(({ typeName, type }) => ({ type: typeName, radius: type.radius })),
    },
    valuesAt(step) {
      const state = stateAt(played, step);
      return units.flatMap((_, unit) => {
        const ally = unit < allies.length;
        const block = ally
          ? unit * allyStateSize
          : allies.length * allyStateSize + (unit - allies.length) * enemyStateSize;
        // An ally's weapon comes between its health and its place.
        const [x, y, shield] = state.subarray(block + (ally ? 2 : 1));
        return [
          (x + 0.5) * size,
          (y + 0.5) * size,
          state[block],
          shields ? shield : 0,
          ally ? targetOf(unit, step) : -1,
        ];
      });
    },
  };
}

function crossing(played: Played): Staging {
  const { actions, figures } = played.episode;
  const { agents } = played.spec;
  const span = Number(played.env.span);
  const exposures = Array.from({ length: span + 1 }, (_, place) =>
    Number(exposureAt(place, span).toFixed(3)),
  );
  return {
    scene: { kind: 'bridge', exposures, fell: figures.fell === 1 },
    valuesAt: (step) => [
      ...agents.map((_, walker) => Math.round(((stateAt(played, step)[walker] + 1) * span) / 2)),
      ...agents.map((_, walker) => Number(actions[step * agents.length + walker] === RUN)),
    ],
  };
}

/** The first features of the state that change in this episode. */
function traces(played: Played): Staging {
  const { stateSize } = layoutOf(played.spec);
  const { states, length } = played.episode;
  const features: number[] = [];
  for (let feature = 0; feature < stateSize && features.length < MAX_TRACES; feature++) {
    let step = 1;
    while (step <= length && states[step * stateSize + feature] === states[feature]) step++;
    if (step <= length) features.push(feature);
  }
  return {
    scene: { kind: 'traces', features },
    valuesAt: (step) => features.map((feature) => states[step * stateSize + feature]),
  };
}

const STAGINGS = new Map(
  Object.entries({ hvac: zones, spread: particles, foraging: grid, combat: battle, bridge: crossing }),
);

export function stage(played: Played): Staging {
  const { env, spec } = played;
  // A server's settings are its own, and an env given as a value may stand in for the one that is named.
  const builtIn = env.url === undefined && env.name === spec.name;
  return ((builtIn && STAGINGS.get(spec.name)) || traces)(played);
}
