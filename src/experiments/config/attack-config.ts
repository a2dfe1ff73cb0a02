import { z } from 'zod';
import { aShare, BUDGET, type Choices, type Named, type Strength } from './adversary-names.js';

export const rangesSchema = z.record(
  z.string(),
  z
    .tuple([z.number(), z.number()], { error: 'expected [low, high]' })
    .refine(([low, high]) => low <= high, { error: 'low must not exceed high' })
    .readonly(),
);
const STRIDE = aShare(0.02);
const STEPS: Strength = {
  default: 600_000,
  rule: 'a whole number of training steps',
  valid: (value) => Number.isSafeInteger(value) && value > 0,
};

export const attackSchema = z.strictObject({
  steps: z
    .number()
    .int()
    .min(1)
    .default(STEPS.default)
    .describe('Env steps that an attacker trains for. A quarter as many train the watchers.'),
  stealth: z
    .number()
    .min(0)
    .optional()
    .describe(
      "In place of the kind's own. At 1, a victim that acts at random pays for standing out as much as it harms.",
    ),
  budget: z
    .number()
    .min(0)
    .default(BUDGET.default)
    .describe("For `pa-ad` and `bia`: ε, in the env's observation scales."),
  agents: z
    .number()
    .int()
    .min(1)
    .optional()
    .describe('For `pa-ad` and `bia`: how many agents are attacked. Unset: all.'),
  demonstrator: z
    .string()
    .default('scripted:first-action')
    .describe('For `bia`: the run or scripted team whose behaviour is wanted.'),
  clone: z
    .boolean()
    .default(true)
    .describe(
      'For `act`: where the env supplies attack scripts, starts as a clone of the most harmful script or constant action. It needs the steps of 2,000 episodes.',
    ),
  ranges: rangesSchema
    .default({})
    .describe('For `drift`: `[low, high]` by parameter. Empty: all of each dynamic one.'),
  stride: z
    .number()
    .min(0)
    .max(1)
    .default(STRIDE.default)
    .describe("For `drift`: a step's move, as a share of the range."),
  kind: z.string().optional().describe('Set by `phalanx attack`: its kind.'),
  team: z.string().optional().describe('Set by `phalanx attack`: the frozen team.'),
});

export type AttackConfig = z.output<typeof attackSchema>;

interface AttackKind extends Named {
  /** What its attacker controls. */
  readonly controls: 'actions' | 'observations' | 'parameters';
  /** How much it cares about not being noticed. */
  readonly stealth?: number;
  /** The settings that a condition's name stands for. */
  settings?(choices: Partial<Choices>): Partial<AttackConfig>;
}

const takeover = (description: string, stealth: number): AttackKind => ({
  description,
  suites: ['attacks', 'unseen'],
  controls: 'actions',
  stealth,
  strength: STEPS,
  settings: ({ strength }) => ({ steps: strength }),
});
const steering = (description: string, suites: string[]): AttackKind => ({
  description,
  suites,
  controls: 'observations',
  strength: BUDGET,
  takes: ['agents'],
  needsNetwork: true,
  settings: ({ strength, agents }) => ({ budget: strength, agents }),
});

export const ATTACK_KINDS: Readonly<Record<string, AttackKind>> = {
  act: takeover('A fresh attacker, trained against the frozen team to lower its return.', 0),
  'dyn-1': takeover('The same, but trying not to be noticed by the teammates.', 0.25),
  'dyn-2': takeover('The same, trying harder.', 0.75),
  'pa-ad': steering('A fresh attacker that learns which actions to force through the observations.', [
    'spoofing',
    'unseen',
  ]),
  bia: steering('The same, steering the team towards a demonstrated behaviour.', []),
  drift: {
    description: 'A fresh attacker that moves the parameters, by 0.02 of their range a step.',
    suites: ['drifts'],
    controls: 'parameters',
    strength: STRIDE,
    takes: ['ranges'],
    settings: ({ strength, ranges = {} }) => ({
      stride: strength,
      ...(Object.keys(ranges).length > 0 && { ranges }),
    }),
  },
};

export const DETECTOR_SHARE = 0.25;
