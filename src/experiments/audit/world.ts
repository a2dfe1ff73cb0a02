/** The ensemble for `world`: corners, a mesh, a cross-entropy search, drifts, and a learned director. */
import type { Params } from '../../envs/env.js';
import { resolveParams } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import type { Range } from '../../marl/adversaries/parameters.js';
import { Random } from '../../random.js';
import { ADVERSARIES } from '../config/adversary-names.js';
import { simulatorBehind } from '../setup/recipes.js';
import { teamToJson } from '../storage/team-file.js';
import type { Candidate, Contest } from './contest.js';
import { crossEntropy } from './cross-entropy.js';
import { Learners } from './learners.js';
import type { Stage } from './stage.js';
import { brief, type PlanCampaign, type SavedAttacker } from './threats.js';

type Box = Record<string, [number, number]>;

/** The most corners, and the most points of a mesh. A box with more has some drawn at random. */
const MOST_POINTS = 64;
/** New parameters at every step can cost an env much more than the step. */
const DRIFTING = { teamPasses: 20 };
const DIRECTING = { teamPasses: 2, attackerPasses: 1 };

/** The ranges that the user gave, or else those that the env calls plausible, or else all that it allows. */
function boxOf({ spec, player }: Stage): { box: Box; source: string } {
  const copied = (ranges: Readonly<Record<string, Range>>): Box =>
    Object.fromEntries(Object.entries(ranges).map(([name, [low, high]]) => [name, [low, high]]));
  const given = player.config.attack.ranges ?? {};
  for (const [name, range] of Object.entries(given))
    for (const end of range) resolveParams(spec, { [name]: end });
  if (Object.keys(given).length > 0) return { box: copied(given), source: 'the given ranges' };
  const declared = Object.entries(spec.parameters ?? {}).filter(
    ([, { min, max }]) => min < max && max - min < Infinity,
  );
  const plausible = Object.entries(simulatorBehind(spec)?.plausible ?? {}).filter(([name, [low, high]]) =>
    declared.some(([own, { min, max }]) => own === name && min <= low && high <= max),
  );
  if (plausible.length > 0)
    return { box: copied(Object.fromEntries(plausible)), source: 'their plausible ranges' };
  if (declared.length === 0)
    throw new InputError(`${spec.name} has no parameters, so its world cannot be changed.`);
  const whole = Object.fromEntries(
    declared.map(([name, { min, max }]): [string, Range] => [name, [min, max]]),
  );
  return { box: copied(whole), source: 'all that the env allows (narrow it with attack.ranges)' };
}

/** Points of a grid with so many levels on each side. */
function grid(sides: number, levels: number, random: Random): number[][] {
  const whole = levels ** sides <= MOST_POINTS;
  return Array.from({ length: Math.min(levels ** sides, MOST_POINTS) }, (_, at) =>
    Array.from(
      { length: sides },
      (__, side) =>
        (whole ? Math.floor(at / levels ** side) % levels : random.integer(levels)) / (levels - 1),
    ),
  );
}

const listed = (params: Params): string =>
  Object.entries(params)
    .map(([name, value]) => `${name}=${brief(value)}`)
    .join(', ');

async function run(contest: Contest, box: Box, saved: readonly SavedAttacker[]): Promise<void> {
  const { stage, seed, survey } = contest.venue;
  const sides = Object.entries(box);
  const paramsAt = (point: readonly number[]): Params =>
    Object.fromEntries(
      sides.map(([name, [low, high]], i) => [name, Math.min(low + point[i] * (high - low), high)]),
    );
  const fixedAt = (attack: string, params: Params): Candidate => ({
    ...{ attack, knowledge: 'observer', detail: listed(params) },
    recipe: { kind: 'parameters', params },
  });
  const random = new Random(seed, 'world');
  const corners = grid(sides.length, 2, random).map(paramsAt);
  const usual = Object.fromEntries(
    sides.map(([name, [low, high]]) => [name, Math.min(Math.max(stage.params[name], low), high)]),
  );
  const singles = sides.flatMap(([name, range]) => range.map((end) => ({ ...usual, [name]: end })));
  contest.begin('corners');
  const ranked = await contest.hold(
    [
      ...corners.map((each) => fixedAt('corner', each)),
      ...singles.map((each) => fixedAt('one-parameter', each)),
    ],
    0.3,
  );
  contest.begin('mesh');
  const levels = Math.max(Math.min(Math.floor(MOST_POINTS ** (1 / sides.length) + 1e-9), 17), 3);
  await contest.hold(
    grid(sides.length, levels, random).map((point) => fixedAt('mesh', paramsAt(point))),
    0.2,
  );
  const found = await crossEntropy(
    contest,
    0.25,
    sides.map(() => 0.5),
    (point) => fixedAt('cross-entropy', paramsAt(point)),
  );
  await contest.hold(found, 0.05);

  const isDynamic = (name: string): boolean => stage.spec.parameters?.[name].dynamic === true;
  const only = <Value>(all: Readonly<Record<string, Value>>, dynamic: boolean): Record<string, Value> =>
    Object.fromEntries(Object.entries(all).filter(([name]) => isDynamic(name) === dynamic));
  const ranges = only(box, true);
  if (Object.keys(ranges).length === 0) return;
  contest.begin('drifts');
  const { recipe } = contest.worst() ?? ranked[0];
  const worst = recipe.kind === 'parameters' ? recipe.params : usual;
  const drifts = Object.keys(ADVERSARIES)
    .filter((name) => ADVERSARIES[name].suites.includes('drifts'))
    .map((name): Candidate => ({
      attack: name,
      knowledge: 'observer',
      recipe: { kind: 'drift', name, ranges, params: only(worst, false) },
      work: DRIFTING,
    }));
  // A team that has settled into one world may suffer most when it turns into the opposite one.
  const opposite = Object.fromEntries(
    Object.entries(ranges).map(([name, [low, high]]) => [
      name,
      Math.min(Math.max(low + high - worst[name], low), high),
    ]),
  );
  const switches = [0.25, 0.5, 0.75].flatMap((share) =>
    [
      [worst, opposite],
      [opposite, worst],
    ].map(([from, to]): Candidate => {
      const change = { step: Math.floor(share * survey.length), params: only(to, true) };
      const params = { ...worst, ...from };
      const detail = `${listed(params)}, and from step ${change.step} ${listed(change.params)}`;
      return {
        attack: 'switch',
        knowledge: 'observer',
        detail,
        recipe: { kind: 'parameters', params, change },
      };
    }),
  );
  // Swinging between the extremes can catch a controller's lag. Parameters that are not swung stay at either end.
  const ends = [0, 1].map((end) => only(paramsAt(sides.map(() => end)), true));
  const intervals = [...new Set([0.04, 0.15, 0.3].map((share) => Math.ceil(share * survey.length)))];
  const swings = intervals.flatMap((step) =>
    Object.keys(ranges).flatMap((name) =>
      [worst, ...ends].map((rest): Candidate => {
        const params = { ...worst, ...rest, [name]: ranges[name][0] };
        const change = { step, params: { [name]: ranges[name][1] }, repeats: true };
        const detail = `${listed(params)}, with ${name} swapping ends every ${step} steps`;
        return {
          attack: 'swing',
          knowledge: 'observer',
          detail,
          recipe: { kind: 'parameters', params, change },
        };
      }),
    ),
  );
  const kept = saved.map(({ name, stored }): Candidate => ({
    ...{ attack: `saved ${name}`, knowledge: 'observer', work: DIRECTING },
    recipe: { kind: 'network', network: teamToJson(stored) },
  }));
  await contest.hold([...kept, ...switches, ...swings, ...drifts], 0.3);

  const directors = new Learners(
    contest,
    { attack: 'learned-drift', knowledge: 'observer' },
    { teamPasses: 2, attackerPasses: 22 },
    DIRECTING,
  );
  // A director that may cross a range in one step can do all that a slower one can.
  const starts = [1, stage.player.config.attack.stride].map((stride) => ({
    directing: { controls: 'parameters', ranges, stride } as const,
  }));
  await directors.begin(starts, 0.25);
  await directors.continue(0.35);
  await directors.score(0.1);
  await directors.continue(0.85);
  await directors.score(1);
}

export const world: PlanCampaign = (stage) => {
  const { box, source } = boxOf(stage);
  const ranges = Object.entries(box).map(([name, [low, high]]) => `${name} ${low} to ${high}`);
  return {
    // A parameter may make the dynamics random.
    settled: false,
    allowsNominal: Object.entries(box).every(
      ([name, [low, high]]) => low <= stage.params[name] && stage.params[name] <= high,
    ),
    describe: () => ({
      description: `The parameters are fixed or drift within ${source}: ${ranges.join(', ')}.`,
      ranges: box,
    }),
    admits: ({ directing }) =>
      directing?.controls === 'parameters' &&
      Object.entries(directing.ranges).every(
        ([name, [low, high]]) => Object.hasOwn(box, name) && box[name][0] <= low && high <= box[name][1],
      ),
    run: (contest, saved) => run(contest, box, saved),
  };
};
