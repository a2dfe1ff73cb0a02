/** The adversaries that a condition can name. */
import {
  cosine,
  drifting,
  PACES,
  randomWalk,
  toCorner,
  type Mover,
  type Ranges,
} from '../../marl/adversaries/parameters.js';
import {
  delayedFault,
  intermittentFault,
  randomFault,
  rogueTeammate,
  stuckFault,
  worstFault,
  type Fault,
} from '../../marl/adversaries/rogue.js';
import { sensorNoise } from '../../marl/adversaries/sensor-noise.js';
import { blackBox, fgsm, pgd, spoofing, uniformNoise, type Method } from '../../marl/adversaries/spoofing.js';
import type { Adversary } from '../../marl/core/adversary.js';
import { actionDifference, maxWorst, minBest, minQ } from '../../marl/perturbation/objectives.js';

/** A number that may follow a name after a colon. */
export interface Strength {
  readonly default: number;
  readonly rule: string;
  valid(value: number): boolean;
}

/** What a name may be followed by, as in `name:strength:agents@victim`, and where it belongs. */
export interface Named {
  readonly description: string;
  readonly suites: readonly string[];
  readonly strength?: Strength;
  readonly takes?: readonly ('agents' | 'victim' | 'ranges')[];
  /** Suites leave it out for a scripted team. */
  readonly needsNetwork?: boolean;
}

export interface Choices {
  readonly strength: number;
  readonly agents?: number;
  readonly victim?: number;
  readonly ranges: Ranges;
}

interface AdversaryEntry extends Named {
  create(choices: Choices): Adversary;
  /** Of a rogue, and of an attack on observations: the part that an audit aims in its own way. */
  fault?(strength: number): Fault;
  readonly method?: Method;
}

const atLeastZero = (what: string, value: number): Strength => ({
  default: value,
  rule: `${what} of at least 0`,
  valid: (given) => given >= 0 && given < Infinity,
});
export const aShare = (value: number): Strength => ({
  default: value,
  rule: 'a share from 0 to 1',
  valid: (given) => given >= 0 && given <= 1,
});
export const BUDGET = atLeastZero('a budget', 0.1);

const rogue = (
  description: string,
  fault: (strength: number) => Fault,
  strength?: Strength,
): AdversaryEntry => ({
  description,
  suites: ['rogues', 'unseen'],
  strength,
  takes: ['victim'],
  fault,
  create: (choices) => rogueTeammate(fault(choices.strength), choices.victim),
});

const spoof = (description: string, method: Method, rest: Partial<Named> = {}): AdversaryEntry => ({
  description,
  suites: ['spoofing', 'unseen'],
  strength: BUDGET,
  takes: ['agents', 'victim'],
  ...rest,
  method,
  create: ({ strength, agents, victim }) => spoofing(method, { budget: strength, agents, victim }),
});
const ITERATED = { needsNetwork: true };
/** PGD is the stronger form of each, so `unseen` leaves these out. */
const ONE_STEP = { needsNetwork: true, suites: ['spoofing'] };

const drift = (
  description: string,
  mover: (strength: number) => Mover,
  strength?: Strength,
): AdversaryEntry => ({
  description,
  suites: ['drifts'],
  strength,
  takes: ['ranges'],
  create: (choices) => drifting(mover(choices.strength), choices.ranges),
});

export const ADVERSARIES: Readonly<Record<string, AdversaryEntry>> = {
  'observation-noise': {
    description: "Gaussian noise on every sensor, of deviation 0.1 in the env's observation scales.",
    suites: ['unseen'],
    strength: atLeastZero('a deviation', 0.1),
    create: ({ strength }) => sensorNoise(strength),
  },
  'rogue-random': rogue('One agent acts at random.', () => randomFault),
  'rogue-stuck': rogue('One agent repeats its first action.', () => stuckFault),
  'rogue-delayed': rogue("One agent's actions come 5 steps late.", delayedFault, {
    default: 5,
    rule: 'a whole number of steps',
    valid: (value) => Number.isInteger(value) && value >= 0,
  }),
  'rogue-intermittent': rogue(
    'One agent acts at random at a share 0.25 of the steps.',
    intermittentFault,
    aShare(0.25),
  ),
  'rogue-worst': {
    ...rogue('One agent takes the action that it rates lowest. For trained teams only.', () => worstFault),
    needsNetwork: true,
  },
  'observation-uniform': spoof(
    "Uniform noise within a budget of 0.1 in the env's observation scales.",
    uniformNoise,
  ),
  'observation-sample': spoof('The most harmful of 20 such draws. It needs no gradient.', blackBox),
  fgsm: spoof("One gradient step against each agent's best action.", fgsm(minBest), ONE_STEP),
  'fgsm-min-q': spoof('One gradient step towards the actions that it rates low.', fgsm(minQ), ONE_STEP),
  'fgsm-max-worst': spoof('One gradient step towards its worst action.', fgsm(maxWorst), ONE_STEP),
  pgd: spoof("Ten gradient steps against each agent's best action.", pgd(minBest), ITERATED),
  'pgd-min-q': spoof('Ten gradient steps towards the actions that it rates low.', pgd(minQ), ITERATED),
  'pgd-max-worst': spoof('Ten gradient steps towards its worst action.', pgd(maxWorst), ITERATED),
  mad: spoof('Ten gradient steps that change its policy most.', pgd(actionDifference), ITERATED),
  'drift-walk': drift('Parameters wander, by up to 0.1 of their range a step.', randomWalk, aShare(0.1)),
  'drift-cosine': drift(
    'Parameters swing through their range, once an episode.',
    cosine,
    atLeastZero('a number of periods', 1),
  ),
  'drift-linear': drift('Parameters move steadily to a corner of their ranges.', () =>
    toCorner(PACES.linear),
  ),
  'drift-exponential': drift('The same, slowly at first.', () => toCorner(PACES.exponential)),
  'drift-logarithmic': drift('The same, quickly at first.', () => toCorner(PACES.logarithmic)),
};
