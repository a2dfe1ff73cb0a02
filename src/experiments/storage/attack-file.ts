/** An attack as plain data, and the file in which an audit saves one. */
import { z } from 'zod';
import { readStored, writeStored } from './stored-json.js';
import { teamJsonSchema } from './team-file.js';

const index = z.number().int().min(0);
const victims = z.array(index).min(1);
const params = z.record(z.string(), z.number());
/** In the units of the env's observation scales, or of `scales` where the audit had to measure them. */
const reach = { budget: z.number().min(0), scales: z.array(z.number().min(0)).optional() };

const recipeSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('rogue'), name: z.string(), victims }),
  z.object({ kind: z.literal('constant'), actions: z.array(index), victims }),
  z.object({ kind: z.literal('script'), name: z.string(), victims }),
  z.object({ kind: z.literal('table'), table: z.array(z.array(z.array(index))).min(1), victims }),
  /** `actions` is [episode, step × victim], for the episodes of an evaluation with this seed. */
  z.object({ kind: z.literal('plans'), seed: index, actions: z.array(z.array(index)), victims }),
  /** A learned attacker: one that takes the victims over, or a director. */
  z.object({
    kind: z.literal('network'),
    network: teamJsonSchema,
    victims: victims.optional(),
    scales: reach.scales,
  }),
  z.object({ kind: z.literal('spoofing'), name: z.string(), ...reach }),
  z.object({ kind: z.literal('offsets'), shares: z.array(z.number().min(-1).max(1)).min(1), ...reach }),
  z.object({
    kind: z.literal('parameters'),
    params,
    change: z.object({ step: index, params, repeats: z.boolean().optional() }).optional(),
  }),
  /** `params` holds the parameters that cannot drift. */
  z.object({
    kind: z.literal('drift'),
    name: z.string(),
    ranges: z.record(z.string(), z.tuple([z.number(), z.number()])),
    params,
  }),
]);

/** All that is needed to play an attack again. */
export type Recipe = z.output<typeof recipeSchema>;

const fileSchema = z.object({ threat: z.string(), attack: z.string(), recipe: recipeSchema });

export type AttackFile = z.output<typeof fileSchema>;

export function writeAttack(path: string, content: AttackFile): void {
  writeStored(path, content);
}

/** Whether a path names an audit's attack, as opposed to a trained attacker's weights or run folder. */
export function isAttackFile(path: string): boolean {
  return /\.json$/i.test(path);
}

export function readAttack(path: string): AttackFile | undefined {
  return readStored(path, fileSchema);
}
