import type { Memory } from '../../nn/layers.js';
import { compute } from '../../nn/compute.js';
import type { Random } from '../../random.js';
import type { AgentNetwork } from '../networks/agent-network.js';
import { greedy, worst, type ActionSelector, type ActionScores } from '../core/action-selectors.js';
import { copy, repeatEntry } from '../core/copy.js';
import type { History, StepRef } from '../core/episode.js';
import { probeAt } from '../perturbation/network-probe.js';
import type { DifferentiableProbe } from '../perturbation/differentiable-probe.js';
import type { Numbers } from '../core/state-dict.js';
import type { Actor, Decision, JointObservation, Team } from '../core/team.js';

/** Room for as many steps as the network ever looks back. */
function createHistory({ adapter, team }: AgentNetwork): History {
  const { agents, observationSize, actionCount, masked } = adapter.layout;
  const period = team.inputs.history + (team.network.context ?? 1);
  return {
    period,
    observations: new Float32Array(period * agents * observationSize),
    masks: masked ? new Uint8Array(period * agents * actionCount) : undefined,
    actions: new Int32Array(period * agents),
  };
}

function remember(history: History, seen: JointObservation, episode: number): void {
  const period = history.period as number;
  const store = <T extends Numbers>(ring?: T, all?: T, step = seen.step): void => {
    if (!ring || !all) return;
    const width = ring.length / period;
    copy(all, episode * width, ring, (step % period) * width, width);
  };
  store(history.observations, seen.observations);
  store(history.masks, seen.masks);
  store(history.actions, seen.previousActions, seen.step - 1);
}

/** A network at play in some episodes. */
export interface Scorer {
  /** The step's scores, [episode, agent, output]. It moves the memory on. */
  score(seen: JointObservation): { scores: Float32Array; moments: StepRef[] };
  probe(seen: JointObservation): DifferentiableProbe;
  /** The network at play in copies of one episode. */
  branch(episode: number, copies: number): Scorer;
}

export function startScoring(network: AgentNetwork, episodes: number): Scorer {
  const histories = Array.from({ length: episodes }, () => createHistory(network));
  return scorerWith(network, histories, {});
}

function scorerWith(network: AgentNetwork, histories: readonly History[], memory: Memory): Scorer {
  const episodes = histories.length;
  const see = (seen: JointObservation): StepRef[] => {
    for (const episode of seen.running) remember(histories[episode], seen, episode);
    // Episodes that have ended keep their rows, so that the memory stays in place.
    return histories.map((episode) => ({ episode, step: seen.step }));
  };
  return {
    score(seen) {
      const moments = see(seen);
      const scores = compute(
        () => network.apply(network.input({ moments, counts: [episodes] }), memory).scores,
      );
      return { scores, moments };
    },
    probe: (seen) => probeAt(network, see(seen), memory.state),
    branch(episode, copies) {
      const { period, observations, masks, actions } = histories[episode];
      const copied = Array.from({ length: copies }, () => ({
        period,
        observations: observations.slice(),
        masks: masks?.slice(),
        actions: actions.slice(),
      }));
      const state = memory.state && repeatEntry(memory.state, episodes, episode, copies);
      return scorerWith(network, copied, { state });
    },
  };
}

/** The team that acts on a network's scores, with the weights that it has at each call. */
export function learnedTeam(network: AgentNetwork, choose: ActionSelector): Team {
  const { adapter } = network;
  const { agents } = adapter.layout;
  const actorWith = (scorer: Scorer, streams: readonly Random[]): Actor => {
    const { score, probe } = scorer;
    const decide = (seen: JointObservation): Decision => {
      const { step, running } = seen;
      const { scores, moments } = score(seen);
      const options: ActionScores = {
        scores,
        legal: adapter.legalChoices(moments),
        choiceCount: adapter.choiceCount,
      };
      const choices = new Int32Array(streams.length * agents);
      const actions = new Int32Array(streams.length * agents);
      for (const episode of running) {
        for (let agent = 0, row = episode * agents; agent < agents; agent++, row++) {
          if (options.legal && greedy(options, row) < 0) {
            throw new Error(`Agent ${agent} has no legal action to choose at step ${step}.`);
          }
          choices[row] = choose(options, row, streams[episode]);
          actions[row] = adapter.decode(moments[episode], agent, choices[row]);
        }
      }
      const worstAction = (episode: number, agent: number): number =>
        adapter.decode(moments[episode], agent, worst(options, episode * agents + agent));
      return { choices, actions, worstAction };
    };
    const branch: Actor['branch'] = (episode, others) =>
      actorWith(scorer.branch(episode, others.length), others);
    return Object.assign(decide, { probe, branch });
  };
  return { privileged: false, start: (streams) => actorWith(startScoring(network, streams.length), streams) };
}
