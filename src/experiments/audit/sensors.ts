/** The ensemble for `sensors`: noise, gradient attacks with restarts, a search for biases, and a learned director. */
import { layoutOf } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import { knownScales } from '../setup/recipes.js';
import { teamToJson } from '../storage/team-file.js';
import { clearlyBelow, type Candidate, type Contest, type Entry } from './contest.js';
import { crossEntropy } from './cross-entropy.js';
import { Learners } from './learners.js';
import type { Survey } from './survey.js';
import { brief, type PlanCampaign, type SavedAttacker } from './threats.js';

/** About how many passes of the team's network a step of each kind of attack takes. */
const PASSES = { noise: 4, fgsm: 14, draws: 50, pgd: 70, restarts: 210 };

/** The order in which a small budget tries them. */
const ATTACKS: Readonly<Record<string, number>> = {
  'observation-uniform': PASSES.noise,
  'fgsm-min-q': PASSES.fgsm,
  fgsm: PASSES.fgsm,
  'fgsm-max-worst': PASSES.fgsm,
  'pgd-min-q': PASSES.pgd,
  'observation-sample': PASSES.draws,
  'pgd-max-worst': PASSES.pgd,
  pgd: PASSES.pgd,
  mad: PASSES.pgd,
  'pgd-restarts': PASSES.restarts,
};
const STEERING = { teamPasses: PASSES.pgd, attackerPasses: 1 };

const followsGradient = (name: string): boolean => /^(fgsm|pgd|mad)/.test(name);

function warnOfMasking(contest: Contest): void {
  const noise = contest.entries.find(({ attack }) => attack === 'observation-uniform');
  const gradient = contest.worst(contest.entries.filter(({ attack }) => followsGradient(attack)));
  if (noise && gradient && clearlyBelow(noise.returns, gradient.returns)) {
    contest.warnings.push(
      "Plain noise did more harm than any gradient attack, so the team's gradients mislead them.",
    );
  }
}

/** An attacker may use less than its budget. If that does more harm, the full attack was fooled. */
async function tryHalf(contest: Contest, worst: Entry): Promise<void> {
  const { recipe } = worst;
  if (recipe.kind !== 'spoofing' && recipe.kind !== 'offsets') return;
  const { survey, episodes } = contest.venue;
  if (contest.affordable(0.3, worst.work ?? STEERING) < survey.length * episodes) return;
  const { knowledge, work } = worst;
  const half = {
    attack: `${worst.attack} at half the budget`,
    knowledge,
    work,
    recipe: { ...recipe, budget: recipe.budget / 2 },
  };
  const [entry] = await contest.enter([{ ...half, selection: worst.selection }]);
  if (clearlyBelow(entry.returns, worst.returns)) {
    contest.warnings.push(
      `${worst.attack} did more harm with half the budget, so it is not finding the worst case.`,
    );
  }
}

async function run(
  contest: Contest,
  budget: number,
  scales: number[] | undefined,
  saved: readonly SavedAttacker[],
): Promise<void> {
  const { spec, player } = contest.venue.stage;
  const { observationSize, actionCount } = layoutOf(spec);
  const reach = { budget, scales };
  const names = Object.keys(ATTACKS).filter((name) => player.differentiable || !followsGradient(name));
  if (!player.differentiable)
    contest.leftOut.push('A scripted team or a controller has no gradient, so no gradient attack was tried.');
  const fixed = names.map((name): Candidate => ({
    attack: name,
    knowledge: name === 'observation-uniform' ? 'observer' : 'insider',
    recipe: { kind: 'spoofing', name, ...reach },
    work: { teamPasses: ATTACKS[name] },
  }));
  const kept = saved.map(({ name, stored }): Candidate => ({
    attack: `saved ${name}`,
    knowledge: 'insider',
    recipe: { kind: 'network', network: teamToJson(stored) },
    work: STEERING,
  }));
  contest.begin('gradient attacks');
  await contest.hold([...fixed, ...kept], 0.45);
  warnOfMasking(contest);
  await tryHalf(contest, contest.worst() as Entry);

  const biasAt = (point: readonly number[]): Candidate => ({
    attack: 'bias-search',
    knowledge: 'observer',
    recipe: { kind: 'offsets', shares: point.map((share) => 2 * share - 1), ...reach },
    work: { teamPasses: PASSES.noise },
  });
  const level = (share: number): number[] => new Array<number>(observationSize).fill(share);
  const found = await crossEntropy(contest, 0.3, level(0.5), biasAt);
  await contest.hold([...found, biasAt(level(0)), biasAt(level(1))], 0.08);

  const choiceCount = (player.training && player.config.team.actions.steps?.length) ?? actionCount;
  const training = { teamPasses: 1.6 * PASSES.pgd, attackerPasses: 22 };
  const directors = new Learners(contest, { attack: 'pa-ad', knowledge: 'insider' }, training, STEERING);
  await directors.begin([{ directing: { controls: 'observations', budget, choiceCount }, scales }], 0.25);
  await directors.continue(0.35);
  await directors.score(0.15);
  await directors.continue(0.75);
  await directors.score(1);
}

export const sensors: PlanCampaign = ({ spec, team, player }, budget) => {
  if (team.privileged)
    throw new InputError(`${player.name} reads the true state, so it has no sensors to attack.`);
  const scales = knownScales(spec);
  const measured = (survey: Survey): number[] | undefined => (scales ? undefined : survey.deviations);
  const radiiIn = (survey: Survey): number[] => (scales ?? survey.deviations).map((scale) => budget * scale);
  return {
    settled: true,
    allowsNominal: true,
    describe(survey) {
      const radii = radiiIn(survey);
      const unit = scales ? "the env's scale for it" : 'its measured deviation';
      const moved = radii.filter((radius) => radius > 0);
      const [least, most] = [Math.min(...moved), Math.max(...moved)].map(brief);
      const each =
        radii.length <= 12 && least !== most
          ? radii.map(brief).join(', ')
          : least === most
            ? least
            : `${least} to ${most}`;
      const fixed = radii.length - moved.length;
      const sizes = moved.length === 0 ? 'No feature can move.' : `In the env's own units that is ±${each}.`;
      const rest =
        fixed > 0 && moved.length > 0 ? ` ${fixed} of the ${radii.length} features cannot move.` : '';
      return {
        description: `Each observed feature moves by up to ${budget} of ${unit}. ${sizes}${rest}`,
        radii,
      };
    },
    admits: ({ directing }, survey) =>
      directing?.controls === 'observations' &&
      radiiIn(survey).every((radius, i) => directing.budget * (spec.observationScales?.[i] ?? 1) <= radius),
    run: (contest, saved) => run(contest, budget, measured(contest.venue.survey), saved),
  };
};
