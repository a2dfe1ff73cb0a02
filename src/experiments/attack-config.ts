import { z } from 'zod';

/** Each kind of attack, and how much it cares about not being noticed. */
export const ATTACK_KINDS: Readonly<
  Record<string, { readonly description: string; readonly stealth: number }>
> = {
  act: { description: 'A fresh attacker, trained against the frozen team to lower its return.', stealth: 0 },
  'dyn-1': { description: 'The same, but trying not to be noticed by the teammates.', stealth: 0.25 },
  'dyn-2': { description: 'The same, trying harder.', stealth: 0.75 },
};

export const attackSchema = z.strictObject({
  steps: z
    .number()
    .int()
    .min(1)
    .default(600_000)
    .describe('Env steps that an attacker trains for. A quarter as many train the watchers.'),
  stealth: z
    .number()
    .min(0)
    .optional()
    .describe(
      "In place of the kind's own. At 1, a victim that acts at random pays for standing out as much as it harms.",
    ),
  kind: z.string().optional().describe('Set by `phalanx attack`: its kind.'),
  team: z.string().optional().describe('Set by `phalanx attack`: the frozen team.'),
});

export type AttackConfig = z.output<typeof attackSchema>;

export const DETECTOR_SHARE = 0.25;
