import { Random } from '../../random.js';
import type { Env, EnvSpec, Params, Step, View } from '../env.js';
import { SnapshotBuffer } from '../snapshot-buffer.js';
import type { SpreadSettings } from './settings.js';
import { spreadSpec } from './spec.js';

const TIME_STEP = 0.1;
const VELOCITY_KEPT = 0.75;
const CONTACT_DISTANCE = 0.3;
const CONTACT_STIFFNESS = 100;
const CONTACT_SOFTNESS = 0.001;
/** Further apart than this, the contact force is below 1e-18, and not worth an exponential. */
const CONTACT_REACH = CONTACT_DISTANCE + 40 * CONTACT_SOFTNESS;

/** The direction of each action: none, left, right, down, up. */
const PUSH_X = [0, -1, 1, 0, 0];
const PUSH_Y = [0, 0, 0, -1, 1];

/** ln(1 + eˣ), in a form that cannot overflow. */
function softplus(x: number): number {
  return Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
}

/** The distance between the points that start at index `i` of `a` and index `j` of `b`. */
function distance(a: Float64Array, i: number, b: Float64Array, j: number): number {
  const x = a[i] - b[j];
  const y = a[i + 1] - b[j + 1];
  return Math.sqrt(x * x + y * y);
}

/** Where an episode starts. Each list is x, y, x, y, ... */
export interface SpreadStart {
  readonly agents: ArrayLike<number>;
  readonly landmarks: ArrayLike<number>;
}

/** Agents of unit mass on a plane cover landmarks without bumping into each other. */
export class SpreadEnv implements Env {
  readonly spec: EnvSpec;
  // Each is [body, coordinate].
  private readonly positions: Float64Array;
  private readonly velocities: Float64Array;
  private readonly forces: Float64Array;
  private readonly landmarks: Float64Array;
  /** The observations are views of it. */
  private readonly state: Float32Array;
  private readonly observations: Float32Array[];
  private readonly saved: SnapshotBuffer;
  private pushForce = 0;
  private wind = 0;
  private steps = 0;

  constructor(private readonly settings: SpreadSettings) {
    const { agents, landmarks = agents } = settings;
    this.spec = spreadSpec(settings);
    this.positions = new Float64Array(2 * agents);
    this.velocities = new Float64Array(2 * agents);
    this.forces = new Float64Array(2 * agents);
    this.landmarks = new Float64Array(2 * landmarks);
    this.saved = new SnapshotBuffer(1 + 4 * agents + 2 * landmarks);
    const size = this.spec.agents[0].observationSize;
    this.state = new Float32Array(agents * size);
    this.observations = this.spec.agents.map((_, agent) =>
      this.state.subarray(agent * size, (agent + 1) * size),
    );
  }

  reset(seed: number, params: Params): View {
    const random = new Random(seed, 'start');
    const draw = (): number => 2 * random.uniform() - 1;
    return this.resetTo({ agents: this.positions.map(draw), landmarks: this.landmarks.map(draw) }, params);
  }

  /** Starts an episode from given positions, at rest. */
  resetTo(start: SpreadStart, params: Params): View {
    this.positions.set(start.agents);
    this.landmarks.set(start.landmarks);
    this.velocities.fill(0);
    this.steps = 0;
    this.setParams(params);
    this.observe();
    return { observations: this.observations, state: this.state };
  }

  step(actions: ArrayLike<number>, params?: Params): Step {
    const { positions, velocities, forces } = this;
    if (params) this.setParams(params);
    for (let agent = 0; agent < this.settings.agents; agent++) {
      forces[2 * agent] = this.pushForce * PUSH_X[actions[agent]] + this.wind;
      forces[2 * agent + 1] = this.pushForce * PUSH_Y[actions[agent]];
    }
    this.addContactForces();
    for (let i = 0; i < positions.length; i++) {
      // The original moves with the old velocity, so an action shows in the position one step late.
      positions[i] += TIME_STEP * velocities[i];
      velocities[i] = VELOCITY_KEPT * velocities[i] + TIME_STEP * forces[i];
    }
    this.observe();
    return {
      observations: this.observations,
      state: this.state,
      reward: this.teamReward(),
      status: ++this.steps < this.settings.steps ? 'running' : 'truncated',
    };
  }

  snapshot(): Uint8Array {
    return this.saved.save(this.steps, this.positions, this.velocities, this.landmarks);
  }

  /** Nothing is random after the reset, so the seed has no use. */
  restore(snapshot: Uint8Array, _seed: number, params: Params): View {
    const saved = this.saved.open(snapshot);
    this.steps = saved.integer(0, this.settings.steps - 1);
    saved.fill(this.positions);
    saved.fill(this.velocities);
    saved.fill(this.landmarks);
    this.setParams(params);
    this.observe();
    return { observations: this.observations, state: this.state };
  }

  private setParams(params: Params): void {
    this.pushForce = params.pushForce;
    this.wind = params.wind;
  }

  private addContactForces(): void {
    const { positions, forces } = this;
    for (let i = 0; i < positions.length; i += 2) {
      for (let j = i + 2; j < positions.length; j += 2) {
        const gap = distance(positions, i, positions, j);
        // Agents on the very same spot have no direction to part in.
        if (gap > CONTACT_REACH || gap === 0) continue;
        const depth = CONTACT_SOFTNESS * softplus((CONTACT_DISTANCE - gap) / CONTACT_SOFTNESS);
        for (let axis = 0; axis < 2; axis++) {
          const force = (CONTACT_STIFFNESS * depth * (positions[i + axis] - positions[j + axis])) / gap;
          forces[i + axis] += force;
          forces[j + axis] -= force;
        }
      }
    }
  }

  /** The sum of the agents' own rewards. */
  private teamReward(): number {
    const { positions, landmarks } = this;
    const { agents, localRatio, collisionPenalty, selfCollision } = this.settings;
    let uncovered = 0;
    for (let landmark = 0; landmark < landmarks.length; landmark += 2) {
      let nearest = Infinity;
      for (let i = 0; i < positions.length; i += 2) {
        nearest = Math.min(nearest, distance(positions, i, landmarks, landmark));
      }
      uncovered += nearest;
    }
    let collisions = selfCollision ? agents : 0;
    for (let i = 0; i < positions.length; i += 2) {
      for (let j = i + 2; j < positions.length; j += 2) {
        if (distance(positions, i, positions, j) < CONTACT_DISTANCE) collisions += 2;
      }
    }
    return -(1 - localRatio) * agents * uncovered - localRatio * collisionPenalty * collisions;
  }

  /** Each observation ends with an unused message channel, which stays zero. */
  private observe(): void {
    const { positions, velocities, landmarks } = this;
    for (let own = 0; own < positions.length; own += 2) {
      const observation = this.observations[own / 2];
      const x = positions[own];
      const y = positions[own + 1];
      let next = 0;
      observation[next++] = velocities[own];
      observation[next++] = velocities[own + 1];
      observation[next++] = x;
      observation[next++] = y;
      for (let landmark = 0; landmark < landmarks.length; landmark += 2) {
        observation[next++] = landmarks[landmark] - x;
        observation[next++] = landmarks[landmark + 1] - y;
      }
      for (let other = 0; other < positions.length; other += 2) {
        if (other === own) continue;
        observation[next++] = positions[other] - x;
        observation[next++] = positions[other + 1] - y;
      }
    }
  }
}
