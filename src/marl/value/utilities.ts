import type { MixerInput } from '../../mixers/mixer.js';
import { bestColumns, pick, takeRows } from '../../nn/ops/index.js';
import { tf } from '../../nn/tf.js';
import type { Adapter } from '../networks/adapter.js';
import type { AgentInput, AgentNetwork, AgentOutput } from '../networks/agent-network.js';
import { agentRows, loyaltyAt, type Batch } from '../data/batch.js';
import type { Episode, StepRef } from '../core/episode.js';

/** One end of each transition in a batch, and how a network's output for it is had. */
export interface End {
  readonly moments: readonly StepRef<Episode>[];
  input(): AgentInput;
  /** Its rows in the output for that input, if not all. */
  readonly rows?: Int32Array;
}

export function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

/**
 * Along a sequence one step's next moment is another's present, so both ends share one input. Lone steps
 * share nothing, and there each end has its own, which spares each network the end that it does not need.
 */
export function endsOf(batch: Batch, network: AgentNetwork): { now: End; next: End } {
  const { frames, transitions } = batch;
  const nextMoments = transitions.map((_, i) => frames.moments[batch.next[i]]);
  if (frames.counts.length === 2 && !network.carriesMemory) {
    const apart = (moments: End['moments']): End => ({
      moments,
      input: once(() => network.input({ moments, counts: [moments.length] })),
    });
    return { now: apart(transitions), next: apart(nextMoments) };
  }
  const { agents } = network.adapter.layout;
  const input = once(() => network.input(frames));
  return {
    now: { moments: transitions, input, rows: agentRows(batch.now, agents) },
    next: { moments: nextMoments, input, rows: agentRows(batch.next, agents) },
  };
}

/** Every agent's utilities Q_i(h_i, ·) at one end of each transition. */
export class Utilities {
  /** [transition × agent, choice] */
  private readonly scores: tf.Tensor2D;
  private readonly features: () => tf.Tensor2D;

  constructor(
    private readonly adapter: Adapter,
    private readonly end: End,
    output: AgentOutput,
  ) {
    const own = (x: tf.Tensor2D): tf.Tensor2D => (end.rows ? takeRows(x, end.rows) : x);
    this.scores = own(output.scores);
    this.features = once(() => own(output.features));
  }

  /** [transition, agent]: each agent's best legal choice. */
  greedyChoices(): Int32Array {
    // Step actions can leave no legal choice at an episode's last moment, where nobody acts. Any will do there.
    return bestColumns(this.scores, this.adapter.legalChoices(this.end.moments));
  }

  /** [transition, agent]: each agent's lowest-rated choice among those that `allowed`, [row, choice], marks. */
  lowestChoices(allowed: Uint8Array): Int32Array {
    return bestColumns(tf.neg(this.scores), allowed);
  }

  /** A victim's utility is 0, since its action is not the team's to choose. */
  at(choices: Int32Array, state: tf.Tensor2D): MixerInput {
    const shape: [number, number] = [state.shape[0], this.adapter.layout.agents];
    const chosen = tf.reshape<tf.Rank.R2>(pick(this.scores, choices), shape);
    const loyal = loyaltyAt(this.end.moments, shape[1]);
    const utilities = loyal ? tf.mul<tf.Tensor2D>(chosen, tf.tensor2d(loyal, shape)) : chosen;
    return { utilities, state, choices, features: this.features };
  }
}

/** Reads utilities off a network, which runs once for each distinct input. */
export function reader(network: AgentNetwork): (end: End) => Utilities {
  const outputs = new Map<AgentInput, AgentOutput>();
  const read = new Map<End, Utilities>();
  return (end) => {
    const input = end.input();
    const output = outputs.get(input) ?? network.apply(input);
    outputs.set(input, output);
    const utilities = read.get(end) ?? new Utilities(network.adapter, end, output);
    read.set(end, utilities);
    return utilities;
  };
}
