/** The attackers that a team is trained against, and how often it meets each. */
import type { Random } from '../../random.js';
import type { Recipe } from '../storage/attack-file.js';
import { digest } from '../storage/digest.js';

/** For each threat. Beyond it, the mildest leave. */
const MOST_MEMBERS = 32;

/** A member that is milder than the worst by this share of the worst's harm is met e times less often. */
const TEMPERATURE = 0.15;

/** A member's return is a running mean over about this many episodes. */
const MEMORY = 24;

export interface Member {
  readonly key: string;
  readonly threat: string;
  /** Absent for the sparring partner, which is still learning. */
  readonly recipe?: Recipe;
  /** The team's recent mean return against it. */
  readonly return: number;
}

/** Plain data, so that a checkpoint can hold it. */
export interface Pool {
  readonly members: readonly Member[];
  /** The team's recent mean return with no attack. */
  readonly clean: number;
}

export function memberOf(threat: string, recipe: Recipe | undefined, earned: number): Member {
  return { key: digest([threat, recipe]), threat, recipe, return: earned };
}

/** The pool with some newcomers. One that is already there takes its new return. */
export function joined({ members }: Pool, newcomers: readonly Member[], clean: number): Pool {
  const all = [...new Map([...members, ...newcomers].map((member) => [member.key, member])).values()];
  const rank = (member: Member): number =>
    all.filter(({ threat, return: earned }) => threat === member.threat && earned < member.return).length;
  return { clean, members: all.filter((member) => !member.recipe || rank(member) < MOST_MEMBERS) };
}

/** The pool after these returns against a member, or with no attack. */
export function observed(pool: Pool, member: Member | undefined, returns: readonly number[]): Pool {
  const moved = (mean: number): number =>
    returns.reduce((sum, value) => sum + value, MEMORY * mean) / (MEMORY + returns.length);
  if (member === undefined) return { ...pool, clean: moved(pool.clean) };
  const members = pool.members.map((each) =>
    each.key === member.key ? { ...each, return: moved(each.return) } : each,
  );
  return { ...pool, members };
}

/** A member's harm as a share of the worst of its threat: 1 for the worst, and 0 for one that does none. */
export function severityOf({ members, clean }: Pool, member: Member): number {
  const worst = Math.min(
    ...members.filter(({ threat }) => threat === member.threat).map((each) => each.return),
  );
  return clean > worst ? Math.max((clean - member.return) / (clean - worst), 0) : 1;
}

/** Each member's share of the attacked episodes. Threats count alike, and a sparring partner has half of its threat's. */
export function sharesOf(pool: Pool, evenShare: number): number[] {
  const { members } = pool;
  const threats = new Set(members.map(({ threat }) => threat));
  const weights = members.map((member) => Math.exp((severityOf(pool, member) - 1) / TEMPERATURE));
  return members.map((member, at) => {
    const peers = [...members.keys()].filter((other) => members[other].threat === member.threat);
    const frozen = peers.filter((other) => members[other].recipe);
    const part = 1 / threats.size / (frozen.length > 0 && frozen.length < peers.length ? 2 : 1);
    if (!member.recipe) return part;
    const total = frozen.reduce((sum, other) => sum + weights[other], 0);
    return part * (evenShare / frozen.length + ((1 - evenShare) * weights[at]) / total);
  });
}

/**
 * Deals a round's episodes among no attack, which is `undefined`, and the members. Each opponent's episodes are
 * played together, so they are dealt in a few equal lots, by systematic sampling.
 */
export function deal(
  pool: Pool,
  { cleanShare, evenShare }: { readonly cleanShare: number; readonly evenShare: number },
  episodes: number,
  random: Random,
): Map<Member | undefined, number> {
  const opponents = [undefined, ...pool.members];
  const shares = [cleanShare, ...sharesOf(pool, evenShare).map((share) => (1 - cleanShare) * share)];
  const lots = Math.min(episodes, episodes < 64 ? 4 : 8);
  const offset = random.uniform();
  const dealt = new Map<Member | undefined, number>();
  for (let lot = 0, at = 0, reached = shares[0]; lot < lots; lot++) {
    while (reached <= (lot + offset) / lots && at < opponents.length - 1) reached += shares[++at];
    const size = Math.floor(((lot + 1) * episodes) / lots) - Math.floor((lot * episodes) / lots);
    dealt.set(opponents[at], (dealt.get(opponents[at]) ?? 0) + size);
  }
  return dealt;
}
