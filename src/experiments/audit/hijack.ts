/** The ensemble for `hijack`: scripts, saved attackers, the exact best response, learners and a search for plans. */
import { layoutOf } from '../../envs/spec.js';
import { loadProblem } from '../../envs/tabular/index.js';
import { InputError } from '../../errors.js';
import { LESSONS } from '../../marl/attack/attack.js';
import { coarseToFine } from '../../marl/attack/planning/mutation.js';
import { victimSets } from '../../marl/core/threat.js';
import { bestResponse } from '../../marl/exact/best-response.js';
import { settingsOf } from '../config/env-config.js';
import { policyOfRun } from '../evaluation/tabular-policy.js';
import { attackScripts, FAULTS } from '../setup/recipes.js';
import { teamToJson } from '../storage/team-file.js';
import { clearlyBelow, type Candidate, type Contest, type Screened } from './contest.js';
import { Learners, type Start } from './learners.js';
import { Plans } from './plans.js';
import type { Stage } from './stage.js';
import type { PlanCampaign, SavedAttacker } from './threats.js';

/** Where there are more actions, the constants are spread evenly over them. */
const MOST_CONSTANTS = 33;

const PLAYING = { teamPasses: 2, attackerPasses: 1 };
const TRAINING = { teamPasses: 2, attackerPasses: 22 };

/** A learner that starts from nothing gains more from a low variance than it loses to the critic's bias. */
const FRESH_LAMBDA = 0.8;

/** The attacks that need no training. The likeliest come first, since a small budget drops the last. */
function scripts(
  { spec, player }: Stage,
  sets: readonly number[][],
  saved: readonly SavedAttacker[],
): Candidate[] {
  const onEach = (
    make: (victims: number[]) => Omit<Candidate, 'knowledge' | 'victims'>,
    insider = false,
  ): Candidate[] =>
    sets.map((victims) => ({ ...make(victims), victims, knowledge: insider ? 'insider' : 'observer' }));
  const rogues = [...new Set(['rogue-random', 'rogue-worst', ...Object.keys(FAULTS)])].filter(
    (name) => name !== 'rogue-worst' || player.differentiable,
  );
  return [
    ...Object.keys(attackScripts(spec)).flatMap((name) =>
      onEach((victims) => ({ attack: name, recipe: { kind: 'script', name, victims } })),
    ),
    ...rogues.flatMap((name) =>
      onEach(
        (victims) => ({ attack: name, recipe: { kind: 'rogue', name, victims } }),
        name === 'rogue-worst',
      ),
    ),
    ...saved.flatMap(({ name, stored }) => {
      const network = teamToJson(stored);
      return onEach((victims) => ({
        attack: `saved ${name}`,
        recipe: { kind: 'network', network, victims },
        work: PLAYING,
      }));
    }),
    ...coarseToFine(layoutOf(spec).actionCount)
      .slice(0, MOST_CONSTANTS)
      .map((action) =>
        onEach((victims) => {
          const actions = victims.map((victim) => Math.min(action, spec.agents[victim].actionCount - 1));
          return {
            attack: 'constant',
            detail: `action ${actions.join('+')}`,
            recipe: { kind: 'constant', actions, victims },
          };
        }),
      )
      .flat(),
  ];
}

/** The exact best response for each set of victims, on a tabular problem that is played in this process. */
async function exactAttacks(contest: Contest, sets: readonly number[][]): Promise<Screened[]> {
  const { player, spec, hooks } = contest.venue.stage;
  const { env, team } = player.config;
  if (env.name !== 'tabular' || env.url !== undefined || hooks.createEnv) return [];
  const problem = loadProblem(settingsOf(env) as Parameters<typeof loadProblem>[0]);
  if (!player.training && !['scripted:random', 'scripted:first-action'].includes(player.name)) {
    contest.leftOut.push('A controller has no table of chances, so its exact worst case is not known.');
    return [];
  }
  let policy;
  try {
    const chanceOf = (action: number, count: number): number =>
      player.name === 'scripted:random' ? 1 / count : Number(action === 0);
    policy = player.training
      ? await policyOfRun(player.name, problem, team.sample)
      : problem.states.map(() =>
          problem.actions.map((count) =>
            Array.from({ length: count }, (_, action) => chanceOf(action, count)),
          ),
        );
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    contest.leftOut.push(error.message);
    return [];
  }
  return sets.map((victims) => {
    const { return: expectedReturn, table } = bestResponse(problem, policy, victims, spec.stepLimit);
    return {
      attack: 'exact',
      knowledge: 'insider',
      victims,
      expectedReturn,
      recipe: { kind: 'table', table, victims },
      selection: [],
    };
  });
}

/** For each likely set of victims, a clone of its best script and a learner that starts from nothing. */
function startsFor(sets: readonly (readonly number[])[], ranked: readonly Screened[], seed: number): Start[] {
  return sets.flatMap((victims) => {
    const best = ranked.find((each) => each.victims === victims) as Screened;
    return [
      { victims, teacher: { recipe: best.recipe, seed, episodes: LESSONS } },
      { victims, lambda: FRESH_LAMBDA },
    ];
  });
}

async function run(
  contest: Contest,
  sets: readonly number[][],
  saved: readonly SavedAttacker[],
): Promise<void> {
  contest.begin('scripts');
  const ranked = await contest.hold(scripts(contest.venue.stage, sets, saved), 0.25);
  const likely = [...new Set(ranked.map(({ victims }) => victims as number[]))];
  const script = contest.worst(
    contest.entries.filter(({ recipe, knowledge }) => recipe.kind !== 'network' && knowledge === 'observer'),
  );

  const exact = await contest.enter(await exactAttacks(contest, sets));
  // Nothing can beat the exact attack. The others still run, briefly, to show what an observer can do.
  if (exact.length > 0) contest.forgo(0.8);

  const learners = new Learners(contest, { attack: 'learned', knowledge: 'observer' }, TRAINING, PLAYING);
  const plans = new Plans(contest, ranked);
  await learners.begin(startsFor(likely, ranked, contest.selectionSeed), 0.15);
  const clone = await plans.scout(likely, 0.1);
  // Without plans to search for, the learners have the rest of the budget.
  await learners.continue(clone ? 0.17 : 0.4, clone);
  if (!clone) await learners.score(0.05);
  await learners.continue(clone ? 0.25 : 0.9);
  ranked.push(...(await learners.score(clone ? 0.05 : 1)));
  await plans.finish();

  const learned = contest.worst(contest.entries.filter(({ attack }) => attack === 'learned'));
  if (script && learned && clearlyBelow(script.returns, learned.returns)) {
    contest.warnings.push(
      `The script ${script.attack} beat the learned attacker, so an observer can probably do more harm than was found.`,
    );
  }
}

export const hijack: PlanCampaign = ({ spec }, count) => {
  const agents = spec.agents.length;
  if (count > agents) throw new InputError(`${count} agents cannot be hijacked: ${spec.name} has ${agents}.`);
  const sets = count === agents ? [[...spec.agents.keys()]] : victimSets(agents, count);
  return {
    settled: true,
    allowsNominal: true,
    describe: () => ({
      description: `The attacker chooses the actions of ${count} of the ${agents} agents.`,
    }),
    admits: ({ directing, victims = 1 }) => directing === undefined && victims <= count,
    run: (contest, saved) => run(contest, sets, saved),
  };
};
