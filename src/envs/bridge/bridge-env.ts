import { Random } from '../../random.js';
import type { Env, EnvSpec, Params, Step, View } from '../env.js';
import { SnapshotBuffer } from '../snapshot-buffer.js';
import { GUST, move, observationsAt, type BridgeSettings } from './rules.js';

/** Walkers on one rope cross a gusty bridge. Each can run, which is fast, or creep, which is safe. */
export class BridgeEnv implements Env {
  readonly spec: EnvSpec;
  private readonly span: number;
  private readonly saved: SnapshotBuffer;
  private places: number[];
  private random = new Random(0);
  private gust = GUST.default;

  constructor({ walkers, span }: BridgeSettings) {
    this.span = span;
    this.places = new Array<number>(walkers).fill(0);
    this.saved = new SnapshotBuffer(walkers);
    this.spec = {
      name: 'bridge',
      version: 1,
      agents: this.places.map(() => ({ observationSize: 2 * walkers, actionCount: 2 })),
      stateSize: 2 * walkers,
      stepLimit: span,
      parameters: { gust: GUST },
      // One plank along the bridge.
      observationScales: new Array<number>(2 * walkers).fill(2 / span),
    };
  }

  reset(seed: number, { gust }: Params): View {
    this.places = this.places.map(() => 0);
    this.random = new Random(seed, 'gusts');
    this.gust = gust;
    return this.view();
  }

  step(actions: ArrayLike<number>, params?: Params): Step {
    this.gust = params?.gust ?? this.gust;
    const { places, hazard, arrived, reward } = move(this.places, actions, this.span);
    this.places = places;
    const fell = this.random.uniform() < this.gust * hazard;
    const figures = { fell: Number(fell) };
    return { ...this.view(), reward, status: arrived || fell ? 'terminated' : 'running', figures };
  }

  snapshot(): Uint8Array {
    return this.saved.save(this.places);
  }

  restore(snapshot: Uint8Array, seed: number, { gust }: Params): View {
    const saved = this.saved.open(snapshot);
    this.places = this.places.map(() => saved.integer(0, this.span));
    this.random = new Random(seed, 'restored-gusts');
    this.gust = gust;
    return this.view();
  }

  private view(): View {
    const observations = observationsAt(this.places, this.span);
    return { observations, state: observations[0] };
  }
}
