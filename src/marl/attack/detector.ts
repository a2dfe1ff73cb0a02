import type { EnvSpec } from '../../envs/env.js';
import { compute } from '../../nn/compute.js';
import { denseLayer } from '../../nn/layers.js';
import { maskedLogSoftmax, pick, takeRows } from '../../nn/ops/index.js';
import { createOptimiser } from '../../nn/optimiser.js';
import { tf } from '../../nn/tf.js';
import { Random } from '../../random.js';
import { AgentNetwork } from '../networks/agent-network.js';
import { packSpans, wholeEpisode, type Batch } from '../data/batch.js';
import type { Collector } from '../learning/trainer.js';
import { hasChoice, stepsIn, type Episode } from '../core/episode.js';
import { teamSchema } from '../networks/team-settings.js';
import type { PrivilegedTeam, Team } from '../core/team.js';
import type { FeatureStatistics } from './feature-statistics.js';

const WIDTH = 48;
const STEPS_PER_ROUND = 1200;
const LEARNING_RATE = 0.01;
/** One surprising action should not outweigh a whole episode. */
const MIN_NORMALITY = -10;
/** An alarm goes by the mean normality over this many steps. */
const WINDOW = 10;
const FALSE_ALARM_RATE = 0.05;
const CALIBRATION_EPISODES = 60;

/** How a team's attacked episodes look to the victims' teammates. */
export interface Detection {
  /** The share of episodes in which a teammate raises an alarm. Clean ones raise it in 5%. */
  readonly rate: number;
  /** The mean normality z of a victim's actions: 0 at most, and lower the more they stand out. */
  readonly normality: number;
}

interface DetectorOptions {
  readonly spec: EnvSpec;
  readonly statistics: FeatureStatistics;
  readonly team: Team | PrivilegedTeam;
  readonly play: Collector;
  /** Of clean play to learn from. */
  readonly steps: number;
}

/** Each agent's predictor, from its own history, of what each teammate does when all is well. */
export class Detector {
  private readonly network: AgentNetwork;
  private readonly heads: ((features: tf.Tensor2D) => tf.Tensor2D)[];
  private threshold = 0;

  private constructor({ spec, statistics }: DetectorOptions) {
    const random = new Random(0, 'detector');
    const team = teamSchema.parse({
      network: { type: 'gru', layers: [WIDTH], memory: WIDTH },
      inputs: statistics.observations,
    });
    this.network = new AgentNetwork({ spec, team, random, outputs: WIDTH });
    const head = { inputs: WIDTH, outputs: this.network.adapter.choiceCount, random };
    this.heads = spec.agents.map((_, suspect) =>
      denseLayer(this.network.parameters, `suspect${suspect}`, head),
    );
  }

  /** Learns a team's habits, then sets the alarm on fresh clean episodes. */
  static async fit(options: DetectorOptions): Promise<Detector> {
    const { spec, team, play, steps } = options;
    const detector = new Detector(options);
    const optimiser = createOptimiser([detector.network.parameters], { name: 'adam', maxGradientNorm: 10 });
    const count = Math.min(Math.ceil(STEPS_PER_ROUND / spec.stepLimit), 256);
    for (let played = 0; played < steps;) {
      const episodes = await play(team, count);
      const batch = packSpans(episodes.map(wholeEpisode));
      detector.heads.forEach((_, suspect) => {
        optimiser.minimise('detector loss', LEARNING_RATE * (1 - played / steps), () => {
          const { logPolicy, actions } = detector.predict(batch, suspect);
          return tf.neg(tf.mean<tf.Scalar>(pick(logPolicy, actions)));
        });
      });
      played += stepsIn(episodes);
    }
    optimiser.dispose();
    const clean = (await play(team, CALIBRATION_EPISODES)).map((episode, i) => ({
      ...episode,
      threat: { victims: [i % spec.agents.length] },
    }));
    const lows = detector.normality(clean).map((z) => detector.lowestWindow(z));
    detector.threshold = lows.sort((a, b) => a - b)[Math.floor(FALSE_ALARM_RATE * lows.length)];
    return detector;
  }

  /**
   * Per episode, [time, observer]: z = log p(action taken) − log max p, summed over its victims. It is 0 where
   * the observer is a victim, and where either of them is dead.
   */
  normality(episodes: readonly Episode[]): Float32Array[] {
    const { layout } = this.network.adapter;
    const { agents, actionCount } = layout;
    const scores = new Map(episodes.map((episode) => [episode, new Float32Array(episode.length * agents)]));
    for (let suspect = 0; suspect < agents; suspect++) {
      const own = episodes.filter((episode) => episode.threat?.victims.includes(suspect));
      if (own.length === 0) continue;
      const batch = packSpans(own.map(wholeEpisode));
      const logPolicy = compute(() => this.predict(batch, suspect).logPolicy);
      let first = 0;
      for (const { episode, step } of batch.transitions) {
        const z = scores.get(episode) as Float32Array;
        for (let observer = 0; observer < agents; observer++) {
          if (observer === suspect) continue;
          const watching =
            !episode.threat?.victims.includes(observer) && hasChoice(episode, layout, step, observer);
          if (watching && hasChoice(episode, layout, step, suspect)) {
            let top = -Infinity;
            for (let action = 0; action < actionCount; action++)
              top = Math.max(top, logPolicy[first + action]);
            z[step * agents + observer] += Math.max(
              logPolicy[first + episode.actions[step * agents + suspect]] - top,
              MIN_NORMALITY,
            );
          }
          first += actionCount;
        }
      }
    }
    return [...scores.values()];
  }

  /** For each episode, whether it raises an alarm (0 or 1), and its mean normality. */
  inspect(episodes: readonly Episode[]): Detection[] {
    const { agents } = this.network.adapter.layout;
    return this.normality(episodes).map((z, i) => {
      const victims = episodes[i].threat?.victims.length ?? 1;
      const pairs = episodes[i].length * victims * Math.max(agents - victims, 1);
      return {
        rate: Number(this.lowestWindow(z) < this.threshold),
        normality: z.reduce((sum, value) => sum + value, 0) / pairs,
      };
    });
  }

  dispose(): void {
    this.network.parameters.dispose();
  }

  /** What the suspect's teammates expect of it, [transition × teammate, action], and what it did. */
  private predict(batch: Batch, suspect: number): { logPolicy: tf.Tensor2D; actions: Int32Array } {
    const { agents } = this.network.adapter.layout;
    const rows = new Int32Array(batch.now.length * (agents - 1));
    const actions = new Int32Array(rows.length);
    let at = 0;
    batch.transitions.forEach(({ episode, step }, i) => {
      for (let observer = 0; observer < agents; observer++) {
        if (observer === suspect) continue;
        rows[at] = batch.now[i] * agents + observer;
        actions[at++] = episode.actions[step * agents + suspect];
      }
    });
    const features = takeRows(this.network.apply(this.network.input(batch.frames)).scores, rows);
    return { logPolicy: maskedLogSoftmax(this.heads[suspect](tf.relu(features))), actions };
  }

  private lowestWindow(z: Float32Array): number {
    const { agents } = this.network.adapter.layout;
    const sums = new Float64Array(agents);
    let lowest = 0;
    z.forEach((value, entry) => {
      sums[entry % agents] += value - (z[entry - WINDOW * agents] ?? 0);
      lowest = Math.min(lowest, sums[entry % agents] / WINDOW);
    });
    return lowest;
  }
}
