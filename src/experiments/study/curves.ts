import { stratifiedBootstrap } from '../../statistics/bootstrap.js';
import { mean, type Interval } from '../../statistics/statistics.js';
import { bandOf } from '../../marl/trainers/batpal/severity.js';
import type { Progress } from '../storage/metrics-file.js';
import type { StudyTeam } from './study.js';
import type { CurvePoint, SeverityCurve } from './summary.js';

const MAX_POINTS = 60;
/** Enough for the edge of a band in a chart. */
const RESAMPLES = 400;

/** A stretch of training: the rounds in it of each run that has any. */
interface Stretch {
  readonly envSteps: number;
  readonly runs: Progress[][];
}

function stretchesOf(runs: readonly (readonly Progress[])[]): Stretch[] {
  const steps = runs
    .filter((rounds) => rounds.length > 0)
    .map((rounds) => [rounds[0].envSteps, rounds[rounds.length - 1].envSteps]);
  const [first, last] = [Math.min(...steps.flat()), Math.max(...steps.flat())];
  // Two rounds to a stretch, so that none misses a run whose rounds are a little longer.
  const count = Math.min(Math.ceil(Math.max(0, ...runs.map((rounds) => rounds.length)) / 2), MAX_POINTS);
  const stretches = Array.from({ length: count }, () => runs.map((): Progress[] => []));
  runs.forEach((rounds, run) => {
    for (const round of rounds)
      stretches[Math.floor((count * (round.envSteps - first)) / (last - first + 1))]?.[run].push(round);
  });
  return stretches
    .map((stretch) => stretch.filter((rounds) => rounds.length > 0))
    .filter((stretch) => stretch.length > 0)
    .map((stretch) => ({
      envSteps: Math.round(mean(stretch.flat().map(({ envSteps }) => envSteps))),
      runs: stretch,
    }));
}

function mapInterval(interval: Interval, change: (value: number) => number): Interval {
  const [centre, low, high] = [interval.mean, interval.low, interval.high].map((value) =>
    Number(change(value).toPrecision(6)),
  );
  return { mean: centre, low, high };
}

/** The mean over runs of each run's mean in a stretch, if any has this figure. */
function across({ runs }: Stretch, figure: (round: Progress) => number): Interval | undefined {
  const means = runs
    .map((rounds) => mean(rounds.map(figure).filter(Number.isFinite)))
    .filter(Number.isFinite);
  if (means.length === 0) return undefined;
  return mapInterval(
    stratifiedBootstrap([means], ([values]) => mean(values), RESAMPLES),
    (value) => value,
  );
}

export function learningCurve({ runs, spec: { score } }: StudyTeam): CurvePoint[] {
  return stretchesOf(runs.map(({ rounds }) => rounds)).map((stretch) => {
    const earned = across(stretch, (round) => round.return);
    const values = {
      score:
        score && earned && mapInterval(earned, (value) => (value - score.zero) / (score.one - score.zero)),
      winRate: across(stretch, (round) => round.figures.won),
      return: earned,
    };
    return { envSteps: stretch.envSteps, runs: stretch.runs.length, values };
  });
}

/** None, for a team whose attackers have no bands. */
export function severityCurves({ runs }: StudyTeam): SeverityCurve[] {
  const banded = runs.map(({ rounds }) => rounds.filter(({ learner }) => 'severity1' in learner));
  const types = Object.keys(banded.flat()[0]?.learner ?? {}).filter((name) =>
    /^severity\d+$/.test(name),
  ).length;
  const stretches = stretchesOf(banded);
  return Array.from({ length: types }, (_, type) => ({
    band: bandOf(type, types),
    points: stretches.flatMap((stretch) => {
      const severity = across(stretch, ({ learner }) => learner[`severity${type + 1}`]);
      return severity ? [{ envSteps: stretch.envSteps, severity }] : [];
    }),
  }));
}
