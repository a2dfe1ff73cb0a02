/** Puts the members of a pool into play. */
import { insider } from '../../marl/adversaries/insider.js';
import { anyPlan } from '../../marl/adversaries/replays.js';
import type { AttackContext } from '../../marl/attack/attacker.js';
import { Director, lowerReturn } from '../../marl/attack/director.js';
import type { Adversary } from '../../marl/core/adversary.js';
import { joinState, type Stateful } from '../../marl/core/state-dict.js';
import type { Team } from '../../marl/core/team.js';
import type { Collector, Round } from '../../marl/learning/trainer.js';
import { deriveSeed } from '../../random.js';
import type { NamedThreat } from '../audit/threats.js';
import { adversaryOf } from '../setup/recipes.js';
import type { Recipe } from '../storage/attack-file.js';
import { storable, teamToJson } from '../storage/team-file.js';
import { memberOf, type Member, type Pool } from './pool.js';

/** The same adversary, whose hijacks count as one of BATPAL's types. */
function typed(adversary: Adversary, type: number): Adversary {
  return {
    start(spec, episodes) {
      const started = adversary.start(spec, episodes);
      return { ...started, threats: started.threats?.map((threat) => threat && { ...threat, type }) };
    },
  };
}

/**
 * Frozen attacks are soon beaten, and an audit is too dear to run in every round. So each `hijack` threat also has a
 * sparring partner: an insider that learns from the episodes that the team plays against it.
 */
export class Opponents {
  readonly state: Required<Stateful>;
  private readonly partners = new Map<string, { director: Director; victims: number }>();
  private readonly revived = new Map<string, ReturnType<typeof adversaryOf>>();

  constructor(
    private readonly context: AttackContext,
    threats: readonly NamedThreat[],
    seed: number,
  ) {
    for (const { name, size: victims } of threats.filter(({ kind }) => kind === 'hijack')) {
      const surface = insider(context.spec, victims);
      const own = { ...context, surface, purpose: lowerReturn, seed: deriveSeed(seed, 'sparring', victims) };
      this.partners.set(name, { director: new Director(own), victims });
    }
    const partners = [...this.partners.values()];
    this.state = joinState(
      Object.fromEntries(partners.map(({ director, victims }) => [victims, director.state])),
    );
  }

  /** The sparring partners as newcomers: at first themselves, and later frozen copies of what they have become. */
  newcomers({ members }: Pool, clean: number): Member[] {
    return [...this.partners].map(([threat, { director, victims }]) => {
      const live = members.find((member) => member.threat === threat && !member.recipe);
      if (live === undefined) return memberOf(threat, undefined, clean);
      const directing = { controls: 'actions', victims } as const;
      const stored = {
        ...storable(director.learner.network, director.spec),
        directing,
        env: this.context.spec,
      };
      return memberOf(threat, { kind: 'network', network: teamToJson(stored) }, live.return);
    });
  }

  /** Plays the team against a member. Only a sparring partner has anything to learn. */
  async play(collect: Collector, team: Team, count: number, member: Member, type: number): Promise<Round> {
    const play: Collector = (who, episodes, adversary) =>
      collect(who, episodes, typed(adversary as Adversary, type));
    const { key, threat, recipe } = member;
    if (recipe === undefined)
      return (this.partners.get(threat)?.director as Director).meet(play, team, count);
    return {
      episodes: await play(team, count, this.adversaryOf(key, recipe)),
      learn: () => Promise.resolve({}),
    };
  }

  /** Frees the networks of the frozen members. They are made again when next needed. */
  release(): void {
    for (const adversary of this.revived.values()) adversary.dispose?.();
    this.revived.clear();
  }

  private adversaryOf(key: string, recipe: Recipe): Adversary {
    // Plans were made for the audit's episodes. Here they are tried in others, where they are a varied kind of rogue.
    if (recipe.kind === 'plans') return anyPlan(recipe.victims, recipe.actions);
    if (!this.revived.has(key)) this.revived.set(key, adversaryOf(recipe));
    return this.revived.get(key) as Adversary;
  }
}
