import type { EnvSpec } from '../../../envs/env.js';
import { layoutOf } from '../../../envs/spec.js';
import { compute } from '../../../nn/compute.js';
import { maskedLogSoftmax, pick, takeRows } from '../../../nn/ops/index.js';
import { tf } from '../../../nn/tf.js';
import type { Random } from '../../../random.js';
import { AgentNetwork } from '../../networks/agent-network.js';
import { packSpans, wholeEpisode } from '../../data/batch.js';
import { copy } from '../../core/copy.js';
import type { Episode } from '../../core/episode.js';
import { repeatEntry } from '../../core/copy.js';
import { startScoring, type Scorer } from '../../teams/learned-team.js';
import { createProbe, type DifferentiableProbe } from '../../perturbation/differentiable-probe.js';
import type { TeamSettings } from '../../networks/team-settings.js';
import type { Actor, Decision, JointObservation, Team } from '../../core/team.js';
import { threatCode, victimSetOf, victimSets } from '../../core/threat.js';
import { augmentRows } from '../../networks/augment.js';

interface BeliefShape {
  readonly types: number;
  /** How many agents are taken over at once. */
  readonly victims: number;
  readonly width: number;
}

/**
 * Each agent's posterior over threats, from its own history: no attack, or a set of victims with a type. The team
 * is fed its mean threat code: the chance that each agent is a victim, and the chance of each type.
 */
export class Belief {
  readonly network: AgentNetwork;
  readonly codeSize: number;
  private readonly sets: number[][];
  /** The code of each threat, in the order of the network's outputs. */
  private readonly codes: Float32Array[];

  constructor(
    spec: EnvSpec,
    team: TeamSettings,
    private readonly shape: BeliefShape,
    random: Random,
  ) {
    const agents = spec.agents.length;
    const { types, width } = shape;
    this.sets = victimSets(agents, shape.victims);
    const threats = this.sets.flatMap((victims) =>
      Array.from({ length: types }, (_, type) => ({ victims, type })),
    );
    this.codes = [undefined, ...threats].map((threat) => threatCode(threat, agents, types));
    this.codeSize = agents + types;
    const network = {
      ...team.network,
      type: 'gru' as const,
      layers: [width],
      memory: width,
      context: undefined,
      shared: true,
    };
    const own = { ...team, network, inputs: { ...team.inputs, agentId: true } };
    this.network = new AgentNetwork({ spec, team: own, random, outputs: this.codes.length });
  }

  /** The mean threat code under the softmax of each row of logits. */
  meanCodes(logits: Float32Array): Float32Array {
    const { codes, codeSize } = this;
    const means = new Float32Array((logits.length / codes.length) * codeSize);
    const { types } = this.shape;
    const chances = new Float64Array(codes.length);
    for (let from = 0, to = 0; from < logits.length; from += codes.length, to += codeSize) {
      let top = -Infinity;
      let total = 0;
      for (let i = 0; i < codes.length; i++) top = Math.max(top, logits[from + i]);
      for (let i = 0; i < codes.length; i++) total += chances[i] = Math.exp(logits[from + i] - top);
      for (let set = 0, i = 1; set < this.sets.length; set++) {
        for (let type = 0; type < types; type++, i++) {
          for (const victim of this.sets[set]) means[to + victim] += chances[i] / total;
          means[to + codeSize - types + type] += chances[i] / total;
        }
      }
    }
    return means;
  }

  /** The same, for a gradient to pass through. */
  meanCodesTensor(logits: tf.Tensor2D): tf.Tensor2D {
    const codes = tf.tensor2d(
      this.codes.flatMap((code) => [...code]),
      [this.codes.length, this.codeSize],
    );
    return tf.matMul(tf.exp(maskedLogSoftmax(logits)), codes);
  }

  /** Per episode, [time, agent, code]: what the agents believed as they played it. */
  along(episodes: readonly Episode[]): Float32Array[] {
    const { frames } = packSpans(episodes.map(wholeEpisode));
    const means = this.meanCodes(compute(() => this.network.apply(this.network.input(frames)).scores));
    const width = means.length / frames.moments.length;
    const beliefs = new Map(
      episodes.map((episode) => [episode, new Float32Array((episode.length + 1) * width)]),
    );
    frames.moments.forEach(({ episode, step }, i) =>
      copy(means, i * width, beliefs.get(episode) as Float32Array, step * width, width),
    );
    return [...beliefs.values()];
  }

  /** The cross-entropy with the true threat. A victim's own belief is of no use, and is left out. */
  loss(episodes: readonly Episode[]): tf.Scalar {
    const { agents } = this.network.adapter.layout;
    const { frames } = packSpans(episodes.map(wholeEpisode));
    const labels = new Map(
      episodes.map(({ threat }) => [
        threat,
        threat ? 1 + victimSetOf(this.sets, threat) * this.shape.types + (threat.type ?? 0) : 0,
      ]),
    );
    const [rows, truths]: number[][] = [[], []];
    frames.moments.forEach(({ episode: { threat } }, frame) => {
      for (let agent = 0; agent < agents; agent++) {
        if (threat?.victims.includes(agent)) continue;
        rows.push(frame * agents + agent);
        truths.push(labels.get(threat) as number);
      }
    });
    const logits = takeRows(this.network.apply(this.network.input(frames)).scores, Int32Array.from(rows));
    return tf.neg(tf.mean<tf.Scalar>(pick(maskedLogSoftmax(logits), Int32Array.from(truths))));
  }
}

/** The share of the teammates who, half way through an episode, give over one half to exactly the true victims. */
export function namesVictims({ length, threat }: Episode, beliefs: Float32Array, agents: number): number {
  const codeSize = beliefs.length / (length + 1) / agents;
  const victims = threat?.victims ?? [];
  const everyone = Array.from({ length: agents }, (_, agent) => agent);
  const teammates = everyone.filter((agent) => !victims.includes(agent));
  const right = teammates.filter((agent) => {
    const first = (Math.floor(length / 2) * agents + agent) * codeSize;
    return everyone.every((suspect) => beliefs[first + suspect] > 0.5 === victims.includes(suspect));
  });
  return right.length / teammates.length;
}

/** Where the threat code that agents are fed comes from. */
export type BeliefSource = Belief | 'none' | 'perfect';

/** Makes a team for the env out of `inner`, whose agents expect a threat code after each observation. */
export function believingTeam(inner: Team, spec: EnvSpec, types: number, source: BeliefSource): Team {
  const { agents, observationSize } = layoutOf(spec);
  const codeSize = agents + types;
  const belief = typeof source === 'string' ? undefined : source;
  const actorWith = (decide: Actor, scorer: Scorer | undefined, told: Float32Array): Actor => {
    const widened = (seen: JointObservation, codes: Float32Array): JointObservation => ({
      ...seen,
      observations: augmentRows(seen.observations, observationSize, codes, codeSize),
    });
    const act = (seen: JointObservation): Decision =>
      decide(widened(seen, belief && scorer ? belief.meanCodes(scorer.score(seen).scores) : told));
    const probe = (seen: JointObservation): DifferentiableProbe => {
      const believing = scorer?.probe(seen);
      const codes = belief && believing ? belief.meanCodes(believing.clean().scores) : told;
      const acting = decide.probe?.(widened(seen, codes)) as DifferentiableProbe;
      const rows = codes.length / codeSize;
      const clean = tf.tensor2d(codes, [rows, codeSize]);
      const codesAt = (shift: tf.Tensor2D): tf.Tensor2D =>
        belief && believing ? belief.meanCodesTensor(believing.scores(shift)) : clean;
      return createProbe({
        shape: [rows, observationSize],
        legal: acting.clean().legal,
        scores: (shift) => acting.scores(tf.concat([shift, tf.sub<tf.Tensor2D>(codesAt(shift), clean)], 1)),
        forceable(radii) {
          // A learned belief is bounded only by being made of chances.
          const reach = Number(belief !== undefined && radii.some((radius) => radius > 0));
          return acting.forceable(
            augmentRows(radii, observationSize, new Float32Array(codeSize).fill(reach), codeSize),
          );
        },
      });
    };
    const branch: Actor['branch'] = (episode, streams) =>
      actorWith(
        decide.branch?.(episode, streams) ?? inner.start(streams),
        scorer?.branch(episode, streams.length),
        repeatEntry(told, told.length / (agents * codeSize), episode, streams.length),
      );
    return Object.assign(act, { probe, branch });
  };
  return {
    privileged: false,
    informed: source === 'perfect',
    start(streams, threats) {
      const told = new Float32Array(streams.length * agents * codeSize);
      threats?.forEach((threat, episode) => {
        for (let agent = 0; agent < agents; agent++)
          told.set(threatCode(threat, agents, types), (episode * agents + agent) * codeSize);
      });
      return actorWith(inner.start(streams), belief && startScoring(belief.network, streams.length), told);
    },
  };
}
