import { messageOf } from '../errors.js';
import type { Env, EnvFactory, EnvSpec, Params, Step, View } from './env.js';
import {
  commonStep,
  createFrame,
  notRunning,
  resolveSnapshotParams,
  RUNNING,
  TERMINATED,
  TRUNCATED,
} from './pool.js';
import type { EnvPool, EnvSnapshot, EpisodeStart, Frame, RestoredStart } from './pool.js';
import { changeParams, layoutOf, parseSpec, resolveParams, type Layout } from './spec.js';

const STATUS_CODES = new Map([
  ['running', RUNNING],
  ['terminated', TERMINATED],
  ['truncated', TRUNCATED],
]);

/** From this many entries, a bulk copy and a sum beat testing each entry as it is copied. */
const LONG = 24;

/** A sum of float32s cannot overflow a double, so it is finite exactly when they all are. */
function allFinite(values: Float32Array, start: number, end: number): boolean {
  let even = values[end - 1];
  let odd = 0;
  for (let at = start; at + 1 < end; at += 2) {
    even += values[at];
    odd += values[at + 1];
  }
  return Number.isFinite(even + odd);
}

/** Copies `size` finite numbers to `target`, and says what is wrong if it cannot. */
function copyFinite(
  values: ArrayLike<number> | undefined,
  size: number,
  target: Float32Array,
  offset: number,
): string | undefined {
  if (values?.length !== size) return `has ${values?.length ?? 'no'} entries, but the spec says ${size}`;
  if (size >= LONG && values instanceof Float32Array) {
    target.set(values, offset);
    if (allFinite(target, offset, offset + size)) return undefined;
  }
  for (let i = 0; i < size; i++) {
    const value = Math.fround(values[i]);
    if (value - value !== 0) return `has ${values[i]} at entry ${i}`;
    target[offset + i] = value;
  }
  return undefined;
}

export function hasSnapshots(env: Env): env is Required<Env> {
  return typeof env.snapshot === 'function' && typeof env.restore === 'function';
}

/** Runs episodes in this process. It is the edge at which an env's output is checked and padded. */
export class LocalPool implements EnvPool {
  readonly spec: EnvSpec;
  readonly snapshot?: (slots: readonly number[]) => Promise<EnvSnapshot[]>;
  readonly restore?: EnvPool['restore'];
  private readonly layout: Layout;
  private readonly envs: Env[];
  private readonly agentActions: Int32Array;
  private frame: Frame;
  private starts: readonly { readonly seed: number }[] = [];
  private params: Params[] = [];
  private steps = 0;
  /** The step that the episodes in play were restored at, if they are copies. */
  private restoredAt: number | undefined;

  constructor(private readonly createEnv: EnvFactory) {
    this.envs = [createEnv()];
    this.spec = parseSpec(this.envs[0]?.spec, 'the env');
    this.layout = layoutOf(this.spec);
    this.agentActions = new Int32Array(this.layout.agents);
    this.frame = createFrame(this.layout, 0);
    if (!hasSnapshots(this.envs[0])) return;
    this.snapshot = async (slots) => slots.map((slot) => this.snapshotOf(slot));
    this.restore = async (starts) => this.startCopies(starts);
  }

  async reset(starts: readonly EpisodeStart[]): Promise<Frame> {
    this.params = starts.map((start) => resolveParams(this.spec, start.params));
    this.starts = starts;
    this.steps = 0;
    this.restoredAt = undefined;
    this.frame = createFrame(this.layout, starts.length);
    while (this.envs.length < starts.length) this.envs.push(this.createEnv());
    starts.forEach(({ seed }, episode) => {
      try {
        this.storeView(episode, this.envs[episode].reset(seed, this.params[episode]));
      } catch (error) {
        throw this.failure(episode, error);
      }
    });
    return this.frame;
  }

  async step(actions: Int32Array, changes?: readonly (Params | undefined)[]): Promise<Frame> {
    this.steps++;
    for (let episode = 0; episode < this.frame.episodes; episode++) {
      if (this.frame.status[episode] !== RUNNING) continue;
      const change = changes?.[episode];
      if (change) this.params[episode] = changeParams(this.spec, this.params[episode], change);
      try {
        this.loadActions(episode, actions);
        this.storeStep(episode, this.envs[episode].step(this.agentActions, change && this.params[episode]));
      } catch (error) {
        throw this.failure(episode, error);
      }
    }
    return this.frame;
  }

  async close(): Promise<void> {}

  private snapshotOf(episode: number): EnvSnapshot {
    if (this.frame.status[episode] !== RUNNING) throw notRunning(episode);
    try {
      const bytes = this.envs[episode].snapshot?.();
      if (!(bytes instanceof Uint8Array)) throw new Error('snapshot must return a Uint8Array');
      // The bytes are copied, since an env may reuse its arrays.
      return { bytes: new Uint8Array(bytes), step: this.steps, params: this.params[episode] };
    } catch (error) {
      throw this.failure(episode, error, 'a snapshot');
    }
  }

  private startCopies(starts: readonly RestoredStart[]): Frame {
    const step = commonStep(this.spec, starts);
    this.params = resolveSnapshotParams(this.spec, starts);
    this.starts = starts;
    this.steps = this.restoredAt = step;
    // A planner restores the same number of copies again and again, so their frame is reused.
    if (this.frame.episodes !== starts.length) this.frame = createFrame(this.layout, starts.length);
    this.frame.rewards.fill(0);
    this.frame.status.fill(RUNNING);
    this.frame.figures.fill(undefined);
    while (this.envs.length < starts.length) this.envs.push(this.createEnv());
    starts.forEach(({ snapshot, seed }, episode) => {
      try {
        const env = this.envs[episode] as Required<Env>;
        this.storeView(episode, env.restore(snapshot.bytes, seed, this.params[episode]));
      } catch (error) {
        throw this.failure(episode, error, 'the restore');
      }
    });
    return this.frame;
  }

  private failure(episode: number, cause: unknown, call?: string): Error {
    const moment = call ?? (this.steps === 0 ? 'the reset' : `step ${this.steps}`);
    const played = this.restoredAt === undefined ? 'episode' : `copy from step ${this.restoredAt}`;
    const where = `${moment} of the ${played} with seed ${this.starts[episode].seed}`;
    return new Error(`The env ${this.spec.name} failed at ${where}: ${messageOf(cause)}`, { cause });
  }

  private loadActions(episode: number, actions: Int32Array): void {
    const { agents, actionCount } = this.layout;
    for (let agent = 0; agent < agents; agent++) {
      const row = episode * agents + agent;
      const action = actions[row];
      if (!(action >= 0 && action < actionCount) || this.frame.masks?.[row * actionCount + action] === 0) {
        throw new Error(`action ${action} is not legal for agent ${agent}`);
      }
      this.agentActions[agent] = action;
    }
  }

  private storeStep(episode: number, step: Step): void {
    this.storeView(episode, step);
    if (!Number.isFinite(step.reward)) throw new Error(`the reward is ${step.reward}`);
    let status = STATUS_CODES.get(step.status);
    if (status === undefined) {
      throw new Error(`the status is ${step.status}, and must be running, terminated or truncated`);
    }
    if (status === RUNNING && this.steps >= this.spec.stepLimit) status = TRUNCATED;
    this.frame.rewards[episode] = step.reward;
    this.frame.status[episode] = status;
    if (status === RUNNING) return;
    const figures = Object.entries(step.figures ?? {}).map(([name, value]) => {
      if (!Number.isFinite(Number(value))) throw new Error(`the figure ${name} is ${value}`);
      return [name, Number(value)] as const;
    });
    this.frame.figures[episode] = Object.fromEntries(figures);
  }

  private storeView(episode: number, view: View): void {
    const { agents, observationSize, stateSize } = this.layout;
    const { observations, states } = this.frame;
    if (view instanceof Promise) throw new Error('reset and step must not be async; serve it over a socket');
    if (view?.observations?.length !== agents) throw new Error(`it must give ${agents} observations`);
    const first = episode * agents * observationSize;
    for (let agent = 0; agent < agents; agent++) {
      const size = this.spec.agents[agent].observationSize;
      const fault = copyFinite(view.observations[agent], size, observations, first + agent * observationSize);
      if (fault) throw new Error(`the observation of agent ${agent} ${fault}`);
    }
    if (this.spec.stateSize === undefined) {
      if (view.state) throw new Error('it gives a state, so its spec needs a stateSize');
      states.set(observations.subarray(first, first + stateSize), episode * stateSize);
    } else {
      const fault = copyFinite(view.state, stateSize, states, episode * stateSize);
      if (fault) throw new Error(`the state ${fault}`);
    }
    if (view.masks && !this.spec.masked) throw new Error('it gives masks, so its spec needs masked: true');
    if (this.frame.masks) this.storeMasks(episode, view, this.frame.masks);
  }

  private storeMasks(episode: number, view: View, masks: Uint8Array): void {
    const { agents, actionCount } = this.layout;
    const ended = 'status' in view && view.status === 'terminated';
    for (let agent = 0; agent < agents; agent++) {
      const count = this.spec.agents[agent].actionCount;
      const first = (episode * agents + agent) * actionCount;
      if (!this.spec.masked) {
        masks.fill(1, first, first + count);
        continue;
      }
      const mask = view.masks?.[agent];
      if (mask?.length !== count) throw new Error(`the mask of agent ${agent} must have ${count} entries`);
      let legal = 0;
      for (let action = 0; action < count; action++) legal += masks[first + action] = mask[action] ? 1 : 0;
      if (legal > 0) continue;
      // Nobody acts after a terminal step, so an empty mask there is harmless.
      if (!ended) throw new Error(`agent ${agent} has no legal action`);
      masks[first] = 1;
    }
  }
}
